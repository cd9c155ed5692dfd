use dtsm_core::nalgebra::{self, dmatrix, dvector};
use dtsm_core::{
    ExpPoly, ForwardBasis, GaussianModel, Loadings, NoiseFloor, Parameter, Result, Scalar, Sde,
    Start, StateSpace, unpack,
};
use dtsm_curves::{AugmentedNelsonSiegel, ReducedAns};
use dtsm_estimate::ChangeAnalysis;

use super::BCH_FLOOR;

/// The ANS-extended Vasicek model of Borup, Christensen and Hansen (2023): their Proposition 2,
/// with a stochastic slope and two deterministic states, on the [`ReducedAns`] shape.
///
/// Its parameters are `decay`, `volatility` and `price_of_risk_1`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Vasicek {
    affine: bool,
}

impl Vasicek {
    /// The extended model.
    pub fn new() -> Self {
        Self::default()
    }

    /// Holds the deterministic states at their long-run levels, which gives Vasicek's own model.
    #[must_use]
    pub fn affine(self, affine: bool) -> Self {
        Self { affine }
    }

    /// The estimator from slope-adjusted changes, which hedges all four ANS loadings. Its decay
    /// may be negative, since it needs no stationary state.
    pub fn changes(self) -> ChangeAnalysis {
        ChangeAnalysis::new(Volatility).hedging_shape(AugmentedNelsonSiegel)
    }
}

impl GaussianModel for Vasicek {
    fn parameters(&self) -> Vec<Parameter> {
        let decay = Parameter::decay("decay").within(1e-3, 20.0).starts(&[0.02, 0.1, 0.5]);
        [decay, Parameter::volatility("volatility")]
            .into_iter()
            .chain(Parameter::prices_of_risk(1))
            .collect()
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        let [a, volatility, price_of_risk] = unpack(values)?;
        let (convexity, zero) = (volatility * volatility / a, T::zero());
        let dynamics = Sde::new(
            dvector![convexity + price_of_risk * volatility, zero, -convexity],
            dmatrix![a, -a, zero; zero, a, zero; zero, zero, a * 2.0],
            dmatrix![volatility; zero; zero],
        )?;
        let space = StateSpace::new(ReducedAns.loadings(&[a], maturities)?, dynamics)?
            .at_maturities(maturities)?
            .with_deterministic(2, Start::Unknown)?;
        if self.affine { space.frozen() } else { Ok(space) }
    }

    fn risk_neutral(&self, values: &[f64]) -> Result<Option<Sde>> {
        super::at_no_price_of_risk(self, values, 1)
    }

    fn noise_floor(&self) -> NoiseFloor {
        BCH_FLOOR
    }
}

struct Volatility;

impl ForwardBasis for Volatility {
    fn basis_parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::real("decay").within(-0.5, 20.0).starts(&[0.02, 0.5]),
            Parameter::volatility("volatility"),
        ]
    }

    fn basis<T: Scalar>(&self, values: &[T]) -> Result<Vec<ExpPoly<T>>> {
        let [decay, volatility] = unpack(values)?;
        Ok(vec![ExpPoly::exponential(decay) * volatility])
    }
}
