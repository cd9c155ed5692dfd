//! The Kalman filter, by three paths that give one likelihood.
//!
//! Each date predicts the state, compares the prediction with the yields, and moves it by the gain.
//! The surprises are independent and normal, so their densities sum to the likelihood. They are
//! also affine in the first state, so any unknown part of that is found by least squares.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Gaussian, Panel, Result, StateSpace, TimeSteps, check};

use crate::collapsed::{CollapsedFilter, Sample};
use crate::path::StatePath;
use crate::run::{Innovations, Run};
use crate::system::{Calendar, System, best_start};
use crate::{plain, square_root};

/// The way in which a [`KalmanFilter`] computes. All give the same result, up to rounding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FilterMethod {
    /// The fast path: yields are collapsed to the size of the state, and the gain is held once
    /// it has settled.
    #[default]
    Collapsed,
    /// The textbook recursion, one yield at a time: the reference for the others.
    Plain,
    /// The low-storage square-root filter of Borup, Christensen and Hansen (2023), appendix F.3,
    /// whose covariances cannot lose definiteness.
    SquareRoot,
}

/// The Kalman filter and smoother for a given state space. Any yield may be missing.
///
/// ```
/// use dtsm_filter::nalgebra::{self, dmatrix, dvector};
/// use dtsm_filter::{Date, KalmanFilter, Panel, Sde, StateSpace};
///
/// let level = Sde::reverting_to(dvector![0.04], dmatrix![0.1], dmatrix![0.01])?;
/// let filter = KalmanFilter::new(StateSpace::new(dmatrix![1.0; 1.0], level)?, &[1e-3, 1e-3])?;
/// let dates = [Date::new(2024, 1, 31)?, Date::new(2024, 2, 29)?];
/// let history = Panel::new(&dates, &[2.0, 10.0], &dmatrix![0.041, 0.043; 0.044, 0.046])?;
/// assert!((filter.filter(&history)?.last().mean()[0] - 0.045).abs() < 5e-4);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct KalmanFilter {
    space: StateSpace,
    noise: Vec<f64>,
    method: FilterMethod,
    time_steps: TimeSteps,
}

impl KalmanFilter {
    /// The filter for a state space, with the standard deviation of the noise at each maturity.
    ///
    /// # Errors
    /// If there is not one positive standard deviation for each row of loadings.
    pub fn new(space: StateSpace, noise: &[f64]) -> Result<Self> {
        check::count("standard deviations of noise", noise.len(), space.loadings().nrows())?;
        noise.iter().try_for_each(|&noise| check::positive("the noise", noise))?;
        let (method, time_steps) = Default::default();
        Ok(Self { space, noise: noise.to_vec(), method, time_steps })
    }

    /// Chooses how the likelihood is computed.
    #[must_use]
    pub fn method(self, method: FilterMethod) -> Self {
        Self { method, ..self }
    }

    /// Chooses how the time between dates is measured.
    #[must_use]
    pub fn time_steps(self, time_steps: TimeSteps) -> Self {
        Self { time_steps, ..self }
    }

    /// The state space.
    pub fn state_space(&self) -> &StateSpace {
        &self.space
    }

    /// The standard deviation of the noise at each maturity.
    pub fn noise(&self) -> &[f64] {
        &self.noise
    }

    /// The log density of the history, at the best values of any unknown first states.
    ///
    /// # Errors
    /// If the history has other maturities than the state space, a stationary start is asked of
    /// states that have none, or the result overflows.
    pub fn log_likelihood(&self, history: &Panel) -> Result<f64> {
        let (calendar, system) = self.prepare(history)?;
        let value = match self.method {
            FilterMethod::Collapsed => {
                CollapsedFilter::new(Sample::new(history, &calendar)).log_likelihood(&system)?
            }
            _ => self.innovations(history, &calendar, &system)?.contributions.iter().sum(),
        };
        check::no_overflow("the likelihood", [&value])?;
        Ok(value)
    }

    /// The states on each date, given the yields up to it. Unknown first states take their best
    /// values over the whole history.
    ///
    /// # Errors
    /// As for [`log_likelihood`](Self::log_likelihood).
    pub fn filter(&self, history: &Panel) -> Result<StatePath> {
        self.path(history, plain::filtered)
    }

    /// The states on each date, given the whole history.
    ///
    /// # Errors
    /// As for [`log_likelihood`](Self::log_likelihood).
    pub fn smooth(&self, history: &Panel) -> Result<StatePath> {
        self.path(history, plain::smoothed)
    }

    fn path(&self, history: &Panel, run: fn(&Run) -> Result<Vec<Gaussian>>) -> Result<StatePath> {
        let (calendar, system) = self.prepare(history)?;
        let start = match system.unknown.is_empty() {
            true => system.start_mean.clone(),
            false => {
                CollapsedFilter::new(Sample::new(history, &calendar)).best_start(&system, false)?
            }
        };
        let states = run(&Run { history, calendar: &calendar, system: &system, start })?;
        Ok(StatePath { dates: history.dates().to_vec(), states })
    }

    /// Each date's log density, given the dates before it.
    ///
    /// # Errors
    /// As for [`log_likelihood`](Self::log_likelihood).
    pub fn contributions(&self, history: &Panel) -> Result<Vec<f64>> {
        let (calendar, system) = self.prepare(history)?;
        let parts = self.innovations(history, &calendar, &system)?.contributions;
        check::no_overflow("the likelihood", &parts)?;
        Ok(parts)
    }

    fn prepare(&self, history: &Panel) -> Result<(Calendar, System<'_>)> {
        check::count("maturities", history.maturities().len(), self.noise.len())?;
        let calendar = Calendar::new(history, self.time_steps)?;
        let system = System::new(&self.space, &self.noise, &calendar)?;
        Ok((calendar, system))
    }

    fn innovations(
        &self,
        history: &Panel,
        calendar: &Calendar,
        system: &System,
    ) -> Result<Innovations> {
        let run = |start| {
            let run = Run { history, calendar, system, start };
            match self.method {
                FilterMethod::SquareRoot => square_root::innovations(&run),
                _ => Ok(plain::innovations(&run)),
            }
        };
        let base = run(system.start_mean.clone())?;
        if system.unknown.is_empty() {
            return Ok(base);
        }
        // Innovations are affine in the first state, so one run for each unknown gives its slope.
        let mut columns = vec![DVector::from(base.whitened)];
        for &state in &system.unknown {
            let mut start = system.start_mean.clone();
            start[state] += 1.0;
            columns.push(DVector::from(run(start)?.whitened) - &columns[0]);
        }
        let columns = DMatrix::from_columns(&columns);
        run(best_start(system, &columns.tr_mul(&columns))?)
    }
}
