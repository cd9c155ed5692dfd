//! The sequential part of the fast filter, on the stochastic states' deviations from their mean
//! path. Symbols follow Durbin and Koopman (2012), chapter 4.

use std::ops::Range;

use dtsm_core::nalgebra::DMatrix;
use dtsm_numerics::vectors::{LANES, vectorized};
use dtsm_transition::Moments;

use super::gain::Gain;
use super::paths::Series;
use super::sample::Block;
use super::settling::Settling;
use super::small::{Small, with_capacity};

/// Sums over a block of the smoother's variances, which complete the gradient.
pub(super) struct Variances<'a> {
    /// Receives ΣD, the variance of the smoothed errors.
    pub(super) errors: &'a mut DMatrix<f64>,
    /// Receives ΣRV, where V is the variance of the smoothed state.
    pub(super) states: &'a mut DMatrix<f64>,
    /// Receives −ΣNLP in its matrix and −ΣN in its covariance.
    pub(super) step: &'a mut Moments,
}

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
    covariance: Small<K>,
    settled: bool,
    gains: Vec<Gain<K>>,
    /// Each block's gains. Its last one serves all its remaining dates.
    spans: Vec<Range<usize>>,
    /// How many of those blocks this pass has reached.
    reached: usize,
    means: Vec<[f64; K]>,
    /// r.
    score: [f64; K],
    /// N.
    score_variance: Small<K>,
}

fn kernel<const K: usize>(size: usize) -> Box<dyn Recursion> {
    let zero = Small::diagonal(size, 0.0);
    let (gains, spans, means) = Default::default();
    Box::new(Kernel {
        covariance: zero,
        settled: false,
        gains,
        spans,
        reached: 0,
        means,
        score: [0.0; K],
        score_variance: zero,
    })
}

/// Each gain of a block with the dates that it serves.
fn stretches(
    span: Range<usize>,
    len: usize,
) -> impl DoubleEndedIterator<Item = (usize, Range<usize>)> {
    let (first, last) = (span.start, span.end - 1);
    span.map(move |gain| (gain, gain - first..if gain == last { len } else { gain - first + 1 }))
}

impl<const K: usize> Kernel<K> {
    fn find_gains(&mut self, block: &Block, triangle: &DMatrix<f64>, step: &Moments, record: bool) {
        self.settled &= block.continues;
        if !record {
            self.gains.drain(..self.gains.len() - usize::from(self.settled));
            self.spans.clear();
        }
        let first = self.gains.len() - usize::from(self.settled);
        let [triangle, matrix, shocks] = [triangle, &step.matrix, &step.covariance]
            .map(|matrix| Small::leading(self.size(), matrix));
        let mut settling = Settling::from(&self.covariance);
        while !self.settled && self.gains.len() - first < block.len {
            let gain = self.riccati_step(&triangle, &matrix, &shocks);
            self.settled = settling.has_ended(&gain.predicted, &self.covariance);
            self.gains.push(gain);
        }
        self.spans.push(first..self.gains.len());
    }

    fn riccati_step(
        &mut self,
        triangle: &Small<K>,
        matrix: &Small<K>,
        shocks: &Small<K>,
    ) -> Gain<K> {
        let predicted = self.covariance;
        let spread = predicted.times(&triangle.transpose());
        let identity = Small::diagonal(self.size(), 1.0);
        let (whiten, determinant) = identity.plus(1.0, &triangle.times(&spread)).inverse_root();
        let observe = whiten.times(triangle);
        let response = matrix.times(&spread).times(&whiten.transpose());
        let closed_loop = matrix.plus(-1.0, &response.times(&observe));
        // Joseph's form is a sum of squares, so it stays positive however vague the start.
        let gain = response.times(&whiten);
        let next = (closed_loop.times(&predicted).times(&closed_loop.transpose()))
            .plus(1.0, &gain.times(&gain.transpose()))
            .plus(1.0, shocks);
        self.covariance = Small::from_fn(self.size(), |i, j| next.at(i.max(j), i.min(j)));
        Gain {
            predicted,
            whiten,
            observe,
            response,
            closed_loop,
            log_determinant: determinant.ln(),
        }
    }

    /// Carries N back through `count` dates of one gain, and adds their variances to the sums.
    fn smooth_variances(&mut self, gain: &Gain<K>, count: usize, sums: &mut Variances) {
        let Gain { predicted, whiten, observe, response, closed_loop, .. } = gain;
        let (learnt, carry) = (observe.transpose().times(observe), closed_loop.transpose());
        let mut total = Small::diagonal(self.size(), 0.0);
        let mut settling = Settling::from(&self.score_variance);
        for remaining in (0..count).rev() {
            let later = self.score_variance;
            total = total.plus(1.0, &later);
            self.score_variance = learnt.plus(1.0, &carry.times(&later).times(closed_loop));
            if remaining > 0 && settling.has_ended(&later, &self.score_variance) {
                total = total.plus(remaining as f64, &self.score_variance);
                break;
            }
        }
        // The rest is linear in N, so it is formed once from the total.
        let (unwhiten, feedback) = (whiten.transpose(), response.transpose());
        let errors = Small::diagonal(self.size(), count as f64)
            .plus(1.0, &feedback.times(&total).times(response));
        unwhiten.times(&errors).times(whiten).add_to(1.0, sums.errors);
        let lagged = total.times(closed_loop).times(predicted);
        let states = feedback.times(&lagged).plus(-(count as f64), &observe.times(predicted));
        unwhiten.times(&states).add_to(-1.0, sums.states);
        lagged.add_to(-1.0, &mut sums.step.matrix);
        total.add_to(-1.0, &mut sums.step.covariance);
    }
}

impl<const K: usize> Recursion for Kernel<K> {
    fn size(&self) -> usize {
        self.covariance.size()
    }

    fn covariance(&self) -> DMatrix<f64> {
        DMatrix::from_fn(self.size(), self.size(), |i, j| self.covariance.at(i, j))
    }

    fn reset(&mut self, covariance: &DMatrix<f64>, series: usize) {
        self.covariance = Small::leading(self.size(), covariance);
        self.gains.clear();
        self.spans.clear();
        self.reached = 0;
        self.means.clear();
        self.means.resize(series, [0.0; K]);
        (self.score, self.score_variance) = ([0.0; K], Small::diagonal(self.size(), 0.0));
    }

    fn rewind(&mut self) {
        (self.reached, self.means[0]) = (0, [0.0; K]);
    }

    fn advance(
        &mut self,
        block: &Block,
        triangle: &DMatrix<f64>,
        step: &Moments,
        record: bool,
    ) -> f64 {
        if self.reached == self.spans.len() {
            self.find_gains(block, triangle, step, record);
        }
        self.reached = self.spans.len().min(self.reached + 1);
        let stretches = stretches(self.spans[self.reached - 1].clone(), block.len);
        stretches.map(|(gain, dates)| self.gains[gain].log_determinant * dates.len() as f64).sum()
    }

    fn innovate(&mut self, series: usize, values: &mut [f64], states: &mut [f64], len: usize) {
        let span = self.spans[self.reached - 1].clone();
        let (size, mut mean) = (self.size(), self.means[series]);
        let mut both = [values, states].map(|series| Series::<K>::new(series, size, len));
        vectorized!(|vectors| {
            for (gain, dates) in stretches(span, len) {
                let (gain, whole) = (&self.gains[gain], dates.len() / LANES);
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
        let Some(span) = self.spans.pop() else { return };
        for (gain, dates) in stretches(span.clone(), len).rev() {
            self.smooth_variances(&{ self.gains[gain] }, dates.len(), &mut sums);
        }
        let (size, mut score) = (self.size(), self.score);
        let mut all = [values, states, scores].map(|series| Series::<K>::new(series, size, len));
        vectorized!(|vectors| {
            for (gain, dates) in stretches(span, len).rev() {
                let (gain, whole) = (self.gains[gain].transposed(), dates.len() / LANES);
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
    }

    fn first_score(&self, score: &mut [f64], variance: &mut DMatrix<f64>) {
        score.copy_from_slice(&self.score[..self.size()]);
        self.score_variance.add_to(1.0, variance);
    }
}
