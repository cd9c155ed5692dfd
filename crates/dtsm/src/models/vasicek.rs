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
///
/// ```
/// use dtsm::prelude::*;
///
/// println!("{}", Vasicek::new().fit(&dtsm::simulated_sample()?.monthly())?);
/// # Ok::<(), dtsm::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Vasicek {
    affine: bool,
    level: bool,
}

impl Vasicek {
    /// The extended model.
    pub fn new() -> Self {
        Self::default()
    }

    /// Holds the deterministic states at their long-run levels, which gives Vasicek's own model.
    #[must_use]
    pub fn affine(self, affine: bool) -> Self {
        Self { affine, ..self }
    }

    /// Adds a constant level as the last state, which a hedge then matches too. This is the filter
    /// on the whole [`AugmentedNelsonSiegel`] shape: Proposition 3 of Hansen (2020), chapter 1.
    ///
    /// The level is an unknown constant, so a simulation must be given its first state.
    #[must_use]
    pub fn level(self, level: bool) -> Self {
        Self { level, ..self }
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
        let space = if self.affine { space.frozen()? } else { space };
        if !self.level {
            return Ok(space);
        }
        // With a constant among them the states have no joint long run, so the slope's is given.
        let start = Start::Given {
            mean: dvector![(convexity + price_of_risk * volatility) / a],
            covariance: dmatrix![convexity / 2.0],
        };
        with_constant_level(&space)?.at_maturities(maturities)?.with_start(start)
    }

    fn risk_neutral(&self, values: &[f64]) -> Result<Option<Sde>> {
        super::at_no_price_of_risk(self, values, 1)
    }

    fn noise_floor(&self) -> NoiseFloor {
        BCH_FLOOR
    }
}

/// The space with one more deterministic state, which moves every yield alike and never changes.
fn with_constant_level<T: Scalar>(space: &StateSpace<T>) -> Result<StateSpace<T>> {
    let (dynamics, last, zero) = (space.dynamics(), space.states(), T::zero());
    let dynamics = Sde::new(
        dynamics.intercept().push(zero),
        dynamics.feedback().clone().resize(last + 1, last + 1, zero),
        dynamics.volatility().clone().insert_row(last, zero),
    )?;
    StateSpace::new(space.loadings().clone().insert_column(last, T::one()), dynamics)?
        .with_intercept(space.intercept().clone())?
        .with_deterministic(last + 1 - space.stochastic_states(), Start::Unknown)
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
