//! The Kalman filter, by three paths that give one likelihood.
//!
//! Each date predicts the state, compares the prediction with the yields, and moves it by the gain.
//! The surprises are independent and normal, so their densities sum to the likelihood. They are
//! also affine in the first state, so any unknown part of that is found by least squares.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Gaussian, Panel, Result, StateSpace, TimeSteps, check};

use crate::collapsed::{CollapsedFilter, Sample};
use crate::first_states::FirstStates;
use crate::observed::{Observed, check_maturities};
use crate::path::StatePath;
use crate::run::Run;
use crate::system::{Calendar, System};
use crate::units::check_units;
use crate::{plain, square_root, standardized};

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
    pub(crate) time_steps: TimeSteps,
}

impl KalmanFilter {
    /// The filter for a state space, with the standard deviation of the noise at each maturity
    /// and then in each series.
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

    /// The log density of the history, at the best values of any unknown first states. With `d`
    /// diffuse ones it is the limit of ℓ + (d/2)·ln κ as their variance κ grows.
    ///
    /// # Errors
    /// If the history has other maturities or units than the state space or lacks one of its
    /// series, a stationary start is asked of states that have none, or the result overflows.
    pub fn log_likelihood(&self, history: &Panel) -> Result<f64> {
        let prepared = self.prepare(history)?;
        let value = match self.method {
            FilterMethod::Collapsed => prepared.collapsed().log_likelihood(&prepared.system)?,
            method => prepared.contributions(method)?.iter().sum(),
        };
        check::no_overflow("the likelihood", [&value])?;
        Ok(value)
    }

    /// The states on each date, given the yields up to it. Unknown first states take their best
    /// values over the whole history, and so do diffuse ones until the data have determined them.
    ///
    /// # Errors
    /// As for [`log_likelihood`](Self::log_likelihood).
    pub fn filter(&self, history: &Panel) -> Result<StatePath> {
        let prepared = self.prepare(history)?;
        let states = plain::filtered(&prepared.run(prepared.first_states()?.mean))?;
        Ok(StatePath { dates: history.dates().to_vec(), states })
    }

    /// The states on each date, given the whole history.
    ///
    /// # Errors
    /// As for [`log_likelihood`](Self::log_likelihood).
    pub fn smooth(&self, history: &Panel) -> Result<StatePath> {
        let prepared = self.prepare(history)?;
        let FirstStates { mean, spread, .. } = prepared.first_states()?;
        let mut states = plain::smoothed(&prepared.run(mean.clone()))?;
        // The means are affine in the first state, so each direction of its error adds a variance.
        for direction in spread.column_iter() {
            let moved = plain::smoothed(&prepared.run(&mean + direction))?;
            for (state, moved) in states.iter_mut().zip(moved) {
                let shift = moved.mean() - state.mean();
                let covariance = state.covariance() + &shift * shift.transpose();
                *state = Gaussian::new(state.mean().clone(), covariance)?;
            }
        }
        Ok(StatePath { dates: history.dates().to_vec(), states })
    }

    /// Each date's log density, given the dates before it and the best first states. They sum to
    /// the likelihood, so the first date bears the cost of a diffuse start.
    ///
    /// # Errors
    /// As for [`log_likelihood`](Self::log_likelihood).
    pub fn contributions(&self, history: &Panel) -> Result<Vec<f64>> {
        let parts = self.prepare(history)?.contributions(self.method)?;
        check::no_overflow("the likelihood", &parts)?;
        Ok(parts)
    }

    /// Each yield's surprise, given the earlier dates and the shorter maturities, in its own
    /// standard deviations: statsmodels' `standardized_forecasts_error`. Under the model they are
    /// independent and standard normal. The dates that determine a diffuse start have none.
    ///
    /// # Errors
    /// If no date is left; or as for [`log_likelihood`](Self::log_likelihood).
    pub fn innovations(&self, history: &Panel) -> Result<Panel> {
        let prepared = self.prepare(history)?;
        standardized::innovations(&prepared.run(prepared.first_states()?.mean))
    }

    pub(crate) fn prepare<'a>(&'a self, history: &'a Panel) -> Result<Prepared<'a>> {
        check_maturities(&self.space, history.maturities())?;
        let calendar = Calendar::new(history, self.time_steps)?;
        let system = System::new(&self.space, &self.noise, &calendar)?;
        check_units(history, &system)?;
        Ok(Prepared { history: Observed::new(history, self.space.series())?, calendar, system })
    }
}

/// A filter and a history that suit one another.
pub(crate) struct Prepared<'a> {
    pub(crate) history: Observed<'a>,
    calendar: Calendar,
    pub(crate) system: System<'a>,
}

impl Prepared<'_> {
    fn run(&self, start: DVector<f64>) -> Run<'_> {
        Run { history: &self.history, calendar: &self.calendar, system: &self.system, start }
    }

    fn collapsed(&self) -> CollapsedFilter {
        CollapsedFilter::new(Sample::new(&self.history, &self.calendar))
    }

    pub(crate) fn first_states(&self) -> Result<FirstStates> {
        match self.system.unknown.is_empty() {
            true => Ok(FirstStates::known(&self.system)),
            false => self.collapsed().best_start(&self.system, false),
        }
    }

    /// By a reference filter alone, which therefore finds the first states for itself.
    fn contributions(&self, method: FilterMethod) -> Result<Vec<f64>> {
        let system = &self.system;
        let run = |start| match method {
            FilterMethod::SquareRoot => square_root::innovations(&self.run(start)),
            _ => Ok(plain::innovations(&self.run(start))),
        };
        let base = run(system.start_mean.clone())?;
        if system.unknown.is_empty() {
            return Ok(base.contributions);
        }
        // Innovations are affine in the first state, so one run for each unknown gives its slope.
        let mut columns = vec![DVector::from(base.whitened)];
        for &state in &system.unknown {
            let mut start = system.start_mean.clone();
            start[state] += 1.0;
            columns.push(DVector::from(run(start)?.whitened) - &columns[0]);
        }
        let columns = DMatrix::from_columns(&columns);
        let first = FirstStates::estimated(system, &columns.tr_mul(&columns))?;
        let mut contributions = run(first.mean)?.contributions;
        contributions[0] += first.log_volume;
        Ok(contributions)
    }
}
