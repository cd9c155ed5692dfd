use dtsm_numerics::Scalar;
use nalgebra::DMatrix;

use crate::check;
use crate::error::Result;
use crate::exp_poly::ExpPoly;
use crate::parameter::Parameter;

/// Functions of maturity with free parameters: the loadings B(τ) of a curve y = B(τ)x, or the
/// volatilities of yields.
///
/// If they are averages of exponential polynomials, implement [`ForwardBasis`] instead.
///
/// ```
/// use dtsm_core::nalgebra::DMatrix;
/// use dtsm_core::{Loadings, Parameter, Result, Scalar, unpack};
///
/// /// One factor, whose effect fades like a hyperbola.
/// struct Hyperbola;
///
/// impl Loadings for Hyperbola {
///     fn parameters(&self) -> Vec<Parameter> {
///         vec![Parameter::decay("decay")]
///     }
///     fn loadings<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<DMatrix<T>> {
///         let [decay] = unpack(values)?;
///         Ok(DMatrix::from_fn(maturities.len(), 1, |row, _| (decay * maturities[row] + 1.0).recip()))
///     }
/// }
///
/// assert_eq!(Hyperbola.loadings(&[0.5], &[2.0])?[0], 0.5);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
pub trait Loadings: Send + Sync + 'static {
    /// The parameters, such as decays, on which the functions depend.
    fn parameters(&self) -> Vec<Parameter>;

    /// The functions at the given `values` of the parameters, with a row for each maturity and a
    /// column for each factor. A maturity may be zero.
    ///
    /// # Errors
    /// [`Error::inadmissible`](crate::Error::inadmissible) where they are not defined.
    fn loadings<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<DMatrix<T>>;

    /// The loadings of instantaneous forward rates, d(τB)/dτ. The default takes differences.
    ///
    /// # Errors
    /// Those of [`loadings`](Self::loadings).
    fn forward_loadings(&self, values: &[f64], maturities: &[f64]) -> Result<DMatrix<f64>> {
        const STEP: f64 = 1e-5;
        let at = |factor: f64| {
            let moved: Vec<f64> = maturities.iter().map(|maturity| maturity * factor).collect();
            Ok(self.loadings(values, &moved)? * factor)
        };
        let (above, below): (Result<DMatrix<f64>>, _) = (at(1.0 + STEP), at(1.0 - STEP));
        Ok((above? - below?) / (2.0 * STEP))
    }
}

/// Exponential polynomials with free parameters: the loadings of instantaneous forward rates on
/// each factor, or their volatilities. Each is also [`Loadings`], by averaging.
///
/// ```
/// use dtsm_core::{ExpPoly, ForwardBasis, Loadings, Parameter, Scalar};
///
/// struct LevelAndSlope;
///
/// impl ForwardBasis for LevelAndSlope {
///     fn basis_parameters(&self) -> Vec<Parameter> {
///         vec![Parameter::decay("decay")]
///     }
///     fn basis<T: Scalar>(&self, values: &[T]) -> dtsm_core::Result<Vec<ExpPoly<T>>> {
///         let [decay] = dtsm_core::unpack(values)?;
///         Ok(vec![ExpPoly::constant(T::one()), ExpPoly::exponential(decay)])
///     }
/// }
/// assert_eq!(LevelAndSlope.loadings(&[0.5], &[0.0])?.as_slice(), [1.0, 1.0]);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
pub trait ForwardBasis: Send + Sync + 'static {
    /// The parameters on which the functions depend.
    fn basis_parameters(&self) -> Vec<Parameter>;

    /// The function of each factor, at the given `values` of the parameters.
    ///
    /// # Errors
    /// If there are too many or too few values, or the functions are not defined at them.
    fn basis<T: Scalar>(&self, values: &[T]) -> Result<Vec<ExpPoly<T>>>;
}

impl<B: ForwardBasis> Loadings for B {
    fn parameters(&self) -> Vec<Parameter> {
        self.basis_parameters()
    }

    fn loadings<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<DMatrix<T>> {
        ExpPoly::yield_loadings(&self.basis(values)?, maturities)
    }

    fn forward_loadings(&self, values: &[f64], maturities: &[f64]) -> Result<DMatrix<f64>> {
        tabulate(&self.basis(values)?, maturities, |basis, maturities| {
            DMatrix::from_fn(maturities.len(), basis.len(), |row, factor| {
                basis[factor].at(maturities[row])
            })
        })
    }
}

impl<T: Scalar> ExpPoly<T> {
    /// The yield loadings of forward loadings: the [average](Self::average_to) of each function
    /// (in columns) to each maturity (in rows).
    ///
    /// # Errors
    /// If a maturity is negative, a number is not finite, or a loading overflows.
    pub fn yield_loadings(basis: &[Self], maturities: &[f64]) -> Result<DMatrix<T>> {
        tabulate(basis, maturities, Self::averages)
    }
}

fn tabulate<T: Scalar>(
    basis: &[ExpPoly<T>],
    maturities: &[f64],
    evaluate: impl Fn(&[ExpPoly<T>], &[f64]) -> DMatrix<T>,
) -> Result<DMatrix<T>> {
    check::maturities(maturities)?;
    basis.iter().try_for_each(ExpPoly::validate)?;
    let table = evaluate(basis, maturities);
    check::no_overflow("a loading", table.as_slice())?;
    Ok(table)
}
