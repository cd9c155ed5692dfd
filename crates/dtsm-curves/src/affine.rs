use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Result, Scalar, Sde, StateSpace, check};
use dtsm_numerics::linear::linear_flow;

use crate::adjustment::affine_intercept;

/// Bond prices in a general Gaussian affine model: the short rate is r = δ₀ + δ′x, and the state
/// follows a linear diffusion under the pricing measure.
///
/// ```
/// use dtsm_core::nalgebra::{self, dmatrix, dvector};
/// use dtsm_core::Sde;
/// use dtsm_curves::AffinePricing;
///
/// let vasicek = Sde::reverting_to(dvector![0.05], dmatrix![0.3], dmatrix![0.01])?;
/// let pricing = AffinePricing::new(vasicek, 0.0, dvector![1.0])?;
/// assert!((pricing.loadings(&[10.0])?[0] - (1.0 - f64::exp(-3.0)) / 3.0).abs() < 1e-15);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct AffinePricing<T: Scalar = f64> {
    risk_neutral: Sde<T>,
    constant: T,
    weights: DVector<T>,
}

impl<T: Scalar> AffinePricing<T> {
    /// From the state's dynamics under the pricing measure, and the short rate's δ₀ and δ. The
    /// mean reversion may be any matrix.
    ///
    /// # Errors
    /// If there is not one weight for each state, or one is not finite.
    pub fn new(risk_neutral: Sde<T>, constant: T, weights: DVector<T>) -> Result<Self> {
        check::count(
            "short-rate weights, one for each state",
            weights.len(),
            risk_neutral.states(),
        )?;
        check::defined("a short-rate weight", weights.iter().chain([&constant]))?;
        Ok(Self { risk_neutral, constant, weights })
    }

    /// The state's dynamics under the pricing measure.
    pub fn risk_neutral(&self) -> &Sde<T> {
        &self.risk_neutral
    }

    /// δ₀.
    pub fn short_rate_constant(&self) -> T {
        self.constant
    }

    /// δ.
    pub fn short_rate_weights(&self) -> &DVector<T> {
        &self.weights
    }

    /// The yields' loadings (1/τ)·∫₀^τ e^(−Φ′s)δ ds, with a row for each maturity.
    ///
    /// # Errors
    /// If a maturity is invalid, or a loading overflows.
    pub fn loadings(&self, maturities: &[f64]) -> Result<DMatrix<T>> {
        check::maturities(maturities)?;
        let integrals = linear_flow(
            &self.risk_neutral.mean_reversion().transpose(),
            &self.weights,
            maturities,
        )?;
        Ok(integrals.map_with_location(|i, j, integral| {
            if maturities[i] > 0.0 { integral / maturities[i] } else { self.weights[j] }
        }))
    }

    /// The yields' intercept: δ₀, the effect of the drift, and the yield adjustment.
    ///
    /// # Errors
    /// If a maturity is invalid, or the result overflows.
    pub fn intercept(&self, maturities: &[f64]) -> Result<DVector<T>> {
        let (drift, volatility) =
            (self.risk_neutral.drift_intercept(), self.risk_neutral.volatility());
        Ok(affine_intercept(|points| self.loadings(points), Some(drift), volatility, maturities)?
            .add_scalar(self.constant))
    }

    /// The state space at some maturities, given the state's dynamics in the real world.
    ///
    /// # Errors
    /// If those have another number of states, a maturity is invalid, or a number overflows.
    pub fn state_space(&self, real_world: Sde<T>, maturities: &[f64]) -> Result<StateSpace<T>> {
        StateSpace::new(self.loadings(maturities)?, real_world)?
            .with_intercept(self.intercept(maturities)?)?
            .at_maturities(maturities)
    }
}
