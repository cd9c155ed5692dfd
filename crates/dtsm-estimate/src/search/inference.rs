//! Standard errors, by central differences at the peak. The information is inverted only where it
//! curves, and a parameter with a part in a flat direction is reported as not identified.

use dtsm_core::Result;
use dtsm_core::nalgebra::{DMatrix, DVector};

use super::coordinates::Coordinates;
use super::objective::Objective;
use super::options::StandardErrors;
use super::terrain::Terrain;
use crate::faults::is_bad_point;
use crate::summary::{Estimate, NoStandardError};

/// The step of a difference, in conditional standard errors: short enough that the likelihood is
/// quadratic, and long enough to clear rounding.
const STEP: f64 = 1e-3;
/// An eigenvalue of the information, scaled to a unit diagonal, below which it is flat.
const FLAT: f64 = 1e-9;
/// A parameter with more than this part in a flat direction moves with it, beyond any error of
/// the differences.
const INVOLVED: f64 = 1e-3;
/// Far more sweeps for each eigenvalue than any finite matrix needs.
const SWEEPS: usize = 100;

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
                Err(error) if is_bad_point(&error) => vec![None; axes.len()],
                other => other?,
            };
        let slopes = coordinates.slopes(&values);
        for (&axis, variance) in axes.iter().zip(variances) {
            let error = variance.map(|variance| variance.sqrt() * slopes[axis]);
            estimates[coordinates.axes[axis].parameter].std_error =
                error.filter(|error| error.is_finite()).ok_or(NoStandardError::NotIdentified);
        }
        Ok(())
    }

    fn variances(
        self,
        terrain: &mut Terrain,
        peak: DVector<f64>,
        axes: &[usize],
    ) -> Result<Vec<Option<f64>>> {
        terrain.gradient_at(&peak)?;
        let scales = terrain.information(peak.as_slice())?.diagonal();
        let mut hessian = DMatrix::zeros(axes.len(), axes.len());
        let mut scores: Vec<DVector<f64>> = Vec::new();
        for (column, &axis) in axes.iter().enumerate() {
            let bounds = terrain.coordinates.axes[axis];
            let [above, below] = [STEP, -STEP].map(|step| {
                let mut point = peak.clone();
                point[axis] =
                    (point[axis] + step / scales[axis].sqrt()).clamp(bounds.lower, bounds.upper);
                point
            });
            let width = above[axis] - below[axis];
            if self != Self::Hessian {
                let mut at =
                    |point| terrain.objective.contributions(&terrain.coordinates.values(point));
                scores.push(
                    (DVector::from(at(above.as_slice())?) - DVector::from(at(below.as_slice())?))
                        / width,
                );
            }
            if self != Self::OuterProduct {
                let change = terrain.gradient_at(&below)? - terrain.gradient_at(&above)?;
                hessian.set_column(column, &(change.select_rows(axes) / width));
            }
        }
        let hessian = (hessian.transpose() + hessian) * 0.5;
        let outer = DMatrix::from_fn(scores.len(), scores.len(), |i, j| scores[i].dot(&scores[j]));
        let (inverse, identified) =
            invert(if self == Self::OuterProduct { &outer } else { &hessian });
        let covariance = if self == Self::Sandwich { &inverse * outer * &inverse } else { inverse };
        Ok((0..axes.len()).map(|i| identified[i].then_some(covariance[(i, i)])).collect())
    }
}

/// The inverse over the directions that curve downward, and whether each parameter stays clear
/// of the others.
fn invert(information: &DMatrix<f64>) -> (DMatrix<f64>, Vec<bool>) {
    let size = information.nrows();
    let scales = information.map_diagonal(|own| if own > 0.0 { 1.0 / own.sqrt() } else { 0.0 });
    let scaled = DMatrix::from_fn(size, size, |i, j| information[(i, j)] * scales[i] * scales[j]);
    let mut inverse = DMatrix::zeros(size, size);
    let Some(eigen) = scaled.try_symmetric_eigen(f64::EPSILON, SWEEPS * size) else {
        return (inverse, vec![false; size]);
    };
    let mut identified = vec![true; size];
    for (&value, direction) in eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter()) {
        if value > FLAT {
            let direction = direction.component_mul(&scales);
            inverse.ger(1.0 / value, &direction, &direction, 1.0);
        } else {
            identified
                .iter_mut()
                .zip(&direction)
                .for_each(|(clear, part)| *clear &= part.abs() < INVOLVED);
        }
    }
    (inverse, identified)
}
