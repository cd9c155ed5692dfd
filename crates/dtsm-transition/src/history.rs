use dtsm_core::nalgebra::DVector;
use dtsm_core::{Date, Error, Frequency, Panel, Result, StateSpace, check, limits};

use crate::{Shocks, Transition, first_state};

/// Simulates a history of yields from a state space.
///
/// ```
/// use dtsm_core::nalgebra::{self, dmatrix, dvector};
/// use dtsm_core::{Sde, StateSpace};
///
/// let level = Sde::reverting_to(dvector![0.04], dmatrix![0.3], dmatrix![0.01])?;
/// let simulation = dtsm_transition::Simulation::new(StateSpace::new(dmatrix![1.0; 1.0], level)?, &[2.0, 10.0]);
/// assert_eq!(simulation.noise(&[5e-4]).seed(7).history(52)?.dates().len(), 52);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Simulation {
    space: StateSpace,
    maturities: Vec<f64>,
    noise: Vec<f64>,
    frequency: Frequency,
    first_state: Option<DVector<f64>>,
    seed: u64,
}

impl Simulation {
    /// A weekly history without noise, at the maturities of the state space's rows. It starts
    /// on the first Wednesday of 2000, from a draw of each block's [`Start`](dtsm_core::Start). One
    /// that is unknown or diffuse is drawn from its stationary distribution, if it has one.
    pub fn new(space: StateSpace, maturities: &[f64]) -> Self {
        let (maturities, noise) = (maturities.to_vec(), vec![0.0]);
        Self { space, maturities, noise, frequency: Frequency::Weekly, first_state: None, seed: 0 }
    }

    /// Sets the standard deviation of measurement noise: one for all, or one for each maturity
    /// and then each series.
    #[must_use]
    pub fn noise(self, noise: &[f64]) -> Self {
        Self { noise: noise.to_vec(), ..self }
    }

    /// Sets how often yields are observed.
    #[must_use]
    pub fn frequency(self, frequency: Frequency) -> Self {
        Self { frequency, ..self }
    }

    /// Starts from this state, whatever the state space says.
    #[must_use]
    pub fn first_state(self, state: &[f64]) -> Self {
        Self { first_state: Some(DVector::from_row_slice(state)), ..self }
    }

    /// Sets the seed.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// A history of this many dates.
    ///
    /// # Errors
    /// If a size is wrong or beyond the [limits], or no first state is given to states that have
    /// neither a given start nor a stationary distribution.
    pub fn history(&self, dates: usize) -> Result<Panel> {
        let count = self.space.loadings().nrows();
        check::count("maturities", self.maturities.len(), self.space.yield_rows())?;
        check::count(
            "standard deviations of noise",
            self.noise.len(),
            if self.noise.len() == 1 { 1 } else { count },
        )?;
        check::at_least("dates", dates, 1)?;
        check::at_most("simulated yields", dates.saturating_mul(count), limits::SIMULATED_VALUES)?;
        let period = self
            .frequency
            .period()
            .ok_or_else(|| Error::invalid_input("the frequency must be regular"))?;
        let first = Date::new(2000, 1, 5)?;
        let dates = (0..dates)
            .map(|periods| self.frequency.date_after(first, periods))
            .collect::<Result<Vec<_>>>()?;

        let (step, mut shocks) =
            (Transition::over_period(self.space.dynamics(), period)?, Shocks::new(self.seed));
        let start = self
            .first_state
            .clone()
            .map_or_else(|| shocks.draw(&first_state::distribution(&self.space, &step)?), Ok)?;
        let mut yields = step.simulate(&start, dates.len() - 1, &mut shocks)?
            * self.space.loadings().transpose();
        for (j, mut column) in yields.column_iter_mut().enumerate() {
            let noise = self.noise[j % self.noise.len()];
            column.apply(|value| *value += self.space.intercept()[j] + noise * shocks.normal());
        }
        let rows = self.maturities.len();
        let panel = Panel::new(&dates, &self.maturities, &yields.columns(0, rows).into_owned())?;
        self.space.series().iter().zip(rows..).try_fold(panel, |panel, (name, row)| {
            panel.with_series(name, dates.iter().copied().zip(yields.column(row).iter().copied()))
        })
    }
}
