use dtsm_numerics::Scalar;

use crate::check;
use crate::dynamics::Sde;
use crate::error::Result;
use crate::panel::Panel;
use crate::parameter::Parameter;
use crate::state_space::StateSpace;

/// The least variance that measurement noise may have. Without one, a likelihood can run off to
/// fit a single maturity exactly.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum NoiseFloor {
    /// A share of each maturity's sample variance.
    ShareOfVariance(f64),
    /// A standard deviation, in the units of the yields.
    StandardDeviation(f64),
}

/// A linear Gaussian model of yields, for estimation by the Kalman filter.
///
/// Two methods are required. They are generic over [`Scalar`], which gives exact gradients with
/// no derivative written by hand.
///
/// ```
/// use dtsm_core::nalgebra::{DMatrix, dmatrix, dvector};
/// use dtsm_core::{GaussianModel, Parameter, Result, Scalar, Sde, StateSpace, unpack};
///
/// /// Every yield is one level, which reverts to its mean.
/// struct Flat;
///
/// impl GaussianModel for Flat {
///     fn parameters(&self) -> Vec<Parameter> {
///         vec![Parameter::real("mean"), Parameter::positive("speed"), Parameter::positive("volatility")]
///     }
///     fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
///         let [mean, speed, volatility] = unpack(values)?;
///         let level = Sde::reverting_to(dvector![mean], dmatrix![speed], dmatrix![volatility])?;
///         StateSpace::new(DMatrix::from_element(maturities.len(), 1, T::one()), level)
///     }
/// }
///
/// assert_eq!(Flat.state_space(&[0.04, 0.3, 0.01], &[1.0, 10.0])?.states(), 1);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
pub trait GaussianModel: Send + Sync + 'static {
    /// The parameters, in the order in which the other methods take their values.
    fn parameters(&self) -> Vec<Parameter>;

    /// The state space at these `values` of the parameters, with a row of loadings for each
    /// maturity. A maturity may be zero.
    ///
    /// # Errors
    /// [`Error::inadmissible`](crate::Error::inadmissible) makes a search step back. Any other
    /// error ends the fit and reaches its caller.
    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>>;

    /// Values at which to start searches, most promising first. The default combines each
    /// parameter's own [starts](Parameter::starts).
    ///
    /// # Errors
    /// If the history cannot suggest any.
    fn starts(&self, history: &Panel) -> Result<Vec<Vec<f64>>> {
        let _ = history;
        Ok(Parameter::start_grid(&self.parameters()))
    }

    /// The states' dynamics under the pricing measure, if the model is free of arbitrage. They
    /// give prices of risk and risk-neutral scenarios. The default is `None`.
    ///
    /// # Errors
    /// As for [`state_space`](Self::state_space).
    fn risk_neutral(&self, values: &[f64]) -> Result<Option<Sde>> {
        let _ = values;
        Ok(None)
    }

    /// Maps the coordinates in which a search moves to the parameters' values, so that a
    /// condition such as stationarity holds by construction. Each coordinate has the range of the
    /// parameter in its place. The default is the identity, as it is when a parameter is fixed or
    /// bounded.
    ///
    /// # Errors
    /// As for [`state_space`](Self::state_space).
    fn constrain<T: Scalar>(&self, coordinates: &[T]) -> Result<Vec<T>> {
        check::defined("a coordinate", coordinates).map(|()| coordinates.to_vec())
    }

    /// The inverse of [`constrain`](Self::constrain).
    ///
    /// # Errors
    /// Inadmissible if no coordinates give these values.
    fn unconstrain(&self, values: &[f64]) -> Result<Vec<f64>> {
        check::defined("a parameter", values).map(|()| values.to_vec())
    }

    /// The floor on measurement noise. The default is a standard deviation of 0.01 basis point.
    fn noise_floor(&self) -> NoiseFloor {
        NoiseFloor::StandardDeviation(1e-6)
    }
}
