//! A quasi-Newton climb inside a box. Each round:
//!
//! 1. takes the best step of a quadratic model within the box, with Marquardt's damping;
//! 2. backs along it until the value rises, and damps more or less by how much it did;
//! 3. updates the model's curvature by BFGS, or after a large gain asks for it afresh.
//!
//! So far from the peak it scores, and near it learns the true curvature. It stops when the model
//! promises no gain and a fresh curvature agrees. Gains are in the units of a log-likelihood.

use std::ops::RangeInclusive;

use nalgebra::DVector;

use super::line::line_search;
use super::newton::{Side, applied, box_step, update};
use super::objective::{Objective, Position};
use super::peak::Peak;
use crate::error::{Error, check_count};

/// A step that gains more than this has left the region that the curvature described.
const FAR: f64 = 20.0;
/// The rise that is too small to try in a line search, unless the tolerance is smaller still.
const NEGLIGIBLE: f64 = 1e-9;
/// A fresh curvature after which the climb gains at most this many tolerances confirms a stop.
const CONFIRMED: f64 = 100.0;
/// A stop that leaves more than this many tolerances promised is a stall, and not rounding.
const STALLED: f64 = 1e3;
/// A step that is taken to within this share was cut only by rounding.
const WHOLE_STEP: f64 = 1e-9;
/// A step that keeps less than this share of its promise distrusts the model, as in a trust region.
const POOR: f64 = 0.25;
/// One that keeps more than this share bears the model out.
const GOOD: f64 = 0.6;
/// The factor on the damping after a poor step.
const TIGHTEN: f64 = 4.0;
/// The factor after a good one: more than undoing the last, so that damping dies out at a peak.
const LOOSEN: f64 = 0.2;
/// A step that promises less than this is within a standard error or so, and starts no damping.
const WORTH_DAMPING: f64 = 1.0;
/// A climb that promises less than this has levelled off, and shows about how high it will end.
const LEVEL: f64 = 0.05;
/// The share of the first damping below which damping cannot be why it promises so little.
const FADED: f64 = 0.1;

/// A climb to the nearest peak in a box, by a damped quasi-Newton method.
///
/// Its defaults suit a log-likelihood, on which a gain of one half is a standard error's move.
/// Scale another function likewise, or set the [`tolerance`](Self::tolerance).
#[derive(Clone, Debug)]
pub struct Maximizer {
    sides: Vec<Side>,
    tolerance: f64,
    most_steps: usize,
    damping: f64,
    cap: f64,
    hopeless: f64,
}

impl Maximizer {
    /// The maximiser with a range for each coordinate. Either end may be infinite.
    pub fn new(ranges: impl IntoIterator<Item = RangeInclusive<f64>>) -> Self {
        let side = |range: RangeInclusive<f64>| Side {
            lower: *range.start(),
            upper: *range.end(),
            reach: f64::INFINITY,
        };
        let sides = ranges.into_iter().map(side).collect();
        Self {
            sides,
            tolerance: 1e-6,
            most_steps: 2000,
            damping: 0.0,
            cap: 2.0,
            hopeless: f64::INFINITY,
        }
    }

    /// Sets the gain that is not worth another step: 10⁻⁶ by default.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets the most steps: 2,000 by default.
    #[must_use]
    pub fn most_steps(self, most_steps: usize) -> Self {
        Self { most_steps, ..self }
    }

    /// Sets the share by which the curvature's diagonal is first swollen, which shortens steps
    /// where it is a rough guess. There is none by default.
    #[must_use]
    pub fn damping(self, damping: f64) -> Self {
        Self { damping, ..self }
    }

    /// Limits one step's move in each coordinate, from the first on.
    #[must_use]
    pub fn longest_steps(mut self, lengths: impl IntoIterator<Item = f64>) -> Self {
        self.sides.iter_mut().zip(lengths).for_each(|(side, length)| side.reach = length);
        self
    }

    /// Sets when [`maximize_beyond`](Self::maximize_beyond) gives up: on a known peak's own slope
    /// within `cap` of its top (2 by default), or on levelling off `hopeless` below it (never).
    #[must_use]
    pub fn giving_up(self, cap: f64, hopeless: f64) -> Self {
        Self { cap, hopeless, ..self }
    }

    /// Climbs from the point of the box that is nearest to `start`.
    ///
    /// # Errors
    /// If a range is empty, an option is out of range, the start is inadmissible or of the wrong
    /// size, or the objective has an error of its own.
    pub fn maximize<O: Objective>(
        &self,
        objective: &mut O,
        start: &[f64],
    ) -> Result<Peak, O::Error> {
        Ok(self.maximize_beyond(objective, start, &[])?.expect("only a known peak cuts it short"))
    }

    /// The same for one of several starts: `None` once it cannot end above the `known` peaks.
    ///
    /// # Errors
    /// As for [`maximize`](Self::maximize).
    pub fn maximize_beyond<O: Objective>(
        &self,
        objective: &mut O,
        start: &[f64],
        known: &[Peak],
    ) -> Result<Option<Peak>, O::Error> {
        let (sides, tolerance, mut damping) = (&self.sides, self.tolerance, self.damping);
        let negligible = NEGLIGIBLE.min(tolerance);
        let mut at = visit(objective, self.place(start, known)?)?;
        let mut curvature = at.curvature(objective, sides)?;
        // The value when the curvature was last taken afresh.
        let mut restarted_at = at.value;
        let mut converged = false;
        for _ in 0..self.most_steps {
            let own = curvature.diagonal();
            curvature.set_diagonal(&(&own * (1.0 + damping)));
            let step = box_step(&curvature, &at.point, &at.gradient, sides);
            curvature.set_diagonal(&own);
            let promise = step.dot(&at.gradient) - 0.5 * step.dot(&applied(&curvature, &step));
            let next = if promise > tolerance {
                line_search(objective, sides, &at, &step, negligible)?
            } else {
                None
            };
            let Some(next) = next else {
                // Damping can hide a slope along a narrow ridge.
                if std::mem::take(&mut damping) > 0.0 && promise <= tolerance {
                    continue;
                }
                // Updates can overstate the curvature and hide a slope, so a fresh one must agree.
                if at.value - restarted_at <= CONFIRMED * tolerance {
                    converged = promise <= STALLED * tolerance;
                    break;
                }
                if promise > tolerance {
                    at = visit(objective, at.point)?;
                }
                (curvature, restarted_at) = (at.curvature(objective, sides)?, at.value);
                continue;
            };
            let kept = (next.value - at.value) / promise;
            let was_cut = (&next.point - &at.point - &step).amax() > WHOLE_STEP * step.amax();
            if was_cut || kept < POOR {
                damping = (TIGHTEN * damping).max(if promise > WORTH_DAMPING {
                    self.damping
                } else {
                    0.0
                });
            } else if kept > GOOD {
                damping *= LOOSEN;
            }
            let has_levelled = promise < LEVEL && damping < FADED * self.damping;
            let is_in_vain = |peak: &Peak| {
                peak.captures(&next, self.cap)
                    || has_levelled && peak.value > next.value + self.hopeless
            };
            if known.iter().any(is_in_vain) {
                return Ok(None);
            }
            if next.value - at.value > FAR {
                curvature = next.curvature(objective, sides)?;
            }
            update(&mut curvature, &(&next.point - &at.point), &at.gradient - &next.gradient);
            at = next;
        }
        Ok(Some(Peak { point: at.point, value: at.value, converged, curvature }))
    }

    /// Checks the problem, and moves its start into the box.
    fn place(&self, start: &[f64], known: &[Peak]) -> Result<DVector<f64>, Error> {
        let size = self.sides.len();
        check_count("starting values", start.len(), size)?;
        known
            .iter()
            .try_for_each(|peak| check_count("coordinates of a peak", peak.point.len(), size))?;
        let mut options = self.sides.iter().map(|side| side.reach).chain([self.tolerance]);
        if !(options.all(|option| option > 0.0) && (0.0..f64::INFINITY).contains(&self.damping)) {
            let message = "the tolerance and longest steps must be positive, and the damping finite and at least zero";
            return Err(Error::InvalidInput(message.into()));
        }
        let mut point = DVector::from_row_slice(start);
        for (value, &Side { lower, upper, .. }) in point.iter_mut().zip(&self.sides) {
            if value.is_nan() || (lower..=upper).is_empty() {
                return Err(Error::InvalidInput(format!(
                    "{value} cannot start a range from {lower} to {upper}"
                )));
            }
            *value = value.clamp(lower, upper);
        }
        Ok(point)
    }
}

fn visit<O: Objective>(objective: &mut O, point: DVector<f64>) -> Result<Position, O::Error> {
    let undefined = || Error::Inadmissible("the value or its gradient is not finite".into());
    Ok(Position::new(objective, point)?.ok_or_else(undefined)?)
}
