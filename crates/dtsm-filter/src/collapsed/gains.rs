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

/// The most stretches that are remembered, which bounds a search among them, and the memory of a
/// pass that records nothing.
const REMEMBERED: usize = 32;

/// A block's gains. Its last one serves all its remaining dates.
#[derive(Clone)]
pub(super) struct Span {
    pub(super) gains: Range<usize>,
    /// Whether no earlier block has them.
    pub(super) is_new: bool,
}

impl Span {
    /// Each gain with the dates that it serves, among the `len` of the block.
    pub(super) fn stretches(
        &self,
        len: usize,
    ) -> impl DoubleEndedIterator<Item = (usize, Range<usize>)> + use<> {
        let (first, last) = (self.gains.start, self.gains.end - 1);
        self.gains.clone().map(move |gain| {
            (gain, gain - first..if gain == last { len } else { gain - first + 1 })
        })
    }
}

/// The gains that some block needed, and where they led.
struct Stretch<const K: usize> {
    pattern: usize,
    step: usize,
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

    /// The gains of the next block. Unless `record`, those of earlier blocks may be forgotten.
    pub(super) fn of(
        &mut self,
        block: &Block,
        triangle: &DMatrix<f64>,
        step: &Moments,
        record: bool,
    ) -> Span {
        if let Some(held) = self.held.filter(|_| block.continues) {
            return Span { gains: held..held + 1, is_new: false };
        }
        if let Some(gains) = self.recall(block) {
            return Span { gains, is_new: false };
        }
        if self.known.len() == REMEMBERED {
            self.known.clear();
            self.all.truncate(if record { usize::MAX } else { 0 });
        }
        let [triangle, matrix, shocks] = [triangle, &step.matrix, &step.covariance]
            .map(|own| Small::leading(self.covariance.size(), own));
        let (first, mut has_settled) = (self.all.len(), false);
        while !has_settled && self.all.len() - first < block.len {
            let gain = self.riccati_step(&triangle, &matrix, &shocks);
            has_settled = self.covariance.has_settled_at(&gain.predicted);
            self.all.push(gain);
        }
        let (gains, next) = (first..self.all.len(), self.covariance);
        self.held = has_settled.then_some(gains.end - 1);
        self.known.push(Stretch {
            pattern: block.pattern,
            step: block.step,
            gains: gains.clone(),
            next,
            has_settled,
        });
        Span { gains, is_new: true }
    }

    /// The gains of an earlier block of this kind that began where this one does.
    fn recall(&mut self, block: &Block) -> Option<Range<usize>> {
        let known = self.known.iter().rfind(|known| {
            (known.pattern, known.step) == (block.pattern, block.step)
                && (known.has_settled || known.gains.len() >= block.len)
                && self.covariance.has_settled_at(&self.all[known.gains.start].predicted)
        })?;
        let end = known.gains.end.min(known.gains.start + block.len);
        (self.covariance, self.held) = match end < known.gains.end {
            true => (self.all[end].predicted, None),
            false => (known.next, known.has_settled.then_some(end - 1)),
        };
        Some(known.gains.start..end)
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
        }
    }
}
