use nalgebra::{DMatrix, DVector};

use super::newton::Side;
use crate::error::Error;

/// The step of a difference of gradients, as a share of the coordinate: well clear of rounding.
const DIFFERENCE: f64 = 1e-6;
/// The size that a coordinate near zero is taken to have, so that its step does not vanish.
const LEAST_SIZE: f64 = 1e-3;
/// The least curvature of a direction beside a unit diagonal. Differences resolve no less.
const FLATTEST: f64 = 1e-10;

/// A function to maximise. It is only ever asked about points in the box.
///
/// A point is inadmissible if the value or the gradient there is not finite, or gives an error
/// that [`is_inadmissible`](Self::is_inadmissible). A climb steps back from such a point.
pub trait Objective {
    /// The function's own error.
    type Error: From<Error>;

    /// The value, with its derivatives written to `gradient`.
    ///
    /// # Errors
    /// Whatever keeps the function from being defined there.
    fn gradient(&mut self, point: &[f64], gradient: &mut [f64]) -> Result<f64, Self::Error>;

    /// The value alone, if that is far cheaper. A trial point is then judged by it first.
    ///
    /// # Errors
    /// As for [`gradient`](Self::gradient).
    fn cheap_value(&mut self, _point: &[f64]) -> Result<Option<f64>, Self::Error> {
        Ok(None)
    }

    /// A positive definite guess at the negative Hessian, such as Fisher's information, at the
    /// point of the last gradient. Without one, a climb takes differences of the gradient.
    ///
    /// # Errors
    /// Any error here ends the climb.
    fn curvature(&mut self, _point: &[f64]) -> Result<Option<DMatrix<f64>>, Self::Error> {
        Ok(None)
    }

    /// Whether an error marks only a bad point. Any other ends the climb.
    fn is_inadmissible(&self, _error: &Self::Error) -> bool {
        false
    }
}

/// An admissible point, with what the objective says of it.
pub(super) struct Position {
    pub(super) point: DVector<f64>,
    pub(super) value: f64,
    pub(super) gradient: DVector<f64>,
}

impl Position {
    /// `None` if the value or the gradient is not finite.
    pub(super) fn new<O: Objective>(
        objective: &mut O,
        point: DVector<f64>,
    ) -> Result<Option<Self>, O::Error> {
        let mut gradient = DVector::zeros(point.len());
        let value = objective.gradient(point.as_slice(), gradient.as_mut_slice())?;
        Ok((value + gradient.sum()).is_finite().then_some(Self { point, value, gradient }))
    }

    /// The objective's guess at its curvature here, or else one by differences.
    pub(super) fn curvature<O: Objective>(
        &self,
        objective: &mut O,
        sides: &[Side],
    ) -> Result<DMatrix<f64>, O::Error> {
        let size = sides.len();
        if let Some(guess) = objective.curvature(self.point.as_slice())? {
            if guess.shape() == (size, size) && guess.iter().all(|entry| !entry.is_nan()) {
                return Ok(guess);
            }
            let message = format!("the curvature must be {size} by {size} numbers");
            return Err(Error::InvalidInput(message).into());
        }
        let mut bends = DMatrix::zeros(size, size);
        for (i, side) in sides.iter().enumerate() {
            let step = DIFFERENCE * self.point[i].abs().max(LEAST_SIZE);
            let ends =
                [step, -step].map(|step| (self.point[i] + step).clamp(side.lower, side.upper));
            for end in ends.into_iter().filter(|&end| end != self.point[i]) {
                let mut point = self.point.clone();
                point[i] = end;
                let moved = Self::new(objective, point);
                if let Some(moved) = if_admissible(objective, moved)? {
                    bends.set_column(
                        i,
                        &((&self.gradient - moved.gradient) / (end - self.point[i])),
                    );
                    break;
                }
            }
        }
        Ok(definite(&bends))
    }
}

/// A result, with the error of an inadmissible point turned to `None`.
pub(super) fn if_admissible<O: Objective, T>(
    objective: &O,
    result: Result<Option<T>, O::Error>,
) -> Result<Option<T>, O::Error> {
    result.or_else(|error| if objective.is_inadmissible(&error) { Ok(None) } else { Err(error) })
}

/// The symmetric part with its eigenvalues made positive, so that Newton's step rises at a saddle
/// too. They are taken at a unit diagonal, so the coordinates' units do not matter.
fn definite(bends: &DMatrix<f64>) -> DMatrix<f64> {
    /// Far more sweeps for each eigenvalue than any finite matrix needs.
    const SWEEPS: usize = 100;
    let scales = bends.map_diagonal(|own| if own.is_normal() { own.abs().sqrt() } else { 1.0 });
    let scales = &scales * scales.transpose();
    let scaled = (bends + bends.transpose()).component_div(&scales) * 0.5;
    let eigen = (!scaled.is_empty())
        .then(|| scaled.try_symmetric_eigen(f64::EPSILON, SWEEPS * bends.nrows()));
    let Some(mut eigen) = eigen.flatten() else {
        return DMatrix::from_diagonal(&scales.diagonal());
    };
    eigen.eigenvalues.apply(|value| *value = value.abs().max(FLATTEST));
    eigen.recompose().component_mul(&scales)
}
