//! Standard errors, by central differences at the peak. A parameter that is not identified, or
//! cannot be moved, is held at its estimate, and the others keep their errors.

use dtsm_core::Result;
use dtsm_core::nalgebra::{DMatrix, DVector};

use super::coordinates::Coordinates;
use super::identification::invert;
use super::objective::Objective;
use super::options::StandardErrors;
use super::terrain::Terrain;
use crate::faults::is_bad_point;
use crate::summary::{Estimate, NoStandardError};

/// The step of a difference, in conditional standard errors: short enough that the likelihood is
/// quadratic, and long enough to clear rounding.
const STEP: f64 = 1e-3;
/// The most that a standard error is taken to be in sizing that step, in sizes of the coordinate.
const WIDEST: f64 = 10.0;
/// A conditional standard error of this many sizes of its coordinate measures only rounding.
const ENDLESS: f64 = 1e5;

type Variance = std::result::Result<f64, NoStandardError>;

/// What moving one coordinate shows. The part that a method does not need is empty.
struct Difference {
    /// Its column of the negative Hessian.
    bend: DVector<f64>,
    /// Each date's score.
    scores: DVector<f64>,
}

impl StandardErrors {
    /// Fills in the standard errors of `estimates`, which maximise the objective.
    pub(crate) fn fill(
        self,
        estimates: &mut [Estimate],
        objective: &mut dyn Objective,
        coordinates: &Coordinates,
    ) -> Result<()> {
        let open = |&axis: &usize| {
            estimates[coordinates.axes[axis].parameter].std_error
                == Err(NoStandardError::NotComputed)
        };
        let axes: Vec<usize> = (0..coordinates.len()).filter(open).collect();
        if self == Self::None || axes.is_empty() {
            return Ok(());
        }
        let values: Vec<f64> = estimates.iter().map(|estimate| estimate.value).collect();
        let mut terrain = Terrain { objective, coordinates, evaluations: &mut 0 };
        let variances =
            match self.variances(&mut terrain, coordinates.locate(&values)?.into(), &axes) {
                Err(error) if is_bad_point(&error) => {
                    vec![Err(NoStandardError::NotIdentified); coordinates.len()]
                }
                other => other?,
            };
        let slopes = coordinates.slopes(&values);
        for axis in axes {
            let error = variances[axis].and_then(|variance| {
                let error = variance.sqrt() * slopes[axis];
                if error.is_finite() { Ok(error) } else { Err(NoStandardError::NotIdentified) }
            });
            for &parameter in coordinates.moved_by(&coordinates.axes[axis]) {
                estimates[parameter].std_error = error;
            }
        }
        Ok(())
    }

    /// The variance of every coordinate, where only `axes` may move.
    fn variances(
        self,
        terrain: &mut Terrain,
        peak: DVector<f64>,
        axes: &[usize],
    ) -> Result<Vec<Variance>> {
        terrain.gradient_at(&peak)?;
        let guess = terrain.bare_information(peak.as_slice())?;
        let scales = terrain.ridged(guess.clone()).diagonal();
        let mut variances = vec![Err(NoStandardError::NotIdentified); peak.len()];
        let (mut moved, mut differences) = (Vec::new(), Vec::new());
        for &axis in axes {
            let size = peak[axis].abs().max(1.0);
            let step = STEP * scales[axis].sqrt().recip().min(WIDEST * size);
            match self.difference(terrain, &peak, axis, step) {
                // The edge of the admissible region is a bound like any other.
                Err(error) if is_bad_point(&error) => {
                    variances[axis] = Err(NoStandardError::OnBound)
                }
                difference => {
                    let difference = difference?;
                    let own = difference
                        .bend
                        .get(axis)
                        .copied()
                        .unwrap_or_else(|| difference.scores.norm_squared());
                    if own > (ENDLESS * size).powi(-2) {
                        moved.push(axis);
                        differences.push(difference);
                    }
                }
            }
        }
        let square =
            |entry: &dyn Fn(usize, usize) -> f64| DMatrix::from_fn(moved.len(), moved.len(), entry);
        let outer = square(&|i, j| differences[i].scores.dot(&differences[j].scores));
        let information = match self {
            Self::OuterProduct => outer.clone(),
            _ => square(&|i, j| {
                0.5 * (differences[i].bend[moved[j]] + differences[j].bend[moved[i]])
            }),
        };
        let (inverse, identified) =
            invert(&information, &square(&|i, j| guess[(moved[i], moved[j])]));
        let covariance = if self == Self::Sandwich { &inverse * outer * &inverse } else { inverse };
        for (i, &axis) in moved.iter().enumerate().filter(|&(i, _)| identified[i]) {
            variances[axis] = Ok(covariance[(i, i)]);
        }
        Ok(variances)
    }

    fn difference(
        self,
        terrain: &mut Terrain,
        peak: &DVector<f64>,
        axis: usize,
        step: f64,
    ) -> Result<Difference> {
        let bounds = terrain.coordinates.axes[axis];
        let [above, below] = [step, -step].map(|step| {
            let mut point = peak.clone();
            point[axis] = (point[axis] + step).clamp(bounds.lower, bounds.upper);
            point
        });
        let width = above[axis] - below[axis];
        let (mut bend, mut scores) = (DVector::zeros(0), DVector::zeros(0));
        if self != Self::Hessian {
            let mut at =
                |point| terrain.objective.contributions(&terrain.coordinates.values(point));
            scores = (DVector::from(at(above.as_slice())?) - DVector::from(at(below.as_slice())?))
                / width;
        }
        if self != Self::OuterProduct {
            bend = (terrain.gradient_at(&below)? - terrain.gradient_at(&above)?) / width;
        }
        Ok(Difference { bend, scores })
    }
}
