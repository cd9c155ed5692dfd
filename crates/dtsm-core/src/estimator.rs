use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use crate::curve::interpolation_matrix;
use crate::error::{Error, Result};
use crate::gaussian::Gaussian;
use crate::panel::Panel;

/// Anything that makes a fitted value of a history. Backtests and forecast evaluations call it
/// once for each window.
///
/// ```
/// use dtsm_core::{Curve, Estimator, Panel, Result};
///
/// struct LastCurve;
///
/// impl Estimator for LastCurve {
///     type Fit = Curve;
///
///     fn estimate(&self, history: &Panel) -> Result<Curve> {
///         Ok(history.last_curve())
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    note = "a `GaussianModel` becomes an estimator by `MaximumLikelihood::new(model)`"
)]
pub trait Estimator: Send + Sync {
    /// The fitted value.
    type Fit;

    /// Estimates on `history`, leaving out what only a reader needs, such as standard errors.
    ///
    /// # Errors
    /// If the history is too short or degenerate, or the estimate cannot be computed.
    fn estimate(&self, history: &Panel) -> Result<Self::Fit>;

    /// The fit to the history up to each of its dates, if one pass gives them all. It spares an
    /// evaluation of forecasts its estimation in each window. The default has none.
    fn estimate_on_each_date(&self, history: &Panel) -> Option<Vec<Self::Fit>> {
        let _ = history;
        None
    }

    /// Whether it condenses a history itself, as into each month's means, and so must be handed
    /// every observed date in place of a sample of them.
    fn needs_every_date(&self) -> bool {
        false
    }

    /// The yields that a fit to `history` describes and forecasts. The default is that history.
    ///
    /// # Errors
    /// If the history cannot give them.
    fn modelled_yields(&self, history: &Panel) -> Result<Panel> {
        Ok(history.clone())
    }
}

/// The risk of yields as a hedger sees it: common factors, and independent noise at each
/// maturity.
pub trait FactorRisk: Send + Sync {
    /// The maturities on which the model was estimated, ascending.
    fn maturities(&self) -> &[f64];

    /// The loadings B, with a row for each of those maturities and a column for each factor.
    fn loadings(&self) -> DMatrix<f64>;

    /// The variance of each maturity's own surprise over the next `horizon` years.
    ///
    /// # Errors
    /// If the horizon is negative or not finite.
    fn idiosyncratic_variances(&self, horizon: f64) -> Result<DVector<f64>>;

    /// The mean and covariance of the factors' change over the next `horizon` years.
    ///
    /// # Errors
    /// If the horizon is negative or not finite, or the result overflows.
    fn factor_change(&self, horizon: f64) -> Result<Gaussian>;

    /// The model's own loadings at any maturities. The default interpolates.
    ///
    /// # Errors
    /// If a maturity is negative or not finite.
    fn loadings_at(&self, maturities: &[f64]) -> Result<DMatrix<f64>> {
        let loadings = self.loadings();
        crate::check::count("rows of loadings", loadings.nrows(), self.maturities().len())?;
        Ok(interpolation_matrix(self.maturities(), maturities)? * loadings)
    }

    /// The model's own yields on its last date, at any maturities. The default has none.
    ///
    /// # Errors
    /// If the model has no formula for them, or a maturity is negative or not finite.
    fn last_yields(&self, maturities: &[f64]) -> Result<DVector<f64>> {
        let _ = maturities;
        Err(Error::invalid_input("the model gives no yields beyond its own maturities"))
    }

    /// Whether the search behind the estimate converged.
    fn converged(&self) -> bool {
        true
    }
}

macro_rules! through_pointers {
    ($($pointer:ty),*) => {$(
        impl<T: Estimator + ?Sized> Estimator for $pointer {
            type Fit = T::Fit;

            fn estimate(&self, history: &Panel) -> Result<Self::Fit> {
                T::estimate(self, history)
            }

            fn estimate_on_each_date(&self, history: &Panel) -> Option<Vec<Self::Fit>> {
                T::estimate_on_each_date(self, history)
            }

            fn needs_every_date(&self) -> bool {
                T::needs_every_date(self)
            }

            fn modelled_yields(&self, history: &Panel) -> Result<Panel> {
                T::modelled_yields(self, history)
            }
        }

        impl<T: FactorRisk + ?Sized> FactorRisk for $pointer {
            fn maturities(&self) -> &[f64] {
                T::maturities(self)
            }

            fn loadings(&self) -> DMatrix<f64> {
                T::loadings(self)
            }

            fn idiosyncratic_variances(&self, horizon: f64) -> Result<DVector<f64>> {
                T::idiosyncratic_variances(self, horizon)
            }

            fn factor_change(&self, horizon: f64) -> Result<Gaussian> {
                T::factor_change(self, horizon)
            }

            fn loadings_at(&self, maturities: &[f64]) -> Result<DMatrix<f64>> {
                T::loadings_at(self, maturities)
            }

            fn last_yields(&self, maturities: &[f64]) -> Result<DVector<f64>> {
                T::last_yields(self, maturities)
            }

            fn converged(&self) -> bool {
                T::converged(self)
            }
        }
    )*};
}
through_pointers!(&T, Box<T>, Arc<T>);
