//! The gains of a pass, which do not depend on the data.
//!
//! They settle within a few dates, and are then held. Each gap unsettles them, and daily yields have
//! one at every holiday. But the way back is the same each time, so it is remembered.

use std::ops::Range;

use dtsm_core::nalgebra::DMatrix;
use dtsm_transition::Moments;

use super::gain::Gain;
use super::sample::Block;
use super::small::Small;

/// The stretches that are remembered, which bounds a search among them, and the memory of a pass
/// that records nothing. Holidays leave some thirty lengths of run.
const REMEMBERED: usize = 128;

/// The gains of some dates of a block. The last one serves all that remain.
#[derive(Clone)]
pub(super) struct Span {
    pub(super) gains: Range<usize>,
    pub(super) dates: Range<usize>,
    /// Whether no earlier dates have them.
    pub(super) is_new: bool,
}

impl Span {
    /// Each gain with the dates that it serves.
    pub(super) fn stretches(
        &self,
    ) -> impl DoubleEndedIterator<Item = (usize, Range<usize>)> + use<> {
        let (gains, dates) = (self.gains.clone(), self.dates.clone());
        gains.clone().map(move |gain| {
            let date = dates.start + gain - gains.start;
            (gain, date..if gain + 1 == gains.end { dates.end } else { date + 1 })
        })
    }
}

/// What gains depend on, besides the covariance from which they start.
#[derive(Clone, Copy, PartialEq)]
struct Kind {
    pattern: usize,
    step: usize,
    is_gap: bool,
}

/// The gains that some run needed, and where they led.
struct Stretch<const K: usize> {
    kind: Kind,
    gains: Range<usize>,
    next: Small<K>,
    has_settled: bool,
}

pub(super) struct Gains<const K: usize> {
    pub(super) all: Vec<Gain<K>>,
    /// P for the next date.
    pub(super) covariance: Small<K>,
    /// The gain that is held, if it has settled.
    held: Option<usize>,
    known: Vec<Stretch<K>>,
}

impl<const K: usize> Gains<K> {
    pub(super) fn new(size: usize) -> Self {
        Self {
            all: Vec::new(),
            covariance: Small::diagonal(size, 0.0),
            held: None,
            known: Vec::new(),
        }
    }

    pub(super) fn reset(&mut self, covariance: &DMatrix<f64>) {
        (self.covariance, self.held) = (Small::leading(self.covariance.size(), covariance), None);
        self.all.clear();
        self.known.clear();
    }

    /// Adds the spans of the next block. Unless `record`, earlier gains may be forgotten.
    pub(super) fn add_spans(
        &mut self,
        block: &Block,
        triangle: &DMatrix<f64>,
        step: &Moments,
        record: bool,
        spans: &mut Vec<Span>,
    ) {
        self.held.take_if(|_| !block.continues);
        if self.known.len() >= REMEMBERED {
            self.known.clear();
            if !record {
                self.held = self.held.map(|held| self.all.swap(0, held)).and(Some(0));
                self.all.truncate(1);
            }
        }
        for run in &block.runs {
            let kind = Kind { pattern: block.pattern, step: block.step, is_gap: run.is_gap };
            let mut dates = run.dates.clone();
            self.held.take_if(|_| dates.start > 0);
            while !dates.is_empty() {
                let known = match self.held {
                    Some(held) => Some(held..held + 1),
                    None => self.recall(kind, dates.len()),
                };
                let is_new = known.is_none();
                let gains = known.unwrap_or_else(|| self.find(kind, dates.len(), triangle, step));
                let end = if self.held.is_some() { dates.end } else { dates.start + gains.len() };
                spans.push(Span { gains, dates: dates.start..end, is_new });
                dates.start = end;
            }
        }
    }

    /// Up to `most` gains that were found before, from where the covariance now is.
    fn recall(&mut self, kind: Kind, most: usize) -> Option<Range<usize>> {
        let known = self.known.iter().rfind(|known| {
            known.kind == kind
                && self.covariance.has_settled_at(&self.all[known.gains.start].predicted)
        })?;
        let end = known.gains.end.min(known.gains.start + most);
        (self.covariance, self.held) = match end < known.gains.end {
            true => (self.all[end].predicted, None),
            false => (known.next, known.has_settled.then_some(end - 1)),
        };
        Some(known.gains.start..end)
    }

    /// Up to `most` new gains, or fewer if they settle.
    fn find(
        &mut self,
        kind: Kind,
        most: usize,
        triangle: &DMatrix<f64>,
        step: &Moments,
    ) -> Range<usize> {
        let size = self.covariance.size();
        let triangle =
            if kind.is_gap { Small::diagonal(size, 0.0) } else { Small::leading(size, triangle) };
        let (matrix, shocks) =
            (Small::leading(size, &step.matrix), Small::leading(size, &step.covariance));
        let (first, mut has_settled) = (self.all.len(), false);
        while !has_settled && self.all.len() - first < most {
            let gain =
                Gain { is_gap: kind.is_gap, ..self.riccati_step(&triangle, &matrix, &shocks) };
            has_settled = self.covariance.has_settled_at(&gain.predicted);
            self.all.push(gain);
        }
        let (gains, next) = (first..self.all.len(), self.covariance);
        self.held = has_settled.then_some(gains.end - 1);
        self.known.push(Stretch { kind, gains: gains.clone(), next, has_settled });
        gains
    }

    fn riccati_step(
        &mut self,
        triangle: &Small<K>,
        matrix: &Small<K>,
        shocks: &Small<K>,
    ) -> Gain<K> {
        let predicted = self.covariance;
        let spread = predicted.times(&triangle.transpose());
        let identity = Small::diagonal(predicted.size(), 1.0);
        let (whiten, determinant) = identity.plus(1.0, &triangle.times(&spread)).inverse_root();
        let observe = whiten.times(triangle);
        let response = matrix.times(&spread).times(&whiten.transpose());
        let closed_loop = matrix.plus(-1.0, &response.times(&observe));
        // Joseph's form is a sum of squares, so it stays positive however vague the start.
        let gain = response.times(&whiten);
        let next = (closed_loop.times(&predicted).times(&closed_loop.transpose()))
            .plus(1.0, &gain.times(&gain.transpose()))
            .plus(1.0, shocks);
        self.covariance = Small::from_fn(predicted.size(), |i, j| next.at(i.max(j), i.min(j)));
        Gain {
            predicted,
            whiten,
            observe,
            response,
            closed_loop,
            log_determinant: determinant.ln(),
            is_gap: false,
        }
    }
}
