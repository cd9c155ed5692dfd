//! The Kalman filter, by three paths that give one likelihood.

mod collapsed;
mod plain;
mod square_root;
mod system;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Date, Error, Gaussian, Panel, Result, StateSpace, TimeSteps, check};

pub(crate) use collapsed::{CollapsedFilter, Sample};
pub(crate) use system::{Calendar, System, SystemGradient};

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

/// The distribution of the states on each date of a panel.
#[derive(Clone, Debug, PartialEq)]
pub struct StatePath {
    pub(crate) dates: Vec<Date>,
    pub(crate) states: Vec<Gaussian>,
}

impl StatePath {
    /// The dates.
    pub fn dates(&self) -> &[Date] {
        &self.dates
    }

    /// The distribution on each date.
    pub fn states(&self) -> &[Gaussian] {
        &self.states
    }

    /// The distribution on the last date.
    pub fn last(&self) -> &Gaussian {
        &self.states[self.states.len() - 1]
    }

    /// The means, with a row for each date and a column for each state.
    pub fn means(&self) -> DMatrix<f64> {
        DMatrix::from_fn(self.states.len(), self.last().mean().len(), |t, j| {
            self.states[t].mean()[j]
        })
    }
}

/// The Kalman filter and smoother for a given state space. Any yield may be missing.
///
/// ```
/// use dtsm_core::nalgebra::{self, dmatrix, dvector};
/// use dtsm_core::{Date, Panel, Sde, StateSpace};
/// use dtsm_estimate::KalmanFilter;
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

/// What the plain and the square-root filters leave for the likelihood.
#[derive(Default)]
struct Innovations {
    /// Each yield's surprise, in its own standard deviations.
    whitened: Vec<f64>,
    /// Each date's log density.
    contributions: Vec<f64>,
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
    pub(crate) fn contributions(&self, history: &Panel) -> Result<Vec<f64>> {
        let (calendar, system) = self.prepare(history)?;
        Ok(self.innovations(history, &calendar, &system)?.contributions)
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

/// One pass of a reference filter from a known mean.
struct Run<'a> {
    history: &'a Panel,
    calendar: &'a Calendar,
    system: &'a System<'a>,
    start: DVector<f64>,
}

/// The first state's mean with its unknowns at their least-squares values, from the products of
/// the innovations (first) and their slopes in each unknown.
fn best_start(system: &System, products: &DMatrix<f64>) -> Result<DVector<f64>> {
    let mut normal = products.view_range(1.., 1..).into_owned();
    // A ridge at the level of rounding keeps the answer smooth where unknowns are collinear.
    normal.set_diagonal(&normal.map_diagonal(|own| own * (1.0 + 1e-13) + f64::MIN_POSITIVE));
    let normal =
        normal.cholesky().ok_or_else(|| Error::numerical("the first states overflowed"))?;
    let shifts = normal.solve(&products.view_range(1.., 0));
    let mut start = system.start_mean.clone();
    system.unknown.iter().zip(&shifts).for_each(|(&state, shift)| start[state] -= shift);
    Ok(start)
}
