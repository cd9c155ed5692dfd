//! What a Gaussian model says at given parameters: premia, prices of risk and scenarios.

use std::sync::Arc;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Dynamics, Error, GaussianModel, Result, Sde, StateSpace, check};
use dtsm_numerics::linear::Span;
use dtsm_transition::Transition;

use super::model::AnyModel;

/// The probabilities under which states move.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// Those of the data, for risk and planning.
    #[default]
    RealWorld,
    /// Those under which prices are expected discounted payoffs.
    RiskNeutral,
}

/// A [`GaussianModel`] at given values of its parameters, estimated or not.
#[derive(Clone, Debug)]
pub struct TermStructure {
    pub(super) model: Arc<dyn AnyModel>,
    pub(super) values: Vec<f64>,
}

/// Yields split into two parts that add up to them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Decomposition {
    /// The mean of the short rate up to each maturity, as expected in the real world.
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    pub expected_short_rate: DVector<f64>,
    /// The rest of each yield, which includes its convexity.
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    pub term_premium: DVector<f64>,
}

/// A curve split by the kind of state behind it. The two parts add up to its yields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct CurveParts {
    /// The part that the stochastic states explain.
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    pub stochastic: DVector<f64>,
    /// The intercept, and the part that the deterministic states explain.
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    pub deterministic: DVector<f64>,
}

/// The prices of risk λ(x) = λ₀ + Λx. The real-world drift exceeds the risk-neutral one by Σλ, so
/// a shock that raises yields has a negative price where bonds earn a premium.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct PricesOfRisk {
    /// λ₀, with an entry for each shock.
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    pub constant: DVector<f64>,
    /// Λ, with a row for each shock and a column for each state.
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    pub slope: DMatrix<f64>,
}

impl TermStructure {
    /// The model at these values, in the order of its parameters.
    ///
    /// # Errors
    /// If they are too many or too few, out of range, or inadmissible.
    pub fn new(model: impl GaussianModel, values: &[f64]) -> Result<Self> {
        let parameters = model.parameters();
        check::count("parameter values", values.len(), parameters.len())?;
        parameters.iter().zip(values).try_for_each(|(parameter, &value)| parameter.check(value))?;
        let structure = Self { model: Arc::new(model), values: values.to_vec() };
        structure.state_space(&[1.0])?;
        Ok(structure)
    }

    /// The state space of the yields at any maturities.
    ///
    /// # Errors
    /// If there is no maturity, or one is negative or not finite.
    pub fn state_space(&self, maturities: &[f64]) -> Result<StateSpace> {
        check::at_least("maturities", maturities.len(), 1)?;
        check::maturities(maturities)?;
        self.model.state_space(&self.values, maturities).map(StateSpace::without_series)
    }

    /// The yields at a state.
    ///
    /// # Errors
    /// If the state has the wrong size or is not finite, or a maturity is invalid.
    pub fn yields(&self, state: &DVector<f64>, maturities: &[f64]) -> Result<DVector<f64>> {
        let CurveParts { stochastic, deterministic } = self.curve_parts(state, maturities)?;
        Ok(stochastic + deterministic)
    }

    /// Splits the curve at a state into its stochastic and deterministic parts.
    ///
    /// # Errors
    /// As for [`yields`](Self::yields).
    pub fn curve_parts(&self, state: &DVector<f64>, maturities: &[f64]) -> Result<CurveParts> {
        let space = self.state_space(maturities)?;
        check::count("states", state.len(), space.states())?;
        check::finite("a state", state)?;
        let (loadings, split) = (space.loadings(), space.stochastic_states());
        let stochastic = loadings.columns_range(..split) * state.rows_range(..split);
        let deterministic = space.intercept() + loadings * state - &stochastic;
        check::no_overflow("a curve", &deterministic)?;
        Ok(CurveParts { stochastic, deterministic })
    }

    /// Splits the yields at a state into the expected short rate and the term premium.
    ///
    /// # Errors
    /// As for [`yields`](Self::yields), or if the model is in discrete time.
    pub fn decompose(&self, state: &DVector<f64>, maturities: &[f64]) -> Result<Decomposition> {
        let (yields, accruing) =
            (self.yields(state, maturities)?, self.with_accrual(Measure::RealWorld)?);
        let expected = |&maturity: &f64| {
            if maturity == 0.0 {
                return Ok(self.yields(state, &[0.0])?[0]);
            }
            let step = Transition::exact(&accruing, maturity)?;
            Ok((step.matrix() * state.push(0.0) + step.intercept())[state.len()] / maturity)
        };
        let expected_short_rate =
            DVector::from(maturities.iter().map(expected).collect::<Result<Vec<f64>>>()?);
        let term_premium = yields - &expected_short_rate;
        check::no_overflow("a term premium", &term_premium)?;
        Ok(Decomposition { expected_short_rate, term_premium })
    }

    /// The prices of risk that the two measures' drifts imply.
    ///
    /// # Errors
    /// If the model is not free of arbitrage, or its drifts differ where no shock reaches.
    pub fn prices_of_risk(&self) -> Result<PricesOfRisk> {
        let (real, neutral) =
            (self.dynamics(Measure::RealWorld)?, self.dynamics(Measure::RiskNeutral)?);
        let states = real.states();
        let mut gaps =
            (neutral.mean_reversion() - real.mean_reversion()).insert_column(states, 0.0);
        gaps.set_column(states, &(real.drift_intercept() - neutral.drift_intercept()));
        let shocks = Span::new(real.volatility(), 1e-14);
        if shocks.residual(&gaps).amax() > 1e-9 * gaps.amax() {
            return Err(Error::inadmissible(
                "the two measures' drifts differ in a direction that no shock moves",
            ));
        }
        let prices = shocks.solve(&gaps);
        check::no_overflow("a price of risk", &prices)?;
        Ok(PricesOfRisk {
            constant: prices.column(states).into_owned(),
            slope: prices.remove_column(states),
        })
    }

    /// The state's diffusion under a measure.
    ///
    /// # Errors
    /// If the model is in discrete time, or claims no risk-neutral dynamics.
    pub fn dynamics(&self, measure: Measure) -> Result<Sde> {
        let Dynamics::Continuous(real) = self.state_space(&[1.0])?.dynamics().clone() else {
            return Err(Error::invalid_input(
                "a model in discrete time has no short rate to accrue or discount by",
            ));
        };
        if measure == Measure::RealWorld {
            return Ok(real);
        }
        let neutral = self.model.risk_neutral(&self.values)?;
        let neutral = neutral.ok_or_else(|| {
            Error::invalid_input(
                "the model has no risk-neutral dynamics: it is not free of arbitrage",
            )
        })?;
        check::count("risk-neutral states", neutral.states(), real.states())?;
        Ok(neutral)
    }

    /// The state's diffusion, with the integral of the short rate as one more state.
    pub(super) fn with_accrual(&self, measure: Measure) -> Result<Sde> {
        let (sde, short) = (self.dynamics(measure)?, self.state_space(&[0.0])?);
        let states = sde.states();
        let mut reversion = sde.mean_reversion().clone().resize(states + 1, states + 1, 0.0);
        reversion.view_mut((states, 0), (1, states)).copy_from(&-short.loadings());
        Sde::new(
            sde.drift_intercept().push(short.intercept()[0]),
            reversion,
            sde.volatility().clone().insert_row(states, 0.0),
        )
    }
}
