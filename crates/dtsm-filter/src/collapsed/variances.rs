//! The smoother's variances, which like the gains do not depend on the data. Their sums are linear
//! in N, so they are formed once for each gain, from the total over all the dates that it serves.

use dtsm_core::nalgebra::DMatrix;
use dtsm_transition::Moments;

use super::gain::Gain;
use super::small::Small;

/// Sums over a block of the smoother's variances, which complete the gradient.
pub(super) struct Variances<'a> {
    /// Receives ΣD, the variance of the smoothed errors.
    pub(super) errors: &'a mut DMatrix<f64>,
    /// Receives ΣRV, where V is the variance of the smoothed state.
    pub(super) states: &'a mut DMatrix<f64>,
    /// Receives −ΣNLP in its matrix and −ΣN in its covariance.
    pub(super) step: &'a mut Moments,
}

/// N carried back through some dates of one gain.
#[derive(Clone, Copy)]
struct Passage<const K: usize> {
    later: Small<K>,
    earlier: Small<K>,
    /// The sum of the N that each of those dates met.
    total: Small<K>,
    dates: usize,
    has_settled: bool,
}

impl<const K: usize> Passage<K> {
    /// Through `most` dates, or until N settles.
    fn new(gain: &Gain<K>, later: &Small<K>, most: usize) -> Self {
        let (learnt, carry) =
            (gain.observe.transpose().times(&gain.observe), gain.closed_loop.transpose());
        let total = Small::diagonal(later.size(), 0.0);
        let mut own = Self { later: *later, earlier: *later, total, dates: 0, has_settled: false };
        while own.dates < most && !own.has_settled {
            let met = own.earlier;
            own.total = own.total.plus(1.0, &met);
            own.earlier = learnt.plus(1.0, &carry.times(&met).times(&gain.closed_loop));
            own.dates += 1;
            own.has_settled = own.dates < most && own.earlier.has_settled_at(&met);
        }
        own
    }

    fn serves(&self, later: &Small<K>, dates: usize) -> bool {
        (dates == self.dates || self.has_settled && dates > self.dates)
            && later.has_settled_at(&self.later)
    }
}

/// What the dates of one gain have met so far.
#[derive(Clone, Copy)]
pub(super) struct Tally<const K: usize> {
    total: Small<K>,
    dates: usize,
    last: Passage<K>,
}

impl<const K: usize> Tally<K> {
    /// Carries N back through the gain's first dates.
    pub(super) fn new(gain: &Gain<K>, variance: &mut Small<K>, dates: usize) -> Self {
        let last = Passage::new(gain, variance, dates);
        let mut tally = Self { total: Small::diagonal(variance.size(), 0.0), dates: 0, last };
        tally.repeat(variance, dates);
        tally
    }

    /// Carries N back through more of them.
    pub(super) fn add(&mut self, gain: &Gain<K>, variance: &mut Small<K>, dates: usize) {
        if !self.last.serves(variance, dates) {
            self.last = Passage::new(gain, variance, dates);
        }
        self.repeat(variance, dates);
    }

    #[inline(always)]
    fn repeat(&mut self, variance: &mut Small<K>, dates: usize) {
        let Passage { earlier, total, dates: followed, .. } = &self.last;
        self.total = self.total.plus(1.0, total).plus((dates - followed) as f64, earlier);
        (self.dates, *variance) = (self.dates + dates, *earlier);
    }

    /// Adds all its dates' variances to the sums.
    pub(super) fn close(&self, gain: &Gain<K>, sums: &mut Variances) {
        gain.add_variances(&self.total, self.dates, sums);
    }
}

impl<const K: usize> Gain<K> {
    /// Carries N back through a date that has this gain to itself, and adds its variances.
    pub(super) fn pass_alone(&self, variance: &mut Small<K>, sums: &mut Variances) {
        self.add_variances(variance, 1, sums);
        let carried = self.closed_loop.transpose().times(variance).times(&self.closed_loop);
        *variance = self.observe.transpose().times(&self.observe).plus(1.0, &carried);
    }

    /// From the total of the N that some dates met.
    #[inline(never)]
    fn add_variances(&self, total: &Small<K>, dates: usize, sums: &mut Variances) {
        let Self { predicted, whiten, observe, response, closed_loop, .. } = self;
        let lagged = total.times(closed_loop).times(predicted);
        lagged.add_to(-1.0, &mut sums.step.matrix);
        total.add_to(-1.0, &mut sums.step.covariance);
        if self.is_gap {
            return;
        }
        let (unwhiten, feedback, count) = (whiten.transpose(), response.transpose(), dates as f64);
        let errors =
            Small::diagonal(total.size(), count).plus(1.0, &feedback.times(total).times(response));
        unwhiten.times(&errors).times(whiten).add_to(1.0, sums.errors);
        let states = feedback.times(&lagged).plus(-count, &observe.times(predicted));
        unwhiten.times(&states).add_to(-1.0, sums.states);
    }
}
