//! Exact derivatives of a function that is written for any [`Scalar`].

use nalgebra::{DMatrix, DVector};

pub use crate::dual::Dual;
use crate::error::{Error, Result, check_count};
use crate::scalar::{FirstOrder, Scalar, SecondOrder};

/// A function from vectors to vectors. It is a trait because a closure cannot be generic.
///
/// ```
/// use dtsm_numerics::derivative::{VectorFunction, linearize};
/// use dtsm_numerics::{Error, Scalar};
///
/// struct Product;
/// impl VectorFunction for Product {
///     type Error = Error;
///     fn evaluate<T: Scalar>(&self, x: &[T]) -> Result<Vec<T>, Error> {
///         Ok(vec![x[0] * x[1]])
///     }
/// }
/// assert_eq!(linearize(&Product, &[2.0, 3.0])?.jacobian.as_slice(), [3.0, 2.0]);
/// # Ok::<(), Error>(())
/// ```
pub trait VectorFunction {
    /// The function's own error.
    type Error: From<Error>;

    /// The function's value at `point`.
    ///
    /// # Errors
    /// Whatever keeps the function from being defined there.
    fn evaluate<T: Scalar>(&self, point: &[T]) -> Result<Vec<T>, Self::Error>;
}

/// A function's value and first derivatives at a point.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Linearization {
    /// The value.
    pub value: DVector<f64>,
    /// The derivatives, with a row for each output and a column for each input.
    pub jacobian: DMatrix<f64>,
}

/// Differentiates a function at `point`, by one evaluation for every ten inputs.
///
/// # Errors
/// The function's own, or if the number of its outputs varies.
pub fn linearize<F: VectorFunction>(
    function: &F,
    point: &[f64],
) -> Result<Linearization, F::Error> {
    // Ten serve a usual three-factor model, but a lane costs the same whether or not it is used.
    match point.len() {
        ..=4 => linearize_by::<4, F>(function, point),
        _ => linearize_by::<10, F>(function, point),
    }
}

fn linearize_by<const LANES: usize, F: VectorFunction>(
    function: &F,
    point: &[f64],
) -> Result<Linearization, F::Error> {
    let mut result: Option<Linearization> = None;
    for first in (0..point.len().max(1)).step_by(LANES) {
        let lanes = LANES.min(point.len() - first);
        let mut seeded: Vec<_> = point.iter().map(|&x| FirstOrder::<LANES>::from_re(x)).collect();
        for lane in 0..lanes {
            seeded[first + lane] = seeded[first + lane].derivative(lane);
        }
        let outputs = function.evaluate(&seeded)?;
        let Linearization { value, jacobian } = result.get_or_insert_with(|| Linearization {
            value: DVector::from_iterator(outputs.len(), outputs.iter().map(|y| y.re)),
            jacobian: DMatrix::zeros(outputs.len(), point.len()),
        });
        check_count("outputs", outputs.len(), value.len())?;
        for (row, output) in outputs.iter().enumerate() {
            if let Some(derivatives) = &output.eps.0 {
                for lane in 0..lanes {
                    jacobian[(row, first + lane)] = derivatives[lane];
                }
            }
        }
    }
    Ok(result.expect("the loop runs at least once"))
}

/// The second derivative d′Hd of each output along the direction d.
///
/// # Errors
/// The function's own, or if `direction` and `point` differ in length.
pub fn curvature_along<F: VectorFunction>(
    function: &F,
    point: &[f64],
    direction: &[f64],
) -> Result<DVector<f64>, F::Error> {
    check_count("entries in the direction", direction.len(), point.len())?;
    let seeded: Vec<_> =
        point.iter().zip(direction).map(|(&x, &d)| SecondOrder::new(x, d, 0.0)).collect();
    let outputs = function.evaluate(&seeded)?;
    Ok(DVector::from_iterator(outputs.len(), outputs.iter().map(|y| y.v2)))
}

/// How many orders of derivative a scalar carries: none for `f64`.
#[inline]
pub const fn order<T: Scalar>() -> u32 {
    T::ORDER
}

/// The sum of the magnitudes of a number and its derivatives. Where that is zero, a product with
/// the number can be skipped.
#[inline]
pub fn magnitude<T: Scalar>(number: T) -> f64 {
    number.size()
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    struct Medley;

    impl VectorFunction for Medley {
        type Error = Error;

        fn evaluate<T: Scalar>(&self, x: &[T]) -> Result<Vec<T>> {
            let sum: T = x.iter().copied().sum();
            Ok(vec![x[0].exp() * x[11].ln(), sum.sqrt() / x[3].powi(3), x[8].exp_m1().powi(-2)])
        }
    }

    #[test]
    fn derivatives_match_differences_across_chunks() {
        let point: Vec<f64> = (1..=12).map(|i| 0.3 + 0.1 * f64::from(i)).collect();
        let jacobian = linearize(&Medley, &point).unwrap().jacobian;
        for input in 0..point.len() {
            let at = |shift: f64| {
                let mut moved = point.clone();
                moved[input] += shift;
                DVector::from(Medley.evaluate(&moved).unwrap())
            };
            let h = 1e-4;
            let slope = (at(h) - at(-h)) / (2.0 * h);
            assert_relative_eq!(jacobian.column(input).into_owned(), slope, max_relative = 1e-6);
            let axis: Vec<f64> = (0..12).map(|i| f64::from(i == input)).collect();
            let bend = (at(h) + at(-h) - at(0.0) * 2.0) / (h * h);
            let exact = curvature_along(&Medley, &point, &axis).unwrap();
            assert_relative_eq!(exact, bend, max_relative = 1e-4, epsilon = 1e-6);
        }
    }
}
