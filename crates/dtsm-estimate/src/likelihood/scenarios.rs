use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Dynamics, Result, check, limits};
use dtsm_transition::{Shocks, Transition};

use super::fit::Fit;
use super::term_structure::{Measure, TermStructure};

/// The design of a set of simulated paths of the whole curve.
///
/// ```
/// use dtsm_estimate::{Measure, Scenarios};
///
/// // Monthly steps for five years, to give to any fit that is a `Simulator`.
/// let design = Scenarios::new(&[2.0, 10.0], 60).step(1.0 / 12.0).paths(500).measure(Measure::RiskNeutral);
/// assert_eq!(design.maturities(), [2.0, 10.0]);
/// ```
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
    /// The states, with a column for each.
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    pub states: DMatrix<f64>,
    /// exp(−∫r dt), simulated exactly; `None` for a nonlinear model or one in discrete time.
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    pub discount_factors: Option<DVector<f64>>,
}

/// Paths that are made as they are asked for, so that memory does not grow with their number.
pub type Paths<'a> = Box<dyn Iterator<Item = Result<Scenario>> + 'a>;

/// A fit that can simulate curves from its last date.
pub trait Simulator {
    /// The paths. A model in discrete time steps by its own period.
    ///
    /// # Errors
    /// If a maturity is invalid, the steps are too many, or the model lacks the measure.
    fn paths<'a>(&'a self, scenarios: &'a Scenarios) -> Result<Paths<'a>>;
}

impl Scenario {
    /// A path of yields and states, and perhaps of discount factors.
    ///
    /// # Errors
    /// If their lengths differ, or a number has overflowed.
    pub fn new(
        yields: DMatrix<f64>,
        states: DMatrix<f64>,
        discount_factors: Option<DVector<f64>>,
    ) -> Result<Self> {
        let lengths = discount_factors.iter().map(DVector::len).chain([states.nrows()]);
        lengths
            .into_iter()
            .try_for_each(|length| check::count("steps of a path", length, yields.nrows()))?;
        check::no_overflow(
            "a scenario",
            yields.iter().chain(&states).chain(discount_factors.iter().flatten()),
        )?;
        Ok(Self { yields, states, discount_factors })
    }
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

    /// The maturities of the yields.
    pub fn maturities(&self) -> &[f64] {
        &self.maturities
    }

    /// The measure that was set.
    pub fn chosen_measure(&self) -> Measure {
        self.measure
    }

    /// The paths that `draw` makes, each of some steps from its own source of shocks.
    ///
    /// # Errors
    /// If one path would be too large.
    pub fn drawn_by<'a>(
        &self,
        mut draw: impl FnMut(usize, &mut Shocks) -> Result<Scenario> + 'a,
    ) -> Result<Paths<'a>> {
        let &Self { steps, seed, paths, .. } = self;
        check::at_most("steps", steps, limits::STEPS)?;
        check::at_most(
            "simulated numbers",
            steps.saturating_mul(self.maturities.len()),
            limits::SIMULATED_VALUES,
        )?;
        Ok(Box::new(
            (0..paths as u64).map(move |path| draw(steps, &mut Shocks::stream(seed, path))),
        ))
    }
}

impl TermStructure {
    /// Simulates curves from a state. Each step is exact, however long.
    ///
    /// # Errors
    /// If the state or a maturity is invalid, the paths would hold more than
    /// [`limits::SIMULATED_VALUES`] numbers, or the model lacks the measure.
    pub fn simulate(&self, state: &DVector<f64>, scenarios: &Scenarios) -> Result<Vec<Scenario>> {
        let &Scenarios { ref maturities, steps, paths, .. } = scenarios;
        let size = paths.saturating_mul(steps.saturating_add(10));
        let size = size.saturating_mul(maturities.len() + 1);
        check::at_most("simulated numbers", size, limits::SIMULATED_VALUES)?;
        self.paths(state, scenarios)?.collect()
    }

    fn paths(&self, state: &DVector<f64>, scenarios: &Scenarios) -> Result<Paths<'static>> {
        let &Scenarios { ref maturities, step, measure, .. } = scenarios;
        self.yields(state, maturities)?;
        let (space, count) = (self.state_space(maturities)?, state.len());
        let (transition, start) = match (space.dynamics(), measure) {
            (Dynamics::Discrete(var), Measure::RealWorld) => {
                (Transition::of_var(var)?, state.clone())
            }
            _ => (Transition::exact(&self.with_accrual(measure)?, step)?, state.push(0.0)),
        };
        let loadings = space.loadings().transpose();
        scenarios.drawn_by(move |steps, shocks| {
            let path = transition.simulate(&start, steps, shocks)?;
            let states = path.columns(0, count).into_owned();
            let yields =
                (&states * &loadings).map_with_location(|_, j, value| value + space.intercept()[j]);
            let discount_factors =
                (path.ncols() > count).then(|| path.column(count).map(|accrued| (-accrued).exp()));
            Scenario::new(yields, states, discount_factors)
        })
    }
}

impl Simulator for Fit {
    fn paths<'a>(&'a self, scenarios: &'a Scenarios) -> Result<Paths<'a>> {
        self.term_structure().paths(self.last_state()?, scenarios)
    }
}
