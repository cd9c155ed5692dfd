use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Dynamics, Result, check, limits};
use dtsm_transition::{Shocks, Transition};

use super::term_structure::{Measure, TermStructure};

/// The design of a set of simulated paths of the whole curve.
#[derive(Clone, Debug, PartialEq)]
pub struct Scenarios {
    pub(crate) maturities: Vec<f64>,
    pub(crate) steps: usize,
    pub(crate) step: f64,
    pub(crate) paths: usize,
    pub(crate) measure: Measure,
    pub(crate) seed: u64,
}

/// One path, with a row for today and one for each step.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Scenario {
    /// The yields, with a column for each maturity.
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    pub yields: DMatrix<f64>,
    /// exp(−∫r dt), simulated exactly; `None` for a nonlinear model or one in discrete time.
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    pub discount_factors: Option<DVector<f64>>,
}

impl Scenarios {
    /// A thousand real-world paths of the yields at these maturities, over some monthly steps.
    pub fn new(maturities: &[f64], steps: usize) -> Self {
        Self {
            maturities: maturities.to_vec(),
            steps,
            step: 1.0 / 12.0,
            paths: 1000,
            measure: Measure::RealWorld,
            seed: 0,
        }
    }

    /// Sets the years in a step. A model in discrete time always steps by its own period.
    #[must_use]
    pub fn step(self, years: f64) -> Self {
        Self { step: years, ..self }
    }

    /// Sets the number of paths. Asking for more leaves the first ones as they were.
    #[must_use]
    pub fn paths(self, paths: usize) -> Self {
        Self { paths, ..self }
    }

    /// Sets the measure.
    #[must_use]
    pub fn measure(self, measure: Measure) -> Self {
        Self { measure, ..self }
    }

    /// Sets the seed.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

impl TermStructure {
    /// Simulates curves from a state. Each step is exact, however long.
    ///
    /// # Errors
    /// If the state or a maturity is invalid, the paths would hold more than
    /// [`limits::SIMULATED_VALUES`] numbers, or the model lacks the measure.
    pub fn simulate(&self, state: &DVector<f64>, scenarios: &Scenarios) -> Result<Vec<Scenario>> {
        let &Scenarios { ref maturities, steps, step, paths, measure, seed } = scenarios;
        let size =
            paths.saturating_mul(steps.saturating_add(10)).saturating_mul(maturities.len() + 1);
        check::at_most("simulated numbers", size, limits::SIMULATED_VALUES)?;
        self.yields(state, maturities)?;
        let (space, states) = (self.state_space(maturities)?, state.len());
        let (transition, start) = match (space.dynamics(), measure) {
            (Dynamics::Discrete(var), Measure::RealWorld) => {
                (Transition::of_var(var)?, state.clone())
            }
            _ => (Transition::exact(&self.with_accrual(measure)?, step)?, state.push(0.0)),
        };
        let loadings = space.loadings().transpose();
        let scenario = |number: usize| {
            let path =
                transition.simulate(&start, steps, &mut Shocks::stream(seed, number as u64))?;
            let yields = (path.columns(0, states) * &loadings)
                .map_with_location(|_, j, value| value + space.intercept()[j]);
            let discount_factors = (path.ncols() > states)
                .then(|| path.column(states).map(|accrued| (-accrued).exp()));
            check::no_overflow(
                "a scenario",
                yields.iter().chain(discount_factors.iter().flatten()),
            )?;
            Ok(Scenario { yields, discount_factors })
        };
        (0..paths).map(scenario).collect()
    }
}
