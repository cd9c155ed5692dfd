//! The sequential part of the fast filter, on the stochastic states' deviations from their mean
//! path. Symbols follow Durbin and Koopman (2012), chapter 4.

use std::ops::Range;

use dtsm_core::nalgebra::DMatrix;
use dtsm_numerics::vectors::{LANES, vectorized};
use dtsm_transition::Moments;

use super::gains::{Gains, Span};
use super::paths::Series;
use super::sample::Block;
use super::small::{Small, with_capacity};
use super::variances::{Tally, Variances};

/// The recursions, compiled once for each small number of stochastic states.
pub(super) trait Recursion: Send + Sync {
    fn size(&self) -> usize;

    /// P for the date after the last block.
    fn covariance(&self) -> DMatrix<f64>;

    /// Begins a pass over `series` series from a covariance.
    fn reset(&mut self, covariance: &DMatrix<f64>, series: usize);

    /// Begins the pass again for one series, with the gains that it has recorded.
    fn rewind(&mut self);

    /// Finds the gains of a block, keeping the earlier ones if `record`, and returns the sum of
    /// the innovations' log determinants.
    fn advance(
        &mut self,
        block: &Block,
        triangle: &DMatrix<f64>,
        step: &Moments,
        record: bool,
    ) -> f64;

    /// Turns one series' collapsed yields into whitened innovations, and adds its predicted
    /// deviations to `states`.
    fn innovate(&mut self, series: usize, values: &mut [f64], states: &mut [f64], len: usize);

    /// Unwinds the last recorded block: innovations become smoothed errors u, predicted states
    /// become smoothed ones, and `scores` receives r for the step after each date.
    fn smooth(
        &mut self,
        values: &mut [f64],
        states: &mut [f64],
        scores: &mut [f64],
        len: usize,
        sums: Variances,
    );

    /// After the whole backward pass, r and N for the first date.
    fn first_score(&self, score: &mut [f64], variance: &mut DMatrix<f64>);
}

/// The recursion in `slot`, made or remade to suit the covariance, and reset.
pub(super) fn restart<'a>(
    slot: &'a mut Option<Box<dyn Recursion>>,
    covariance: &DMatrix<f64>,
    series: usize,
) -> &'a mut (dyn Recursion + 'static) {
    let size = covariance.nrows();
    slot.take_if(|recursion| recursion.size() != size);
    let recursion = slot.get_or_insert_with(|| with_capacity!(size, kernel(size)));
    recursion.reset(covariance, series);
    &mut **recursion
}

struct Kernel<const K: usize> {
    gains: Gains<K>,
    spans: Vec<Span>,
    /// Those of the block that this pass has reached.
    current: Range<usize>,
    means: Vec<[f64; K]>,
    /// r.
    score: [f64; K],
    /// N.
    score_variance: Small<K>,
    /// For each gain that several blocks share, what the later ones have met.
    tallies: Vec<Option<Tally<K>>>,
}

fn kernel<const K: usize>(size: usize) -> Box<dyn Recursion> {
    let (spans, means, tallies) = Default::default();
    let (gains, score_variance) = (Gains::new(size), Small::diagonal(size, 0.0));
    Box::new(Kernel {
        gains,
        spans,
        current: 0..0,
        means,
        score: [0.0; K],
        score_variance,
        tallies,
    })
}

impl<const K: usize> Kernel<K> {
    /// Carries N back through a span. A gain's variances join the sums in its first span.
    fn smooth_variances(&mut self, span: &Span, sums: &mut Variances) {
        if !span.is_new && self.tallies.len() < span.gains.end {
            self.tallies.resize(span.gains.end, None);
        }
        for (index, dates) in span.stretches().rev() {
            let (gain, variance) = (&self.gains.all[index], &mut self.score_variance);
            match self.tallies.get_mut(index) {
                Some(Some(tally)) => {
                    tally.add(gain, variance, dates.len());
                    span.is_new.then(|| tally.close(gain, sums));
                }
                Some(unused) if !span.is_new => {
                    *unused = Some(Tally::new(gain, variance, dates.len()))
                }
                _ if dates.len() == 1 => gain.pass_alone(variance, sums),
                _ => Tally::new(gain, variance, dates.len()).close(gain, sums),
            }
        }
    }
}

impl<const K: usize> Recursion for Kernel<K> {
    fn size(&self) -> usize {
        self.gains.covariance.size()
    }

    fn covariance(&self) -> DMatrix<f64> {
        DMatrix::from_fn(self.size(), self.size(), |i, j| self.gains.covariance.at(i, j))
    }

    fn reset(&mut self, covariance: &DMatrix<f64>, series: usize) {
        self.gains.reset(covariance);
        self.spans.clear();
        self.tallies.clear();
        self.current = 0..0;
        self.means.clear();
        self.means.resize(series, [0.0; K]);
        (self.score, self.score_variance) = ([0.0; K], Small::diagonal(self.size(), 0.0));
    }

    fn rewind(&mut self) {
        (self.current, self.means[0]) = (0..0, [0.0; K]);
    }

    fn advance(
        &mut self,
        block: &Block,
        triangle: &DMatrix<f64>,
        step: &Moments,
        record: bool,
    ) -> f64 {
        if !record {
            self.spans.clear();
            self.current = 0..0;
        }
        let first = self.current.end;
        if first == self.spans.len() {
            self.gains.add_spans(block, triangle, step, record, &mut self.spans);
        }
        let later = self.spans[first + 1..].iter().take_while(|span| span.dates.start > 0);
        self.current = first..first + 1 + later.count();
        (self.spans[self.current.clone()].iter().flat_map(Span::stretches))
            .map(|(gain, dates)| self.gains.all[gain].log_determinant * dates.len() as f64)
            .sum()
    }

    fn innovate(&mut self, series: usize, values: &mut [f64], states: &mut [f64], len: usize) {
        let spans = &self.spans[self.current.clone()];
        let (size, mut mean) = (self.size(), self.means[series]);
        let mut both = [values, states].map(|series| Series::<K>::new(series, size, len));
        vectorized!(|vectors| {
            for (gain, dates) in spans.iter().flat_map(Span::stretches) {
                let (gain, whole) = (&self.gains.all[gain], dates.len() / LANES);
                for chunk in 0..whole {
                    gain.innovate::<LANES>(
                        vectors,
                        &mut mean,
                        &mut both,
                        dates.start + chunk * LANES,
                    );
                }
                for t in dates.start + whole * LANES..dates.end {
                    gain.innovate::<1>(vectors, &mut mean, &mut both, t);
                }
            }
        });
        self.means[series] = mean;
    }

    fn smooth(
        &mut self,
        values: &mut [f64],
        states: &mut [f64],
        scores: &mut [f64],
        len: usize,
        mut sums: Variances,
    ) {
        let first = self.spans.iter().rposition(|span| span.dates.start == 0).unwrap_or(0);
        for span in (first..self.spans.len()).rev() {
            self.smooth_variances(&self.spans[span].clone(), &mut sums);
        }
        let (size, mut score) = (self.size(), self.score);
        let mut all = [values, states, scores].map(|series| Series::<K>::new(series, size, len));
        vectorized!(|vectors| {
            for (gain, dates) in self.spans[first..].iter().flat_map(Span::stretches).rev() {
                let (gain, whole) = (self.gains.all[gain].transposed(), dates.len() / LANES);
                for t in (dates.start + whole * LANES..dates.end).rev() {
                    gain.smooth::<1>(vectors, &mut score, &mut all, t);
                }
                for chunk in (0..whole).rev() {
                    gain.smooth::<LANES>(
                        vectors,
                        &mut score,
                        &mut all,
                        dates.start + chunk * LANES,
                    );
                }
            }
        });
        self.score = score;
        self.spans.truncate(first);
    }

    fn first_score(&self, score: &mut [f64], variance: &mut DMatrix<f64>) {
        score.copy_from_slice(&self.score[..self.size()]);
        self.score_variance.add_to(1.0, variance);
    }
}
