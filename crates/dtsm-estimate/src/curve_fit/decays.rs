//! The global search for decays: a grid over their whole range, then Levenberg-Marquardt from
//! each of its valleys, with the coefficients projected out (Golub and Pereyra, 1973).

mod grid;
mod range;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Result};

use super::design::{LEAST_RIDGE, Problem, Solution};
use crate::faults::is_bad_point;
pub(super) use range::Decays;

/// How far from the best minimum its twin is sought, as a share of a decay's range.
const TWIN: f64 = 0.08;
/// The share by which the error may rise for the sake of smaller coefficients.
const INDIFFERENCE: f64 = 3e-3;
/// Coefficients beyond this multiple of the yields are cancelling one another.
const IMMODERATE: f64 = 15.0;

/// Where minima may lie that the grid cannot tell from the one at `point`. A change of decay
/// mimics a small curvature, and where a slope is small its decay can trade places with another.
fn twins(point: &[f64]) -> Vec<Vec<f64>> {
    let mut orders = vec![point.to_vec()];
    for axis in 1..point.len() {
        let mut swapped = point.to_vec();
        swapped.swap(axis - 1, axis);
        orders.push(swapped);
    }
    let mut twins = orders[1..].to_vec();
    for order in orders {
        for (axis, side) in (0..point.len()).flat_map(|axis| [(axis, -TWIN), (axis, TWIN)]) {
            let mut moved = order.clone();
            moved[axis] = (moved[axis] + side).clamp(0.0, 1.0);
            twins.push(moved);
        }
    }
    twins
}

impl Decays {
    /// The best fit at any decays.
    pub(super) fn search(&self, problem: &Problem) -> Result<Solution> {
        let (mut found, mut failure) =
            (Vec::<Solution>::new(), Error::numerical("the shape fits at no decays"));
        let mut follow = |point: &[f64], record: f64, found: &mut Vec<Solution>| {
            match problem.solve(&self.values(point)) {
                Ok(start) => found.push(self.descend(problem, start, found, record)?),
                Err(error) if is_bad_point(&error) => failure = error,
                Err(error) => return Err(error),
            }
            found.sort_by(|a, b| a.objective.total_cmp(&b.objective));
            Ok(())
        };
        for point in grid::valleys(self, problem)? {
            let record = found.first().map_or(f64::INFINITY, |best| best.objective);
            follow(&point, record, &mut found)?;
        }
        // The twins of a minimum are tried for as long as they lead to a far better one.
        let mut tried = f64::INFINITY;
        while let Some(best) = found.first().filter(|best| best.objective < 0.8 * tried) {
            tried = best.objective;
            let point = self.locate(&best.decays);
            for twin in twins(&point) {
                follow(&twin, f64::INFINITY, &mut found)?;
            }
            // With one decay found exactly, a faint loading shows along the other.
            for (axis, place) in (0..point.len())
                .flat_map(|axis| (1..8).map(move |place| (axis, place)))
                .filter(|_| point.len() > 1)
            {
                let mut moved = point.clone();
                moved[axis] = f64::from(place) / 8.0;
                follow(&moved, tried, &mut found)?;
            }
        }
        found.into_iter().next().ok_or(failure)
    }

    /// The best fit near `at`. It gives up on joining a `known` one, or when its linear model
    /// shows no hope of the `record`.
    pub(super) fn descend(
        &self,
        problem: &Problem,
        mut at: Solution,
        known: &[Solution],
        record: f64,
    ) -> Result<Solution> {
        const STEP: f64 = 1e-7;
        let attempt = |point: &[f64]| match problem.solve(&self.values(point)) {
            Err(error) if is_bad_point(&error) => Ok(None),
            other => other.map(Some),
        };

        let (mut damping, mut point) = (1e-4, self.locate(&at.decays));
        for iteration in 0..if self.axes.is_empty() { 0 } else { 60 } {
            let mut jacobian = DMatrix::zeros(at.residuals.len(), point.len());
            for axis in 0..point.len() {
                let (mut moved, step) =
                    (point.clone(), if point[axis] > 0.5 { -STEP } else { STEP });
                moved[axis] += step;
                if let Some(moved) = attempt(&moved)? {
                    jacobian.set_column(axis, &((moved.residuals - &at.residuals) / step));
                }
                // A decay that presses on its bound stays there.
                let slope = jacobian.column(axis).dot(&at.residuals);
                if point[axis] <= 0.0 && slope > 0.0 || point[axis] >= 1.0 && slope < 0.0 {
                    jacobian.column_mut(axis).fill(0.0);
                }
            }
            let (normal, gradient) = (jacobian.tr_mul(&jacobian), jacobian.tr_mul(&at.residuals));
            let step = |damping: f64| {
                let ridge = normal
                    .map_diagonal(|own| damping * own + 1e-14 * normal.amax() + f64::MIN_POSITIVE);
                (&normal + DMatrix::from_diagonal(&ridge))
                    .cholesky()
                    .map_or(DVector::zeros(point.len()), |root| -root.solve(&gradient))
            };
            let promise = -step(0.0).dot(&gradient);
            if promise <= 1e-8 * at.objective
                || at.objective - promise > 2.0 * record + 0.02 * at.objective
                || iteration > 0 && at.objective - 2.0 * promise > record
            {
                break;
            }
            let before = at.objective;
            while damping < 1e6 {
                let step = step(damping);
                let shorten = (0.15 / step.amax()).min(1.0);
                let moved: Vec<f64> = point
                    .iter()
                    .zip(&step)
                    .map(|(share, step)| (share + shorten * step).clamp(0.0, 1.0))
                    .collect();
                if let Some(better) =
                    attempt(&moved)?.filter(|moved| moved.objective < at.objective)
                {
                    // A gain well short of the promise calls for more damping, even though it is taken.
                    let kept = (at.objective - better.objective) / -(shorten * step.dot(&gradient));
                    (at, point, damping) = (
                        better,
                        moved,
                        if kept > 0.3 { damping / 10.0 } else { (damping * 4.0).max(1e-3) },
                    );
                    break;
                }
                damping = (damping * 10.0).max(1e-3);
            }
            let joins = |known: &Solution| {
                known.objective <= at.objective
                    && self
                        .locate(&known.decays)
                        .iter()
                        .zip(&point)
                        .all(|(a, b)| (a - b).abs() < 2e-3)
            };
            if at.objective > before * (1.0 - 1e-7) || known.iter().any(joins) {
                break;
            }
        }
        Ok(at)
    }

    /// Where coefficients are huge and cancel, as when two decays merge, the fit with the
    /// smallest ones whose error is hardly larger. `level` is the size of the yields.
    pub(super) fn moderate(
        &self,
        problem: &mut Problem,
        best: Solution,
        level: f64,
    ) -> Result<Solution> {
        let size = |solution: &Solution| {
            solution.coefficients.iter().map(DMatrix::amax).fold(0.0, f64::max)
        };
        let allowed = best.misfit * (1.0 + INDIFFERENCE).powi(2);
        let mut chosen = best;
        while size(&chosen) > IMMODERATE * level && problem.ridge < 0.1 {
            problem.ridge = (3.0 * problem.ridge).max(30.0 * LEAST_RIDGE);
            let pulled =
                self.descend(problem, problem.solve(&chosen.decays)?, &[], f64::INFINITY)?;
            if pulled.misfit > allowed {
                problem.ridge = (problem.ridge / 3.0).max(LEAST_RIDGE);
                break;
            }
            chosen = pulled;
        }
        Ok(chosen)
    }
}
