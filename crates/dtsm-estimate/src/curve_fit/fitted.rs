use std::fmt;
use std::sync::Arc;

use dtsm_core::nalgebra::DVector;
use dtsm_core::{Curve, Result, check};

use crate::shape::AnyLoadings;

/// A sign that the data do not pin a curve's parameters down. The curve itself may still be good.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum CurveWarning {
    /// Two decays are within 15% of one another.
    NearlyEqualDecays,
    /// A decay is on a bound of its range.
    DecayOnBound,
    /// The loadings are nearly collinear, so the coefficients are large and cancel.
    LargeCoefficients,
    /// The curve's short rate is over three times any quoted yield, so below the shortest quote
    /// it is of no use. A cap on the fastest decay tames it.
    WildShortEnd,
    /// The fit to prices, or its robust weights, did not settle.
    NotConverged,
}

impl fmt::Display for CurveWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::NearlyEqualDecays => {
                "two decays are nearly equal, so their coefficients are weakly identified"
            }
            Self::DecayOnBound => "a decay is on its bound, so it is weakly identified",
            Self::LargeCoefficients => {
                "the loadings are nearly collinear, so the coefficients are weakly identified"
            }
            Self::WildShortEnd => {
                "below the shortest quote the curve runs wild, and must not be used"
            }
            Self::NotConverged => "the fit did not settle",
        })
    }
}

/// A shape fitted to one date's yields or prices.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct FittedCurve {
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) shape: Arc<dyn AnyLoadings>,
    pub(super) decays: Vec<f64>,
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    pub(super) coefficients: DVector<f64>,
    pub(super) errors: Vec<f64>,
    pub(super) warnings: Vec<CurveWarning>,
}

impl FittedCurve {
    /// The values of the shape's parameters.
    pub fn decays(&self) -> &[f64] {
        &self.decays
    }

    /// The coefficient of each loading.
    pub fn coefficients(&self) -> &[f64] {
        self.coefficients.as_slice()
    }

    /// Each quote's yield less the curve's, in the order of the quotes. For a bond, these are
    /// continuously compounded yields to maturity.
    pub fn errors(&self) -> &[f64] {
        &self.errors
    }

    /// The root mean square of the [`errors`](Self::errors), without weights.
    pub fn rmse(&self) -> f64 {
        DVector::from_row_slice(&self.errors).norm() / (self.errors.len() as f64).sqrt()
    }

    /// Signs of weak identification.
    pub fn warnings(&self) -> &[CurveWarning] {
        &self.warnings
    }

    /// The zero-coupon yields at some maturities.
    ///
    /// # Errors
    /// If there is no maturity, or one is negative or not finite.
    pub fn yields(&self, maturities: &[f64]) -> Result<Vec<f64>> {
        check::maturities(maturities)?;
        Ok((self.shape.at(&self.decays, maturities)? * &self.coefficients).data.into())
    }

    /// The curve at these maturities, interpolated between them, as a hedge takes it.
    ///
    /// # Errors
    /// If there is none, or one is negative, repeated or not finite.
    pub fn sample(&self, maturities: &[f64]) -> Result<Curve> {
        Curve::new(maturities.iter().copied().zip(self.yields(maturities)?))
    }

    /// The instantaneous forward rates at some maturities.
    ///
    /// # Errors
    /// If a maturity is negative or not finite.
    pub fn forwards(&self, maturities: &[f64]) -> Result<Vec<f64>> {
        check::maturities(maturities)?;
        let loadings = self.shape.forwards(&self.decays, maturities)?;
        check::count("forward loadings", loadings.ncols(), self.coefficients.len())?;
        Ok((loadings * &self.coefficients).data.into())
    }
}
