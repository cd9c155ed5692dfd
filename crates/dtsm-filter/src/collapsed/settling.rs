//! When a recursion of covariances has reached its steady state, and can be held there.

use super::small::Small;

/// The square of the relative change, 10⁻¹², at which a covariance has settled: just clear of the
/// rounding that would keep a well-conditioned one moving for ever.
const SETTLED: f64 = 1e-24;
/// With yields that are all but exact, rounding alone moves it by more, up to 10⁻⁶.
const MOST_ROUNDING: f64 = 1e-12;
/// Rounding leads nowhere in this many steps, where a true drift goes as many times as far.
const WINDOW: usize = 16;
/// The square of how much farther than one step a window of rounding may go.
const WANDER: f64 = 4.0;

/// Watches the successive covariances of one recursion.
pub(super) struct Settling<const K: usize> {
    anchor: Small<K>,
    steps: usize,
}

impl<const K: usize> Settling<K> {
    pub(super) fn from(first: &Small<K>) -> Self {
        Self { anchor: *first, steps: 0 }
    }

    /// Takes in a step, and says whether there is no more to be had from others.
    #[inline(always)]
    pub(super) fn has_ended(&mut self, before: &Small<K>, now: &Small<K>) -> bool {
        self.steps += 1;
        now.is_within(SETTLED, before)
            || self.steps.is_multiple_of(WINDOW) && self.wanders(before, now)
    }

    fn wanders(&mut self, before: &Small<K>, now: &Small<K>) -> bool {
        let anchor = std::mem::replace(&mut self.anchor, *now);
        let entries = || (0..now.size()).flat_map(|j| (j..now.size()).map(move |i| (i, j)));
        let change =
            |(i, j)| (now.at(i, j) - before.at(i, j)).powi(2) / (now.at(i, i) * now.at(j, j));
        let step = entries().map(change).fold(0.0, f64::max);
        step <= MOST_ROUNDING && now.is_within(WANDER * step, &anchor)
    }
}
