//! Starts drawn where a model's own do not reach.
//!
//! Those explain each date's curve. The peaks that they miss lie at decays that no cross section
//! suggests, or at volatilities so large that convexity shapes the mean curve.

use std::ops::Range;

use dtsm_core::{Parameter, Result, StateSpace};
use dtsm_stats::normal_cdf;
use dtsm_transition::Shocks;

use super::objective::Objective;

/// The factors by which a draw slows every decay.
const SLOWER: Range<f64> = 0.1..0.4;
/// The middle of those.
const FAR_SIDE: f64 = 0.2;
/// A decay within this factor of its slowest start has had no start on its far side.
const NEAR_SLOWEST: f64 = 1.4;
/// The factors by which it moves a value to a neighbouring peak's.
const NEARBY: Range<f64> = 0.3..3.0;
/// The same where nothing else changes.
const FARTHER: Range<f64> = 0.2..5.0;
/// The factors that take volatilities from what the dynamics suggest to what convexity can use.
const LOUDER: Range<f64> = 2.0..15.0;
/// Each one's own share of that.
const UNEVEN: Range<f64> = 0.3..2.0;
/// How far a fresh decay may lie beyond the least and the greatest of its parameter's starts.
const BEYOND: Range<f64> = 0.2..2.0;
/// A closely fitted maturity's first noise, as a share of the others'.
const TRACKED: f64 = 0.05;
/// A factor on a parameter that shows whether the loadings depend on it.
const NUDGE: f64 = 1.01;

/// A likelihood whose parameters give a state space.
pub(crate) trait ModelObjective: Objective {
    /// The state space at the model's own values.
    fn space_at(&self, own: &[f64]) -> Result<StateSpace>;

    /// A guess at each noise under that state space.
    fn noise_under(&self, space: &StateSpace) -> Vec<f64>;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Draw {
    /// One of the model's starts, with decays well below the best peak's.
    Slow,
    /// One of them with any decays, other sizes, and any maturities fitted closely.
    Fresh,
    /// One of them with the best peak's decays and far greater sizes.
    Loud,
    /// The best peak with other sizes.
    Shaken,
    /// The best peak with other decays.
    Reshaped,
}

impl Draw {
    /// The order in which they take turns. Fresh ones find about half of the higher peaks.
    pub(super) const TURNS: [Self; 7] = [
        Self::Slow,
        Self::Fresh,
        Self::Loud,
        Self::Fresh,
        Self::Shaken,
        Self::Reshaped,
        Self::Fresh,
    ];
}

/// Draws for any model. Of its free positive parameters, those that move the loadings count as
/// decays, and the others, such as volatilities and speeds of reversion, as sizes.
pub(super) struct Draws<'a> {
    shocks: Shocks,
    parameters: Vec<Parameter>,
    starts: &'a [Vec<f64>],
    /// Each decay's place, and the range of its parameter's own starts.
    decays: Vec<(usize, Range<f64>)>,
    sizes: Vec<usize>,
}

impl<'a> Draws<'a> {
    /// `parameters` are the model's own, `starts` are not empty, and `peak` is admissible.
    pub(super) fn new(
        objective: &dyn ModelObjective,
        parameters: Vec<Parameter>,
        starts: &'a [Vec<f64>],
        peak: &[f64],
    ) -> Result<Self> {
        let peak = &peak[..parameters.len()];
        let space = objective.space_at(peak)?;
        let (mut decays, mut sizes) = (Vec::new(), Vec::new());
        let is_free = |own: &Parameter| own.is_logarithmic() && own.lower() < own.upper();
        for (place, parameter) in parameters.iter().enumerate().filter(|own| is_free(own.1)) {
            let mut moved = peak.to_vec();
            moved[place] *=
                if NUDGE * peak[place] <= parameter.upper() { NUDGE } else { 1.0 / NUDGE };
            moved[place] = moved[place].max(parameter.lower());
            if objective.space_at(&moved).is_ok_and(|other| other.loadings() != space.loadings()) {
                let usual = Parameter::start_grid(std::slice::from_ref(parameter)).concat();
                let end = |pick: fn(f64, f64) -> f64| {
                    usual.iter().copied().reduce(pick).unwrap_or(peak[place])
                };
                decays.push((place, end(f64::min)..end(f64::max)));
            } else {
                sizes.push(place);
            }
        }
        Ok(Self { shocks: Shocks::new(0), parameters, starts, decays, sizes })
    }

    /// The places of the decays that no start has been on the far side of.
    pub(super) fn slow_decays(&self, best: &[f64]) -> Vec<usize> {
        let is_slow =
            |(place, usual): &&(usize, Range<f64>)| best[*place] < NEAR_SLOWEST * usual.start;
        self.decays.iter().filter(is_slow).map(|decay| decay.0).collect()
    }

    /// The model's first start, with the best peak's decays, and those at the places
    /// `slow` far slower.
    pub(super) fn slower(
        &self,
        best: &[f64],
        slow: &[usize],
        objective: &dyn ModelObjective,
    ) -> Result<Vec<f64>> {
        let mut own = self.starts[0][..self.parameters.len()].to_vec();
        self.decays.iter().for_each(|&(place, _)| own[place] = best[place]);
        for &place in slow {
            own[place] = (FAR_SIDE * best[place]).max(self.parameters[place].lower());
        }
        let noise = objective.noise_under(&objective.space_at(&own)?);
        Ok([own, noise].concat())
    }

    /// A start, with its noise.
    pub(super) fn start(
        &mut self,
        draw: Draw,
        best: &[f64],
        objective: &dyn ModelObjective,
    ) -> Result<Vec<f64>> {
        let shocks = &mut self.shocks;
        let base = match draw {
            Draw::Slow | Draw::Fresh | Draw::Loud => &self.starts[below(shocks, self.starts.len())],
            Draw::Shaken | Draw::Reshaped => best,
        };
        let mut own = base[..self.parameters.len()].to_vec();
        for (place, usual) in &self.decays {
            own[*place] = match draw {
                Draw::Slow => best[*place] * within(shocks, SLOWER),
                Draw::Fresh => within(shocks, BEYOND.start * usual.start..BEYOND.end * usual.end),
                Draw::Reshaped => best[*place] * within(shocks, NEARBY),
                Draw::Loud | Draw::Shaken => best[*place],
            };
        }
        let louder = within(shocks, LOUDER);
        for &place in &self.sizes {
            own[place] *= match draw {
                Draw::Loud => louder * within(shocks, UNEVEN),
                Draw::Fresh => within(shocks, NEARBY),
                Draw::Shaken => within(shocks, FARTHER),
                Draw::Slow | Draw::Reshaped => 1.0,
            };
        }
        for (value, parameter) in own.iter_mut().zip(&self.parameters) {
            *value = value.max(parameter.lower()).min(parameter.upper());
        }
        let space = objective.space_at(&own)?;
        let mut noise = objective.noise_under(&space);
        if draw == Draw::Fresh {
            let yields = &mut noise[..space.yield_rows()];
            let mean = yields.iter().sum::<f64>() / yields.len() as f64;
            yields.fill(mean);
            for _ in 0..space.stochastic_states() {
                yields[below(shocks, yields.len())] = TRACKED * mean;
            }
        }
        Ok([own, noise].concat())
    }
}

fn below(shocks: &mut Shocks, count: usize) -> usize {
    (normal_cdf(shocks.normal()) * count as f64) as usize % count
}

/// A number whose logarithm is uniform.
fn within(shocks: &mut Shocks, range: Range<f64>) -> f64 {
    range.start * (range.end / range.start).powf(normal_cdf(shocks.normal()))
}
