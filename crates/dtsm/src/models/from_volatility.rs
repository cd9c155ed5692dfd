use std::fmt;

use dtsm_consistency::ConsistentFamily;
use dtsm_core::{
    Error, ExpPoly, ForwardBasis, GaussianModel, NoiseFloor, Panel, Parameter, Result, Scalar, Sde,
    StateSpace, check,
};
use dtsm_estimate::{ChangeAnalysis, FactorAnalysis};

use super::BCH_FLOOR;

/// The model that a volatility function implies: the smallest consistent shape, with its
/// arbitrage-free dynamics.
///
/// Borup, Christensen and Hansen (2023) estimate such a model in three stages, which impose more
/// and more of it: [`factors`](Self::factors), [`changes`](Self::changes), and the filter, for
/// which it is a [`GaussianModel`]. Its parameters are the volatility's, and then a price of risk
/// for each shock.
///
/// ```
/// use dtsm::prelude::*;
///
/// let hull_white = FromVolatility::new(Hjm::HULL_WHITE)?;
/// println!("{}", hull_white.changes().fit(&dtsm::simulated_sample()?.weekly()?)?);
/// # Ok::<(), dtsm::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FromVolatility<V> {
    volatility: V,
    /// Values at which no term vanishes or merges with another by chance.
    generic: Vec<f64>,
    states: usize,
    shocks: usize,
    affine: bool,
}

impl<V: ForwardBasis + Clone> FromVolatility<V> {
    /// Derives the model from the response of forward rates to each shock.
    ///
    /// # Errors
    /// If the volatility is zero or undefined near its first starts, or its family is too large.
    pub fn new(volatility: V) -> Result<Self> {
        let parameters = volatility.basis_parameters();
        let start = Parameter::start_grid(&parameters).into_iter().next();
        let generic = nudged(
            &parameters,
            &start.ok_or_else(|| Error::invalid_input("a parameter has no start"))?,
        );
        let functions = volatility.basis(&generic)?;
        let states = ConsistentFamily::derive(&functions, &[])?.basis().len();
        Ok(Self { volatility, generic, states, shocks: functions.len(), affine: false })
    }

    /// Holds the deterministic states at their long-run levels, which makes the model affine.
    #[must_use]
    pub fn affine(self, affine: bool) -> Self {
        Self { affine, ..self }
    }

    /// The consistent shape. Its parameters are those of the volatility that move a decay.
    pub fn shape(&self) -> impl ForwardBasis + Clone + fmt::Debug + use<V> {
        let parameters = self.volatility.basis_parameters();
        let basis = |values: &[f64]| self.family(values).map(|family| family.basis().to_vec()).ok();
        let (base, moved) = (basis(&self.generic), nudged(&parameters, &self.generic));
        let matters = |&index: &usize| {
            basis(
                &[&self.generic[..index], &moved[index..=index], &self.generic[index + 1..]]
                    .concat(),
            ) != base
        };
        DerivedShape {
            decays: (0..parameters.len()).filter(matters).collect(),
            model: self.clone(),
        }
    }

    /// Stage one: factor analysis of yields, with the consistent shape imposed.
    pub fn factors(&self) -> FactorAnalysis {
        FactorAnalysis::with_shape(self.shape())
    }

    /// Stage two: factor analysis of slope-adjusted changes, which hedges the whole shape.
    pub fn changes(&self) -> ChangeAnalysis {
        ChangeAnalysis::new(self.volatility.clone()).hedging_shape(self.shape())
    }

    fn family<T: Scalar>(&self, values: &[T]) -> Result<ConsistentFamily<T>> {
        let family = ConsistentFamily::derive(&self.volatility.basis(values)?, &[])?;
        if family.basis().len() != self.states {
            return Err(Error::inadmissible(
                "two decays coincide, or a term of the volatility vanishes",
            ));
        }
        Ok(family)
    }
}

/// Each value moved a little, by a different amount, within its range.
fn nudged(parameters: &[Parameter], values: &[f64]) -> Vec<f64> {
    let nudge = |(number, (parameter, &value)): (u32, (&Parameter, &f64))| {
        let step = 0.0137 * f64::from(number).sqrt() * if value == 0.0 { 0.1 } else { value.abs() };
        if value + step <= parameter.upper() {
            value + step
        } else {
            (value - step).max(parameter.lower())
        }
    };
    (2..).zip(parameters.iter().zip(values)).map(nudge).collect()
}

impl<V: ForwardBasis + Clone> GaussianModel for FromVolatility<V> {
    fn parameters(&self) -> Vec<Parameter> {
        self.volatility
            .basis_parameters()
            .into_iter()
            .chain(Parameter::prices_of_risk(self.shocks))
            .collect()
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        check::count("parameter values", values.len(), self.generic.len() + self.shocks)?;
        let (own, prices) = values.split_at(self.generic.len());
        let space = self.family(own)?.state_space(prices, maturities)?;
        if self.affine { space.frozen() } else { Ok(space) }
    }

    fn starts(&self, _: &Panel) -> Result<Vec<Vec<f64>>> {
        let parameters = self.parameters();
        Ok(Parameter::start_grid(&parameters)
            .iter()
            .map(|start| nudged(&parameters, start))
            .collect())
    }

    fn risk_neutral(&self, values: &[f64]) -> Result<Option<Sde>> {
        super::at_no_price_of_risk(self, values, self.shocks)
    }

    fn noise_floor(&self) -> NoiseFloor {
        BCH_FLOOR
    }
}

#[derive(Clone)]
struct DerivedShape<V> {
    model: FromVolatility<V>,
    /// The volatility's parameters that are the shape's too.
    decays: Vec<usize>,
}

impl<V> fmt::Debug for DerivedShape<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DerivedShape").field("decays", &self.decays).finish_non_exhaustive()
    }
}

impl<V: ForwardBasis + Clone> ForwardBasis for DerivedShape<V> {
    fn basis_parameters(&self) -> Vec<Parameter> {
        let all = self.model.volatility.basis_parameters();
        self.decays.iter().map(|&index| all[index].clone()).collect()
    }

    fn basis<T: Scalar>(&self, decays: &[T]) -> Result<Vec<ExpPoly<T>>> {
        check::count("decays", decays.len(), self.decays.len())?;
        let mut values: Vec<T> = self.model.generic.iter().copied().map(T::from).collect();
        self.decays.iter().zip(decays).for_each(|(&index, &decay)| values[index] = decay);
        Ok(self.model.family(&values)?.basis().to_vec())
    }
}
