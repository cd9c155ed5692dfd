//! A quasi-Newton climb inside a box.
//!
//! Far from the peak it takes scoring steps, on the objective's own information. Near it, BFGS
//! updates learn the difference between that and the true curvature.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Result};

use super::{Coordinates, Objective, is_bad_point};

/// The gain in log-likelihood that is not worth another step.
const TOLERANCE: f64 = 1e-6;
/// A step that gains more than this has left the region that the curvature described.
const FAR: f64 = 20.0;
/// The longest step in a logarithm.
const REACH: f64 = 1.5;
const MOST_STEPS: usize = 2000;
/// The tolerance and the most steps where the gradient is by differences.
const COSTLY: (f64, usize) = (1e-4, 400);

/// Where a climb ended.
#[derive(Clone, Debug)]
pub(crate) struct Peak {
    pub(super) point: DVector<f64>,
    pub(super) value: f64,
    pub(super) converged: bool,
    curvature: DMatrix<f64>,
}

impl Peak {
    /// Whether a point lies in the peak's quadratic cap, from which a climb can only reach it.
    fn captures(&self, at: &Position) -> bool {
        let depth = self.value - at.value;
        if !self.converged || !(0.0..=2.0).contains(&depth) {
            return false;
        }
        let offset = &at.point - &self.point;
        offset.dot(&(&self.curvature * &offset)) < 4.0 * depth + 0.1
    }
}

pub(super) struct Position {
    pub(super) point: DVector<f64>,
    pub(super) value: f64,
    pub(super) gradient: DVector<f64>,
}

/// An objective seen from the search's coordinates.
pub(super) struct Terrain<'a> {
    pub(super) objective: &'a mut dyn Objective,
    pub(super) coordinates: &'a Coordinates,
    pub(super) evaluations: &'a mut usize,
}

impl Terrain<'_> {
    pub(super) fn visit(&mut self, point: DVector<f64>) -> Result<Position> {
        *self.evaluations += 1;
        let values = self.coordinates.values(&point);
        let mut by_value = vec![0.0; values.len()];
        let value = self.objective.gradient(&values, &mut by_value)?;
        let mut gradient = self.coordinates.slopes(&values);
        for (entry, axis) in gradient.iter_mut().zip(&self.coordinates.axes) {
            *entry *= by_value[axis.parameter];
        }
        if !(value + gradient.sum()).is_finite() {
            return Err(Error::numerical("the likelihood or its gradient is not finite"));
        }
        Ok(Position { point, value, gradient })
    }

    /// The position at a point if its value is `needed` or more, and otherwise that value.
    fn attempt(&mut self, point: DVector<f64>, needed: f64) -> Result<Result<Position, f64>> {
        if self.objective.has_costly_gradient() {
            *self.evaluations += 1;
            let value = self.objective.value(&self.coordinates.values(&point))?;
            if value < needed {
                return Ok(Err(value));
            }
        }
        let to = self.visit(point)?;
        Ok(if to.value >= needed { Ok(to) } else { Err(to.value) })
    }

    /// A positive definite curvature at the position that was visited last.
    pub(super) fn curvature(&mut self, at: &Position) -> Result<DMatrix<f64>> {
        let values = self.coordinates.values(&at.point);
        let (information, slopes) =
            (self.objective.information(&values)?, self.coordinates.slopes(&values));
        let axes = &self.coordinates.axes;
        let mut curvature = DMatrix::from_fn(axes.len(), axes.len(), |i, j| {
            let entry = information[(axes[i].parameter, axes[j].parameter)] * slopes[i] * slopes[j];
            if entry.is_finite() { entry } else { 0.0 }
        });
        for (i, axis) in axes.iter().enumerate() {
            let own = curvature[(i, i)].max(0.0);
            let ridge = if axis.is_relative() { 0.05 } else { f64::from(own == 0.0) };
            curvature[(i, i)] = own * (1.0 + 1e-9) + ridge;
        }
        Ok(curvature)
    }

    /// Backs along `step` until the value rises by a share of what its slope promised.
    fn line_search(&mut self, from: &Position, step: &DVector<f64>) -> Result<Option<Position>> {
        let slope = from.gradient.dot(step);
        let mut length = 1.0;
        while length * slope > 1e-3 * TOLERANCE && length > 1e-12 {
            let mut point = &from.point + step * length;
            for (coordinate, axis) in point.iter_mut().zip(&self.coordinates.axes) {
                // Rounding must not leave a step to a bound just short of it.
                let near = |bound: f64| (*coordinate - bound).abs() <= 1e-14 * bound.abs();
                let bound =
                    [axis.lower, axis.upper].into_iter().find(|&b| b.is_finite() && near(b));
                *coordinate = bound.unwrap_or(*coordinate).clamp(axis.lower, axis.upper);
            }
            length *= match self.attempt(point, from.value + 1e-4 * length * slope) {
                Ok(Ok(to)) => return Ok(Some(to)),
                Ok(Err(value)) => {
                    let shortfall = from.value + length * slope - value;
                    (0.5 * length * slope / shortfall).clamp(0.1, 0.5)
                }
                Err(error) if is_bad_point(&error) => 0.3,
                Err(error) => return Err(error),
            };
        }
        Ok(None)
    }
}

/// Climbs from `start` to a peak, or returns `None` on coming under one that is `known`.
pub(super) fn climb(
    objective: &mut dyn Objective,
    coordinates: &Coordinates,
    start: DVector<f64>,
    known: &[Peak],
    evaluations: &mut usize,
) -> Result<Option<Peak>> {
    let (tolerance, most_steps) =
        if objective.has_costly_gradient() { COSTLY } else { (TOLERANCE, MOST_STEPS) };
    let mut terrain = Terrain { objective, coordinates, evaluations };
    let mut at = terrain.visit(start)?;
    let mut curvature = terrain.curvature(&at)?;
    // The value when the curvature was last taken afresh.
    let mut restarted_at = at.value;
    let mut converged = false;
    for _ in 0..most_steps {
        let step = box_step(&curvature, &at, coordinates);
        let promise = step.dot(&at.gradient) - 0.5 * step.dot(&(&curvature * &step));
        let next = if promise > tolerance { terrain.line_search(&at, &step)? } else { None };
        let Some(next) = next else {
            // Updates can overstate the curvature and hide a slope, so a fresh one must agree.
            if at.value - restarted_at <= 100.0 * tolerance {
                converged = promise <= 1e3 * tolerance;
                break;
            }
            if promise > tolerance {
                at = terrain.visit(at.point)?;
            }
            (curvature, restarted_at) = (terrain.curvature(&at)?, at.value);
            continue;
        };
        if known.iter().any(|peak| peak.captures(&next)) {
            return Ok(None);
        }
        if next.value - at.value > FAR {
            curvature = terrain.curvature(&next)?;
        }
        update(&mut curvature, &(&next.point - &at.point), &at.gradient - &next.gradient);
        at = next;
    }
    Ok(Some(Peak { point: at.point, value: at.value, converged, curvature }))
}

/// The BFGS update, with Powell's damping to keep the curvature positive definite.
fn update(curvature: &mut DMatrix<f64>, step: &DVector<f64>, mut change: DVector<f64>) {
    let expected = &*curvature * step;
    let (predicted, observed) = (step.dot(&expected), step.dot(&change));
    if predicted > 0.0 {
        if observed < 0.2 * predicted {
            let trust = 0.8 * predicted / (predicted - observed);
            change.axpy(1.0 - trust, &expected, trust);
        }
        curvature.ger(1.0 / step.dot(&change), &change, &change, 1.0);
        curvature.ger(-1.0 / predicted, &expected, &expected, 1.0);
    }
}

/// The Newton step, with coordinates that would leave the box held on its faces.
fn box_step(curvature: &DMatrix<f64>, at: &Position, coordinates: &Coordinates) -> DVector<f64> {
    let size = at.point.len();
    let room = |i: usize| {
        let axis = &coordinates.axes[i];
        let reach = if axis.is_relative() { REACH } else { f64::INFINITY };
        (
            (axis.lower - at.point[i]).clamp(-reach, 0.0),
            (axis.upper - at.point[i]).clamp(0.0, reach),
        )
    };
    let pressed = |i: usize| if at.gradient[i] > 0.0 { room(i).1 == 0.0 } else { room(i).0 == 0.0 };
    let mut free: Vec<usize> = (0..size).filter(|&i| !pressed(i)).collect();
    let mut step = DVector::zeros(size);
    // The first face that the Newton direction meets bounds a step that is sure to rise.
    let mut safe = None;
    while let Some(newton) = solve_among(curvature, &at.gradient, &step, &free) {
        let inside = |(&i, &length): (&usize, &f64)| length.clamp(room(i).0, room(i).1);
        let clamped: Vec<f64> = free.iter().zip(&newton).map(inside).collect();
        let shares = clamped.iter().zip(&newton).map(|(a, b)| if a == b { 1.0 } else { a / b });
        let share = shares.fold(1.0, f64::min);
        if share > 0.0 && safe.is_none() {
            let shortened = safe.insert(step.clone());
            free.iter().zip(&newton).for_each(|(&i, length)| shortened[i] = share * length);
        }
        // Coordinates that are on a face already are held first, and the rest tried again.
        let held = |place: usize| {
            clamped[place] != newton[place] && (share > 0.0 || clamped[place] == 0.0)
        };
        for (place, &i) in free.iter().enumerate() {
            if share == 1.0 || held(place) {
                step[i] = clamped[place];
            }
        }
        if share == 1.0 {
            break;
        }
        free = (0..free.len()).filter(|&place| !held(place)).map(|place| free[place]).collect();
    }
    let gain = |step: &DVector<f64>| step.dot(&at.gradient) - 0.5 * step.dot(&(curvature * step));
    let steepest = || {
        let length = |i: usize| at.gradient[i] / (size as f64 * curvature[(i, i)].abs());
        DVector::from_fn(size, |i, _| length(i).clamp(room(i).0, room(i).1))
    };
    let candidates = [Some(step), safe, Some(steepest())].into_iter().flatten();
    let scored = candidates.map(|step| (gain(&step), step)).filter(|(gain, _)| gain.is_finite());
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).map_or_else(|| DVector::zeros(size), |best| best.1)
}

/// Newton's equations for the `free` coordinates, given the others' part of `step`.
fn solve_among(
    curvature: &DMatrix<f64>,
    gradient: &DVector<f64>,
    step: &DVector<f64>,
    free: &[usize],
) -> Option<DVector<f64>> {
    let size = free.len();
    let slope =
        DVector::from_fn(size, |i, _| gradient[free[i]] - curvature.column(free[i]).dot(step));
    [0.0, 1e-8, 1e-4, 1.0].into_iter().find_map(|ridge| {
        let entry = |i: usize, j: usize| {
            curvature[(free[i], free[j])] * if i == j { 1.0 + ridge } else { 1.0 }
        };
        let solution = DMatrix::from_fn(size, size, entry).cholesky()?.solve(&slope);
        solution.sum().is_finite().then_some(solution)
    })
}
