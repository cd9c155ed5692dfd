//! The unscented filter's two doors: one run in full, or many likelihoods.

mod filter;
mod orthant;
mod sampler;
mod smoother;

use dtsm_core::{Measurements, NonlinearStateSpace, Panel, Result, Scalar, TimeSteps, check};

use crate::path::StatePath;
use crate::series::Series;
use filter::Filter;
pub use sampler::StateSampler;

/// The square-root unscented filter, prepared once for some measurements, for the quasi-likelihood
/// of many state spaces.
#[derive(Clone, Debug)]
pub struct UnscentedLikelihood(Series);

impl UnscentedLikelihood {
    /// Arranges the measurements for many passes.
    ///
    /// # Errors
    /// If they span more periods than [`dtsm_core::limits::STEPS`].
    pub fn new(data: &Measurements) -> Result<Self> {
        Series::new(data).map(Self)
    }

    /// The number of measurements that are not missing.
    pub fn observed(&self) -> usize {
        self.0.periods.iter().flatten().map(Vec::len).sum()
    }

    /// Each date's normal log density, given the dates before it, with any derivatives.
    ///
    /// # Errors
    /// As for [`UnscentedRun::new`].
    pub fn contributions<T: Scalar>(
        &self,
        space: &NonlinearStateSpace<T>,
        noise: &[T],
    ) -> Result<Vec<T>> {
        let mut parts = Vec::with_capacity(self.0.periods.len());
        Filter::run(space, &self.0, noise, |density, _| parts.push(density))?;
        Ok(parts)
    }
}

/// What the unscented filter makes of some measurements, at given parameters.
///
/// ```
/// use dtsm_filter::nalgebra::{self, dmatrix, dvector};
/// use dtsm_filter::{Date, Gaussian, Measurements, NonlinearStateSpace, Panel, UnscentedRun};
///
/// // The logarithm of a yield follows a random walk.
/// let space = NonlinearStateSpace::new(
///     Gaussian::new(dvector![-3.2], dmatrix![0.01])?,
///     dvector![0.0],
///     dmatrix![1.0],
///     |_, covariance| covariance[0] = 0.0025,
///     |state, yields| yields[0] = state[0].exp(),
/// )?;
/// let dates = [Date::new(2024, 1, 31)?, Date::new(2024, 2, 29)?];
/// let history = Panel::new(&dates, &[10.0], &dmatrix![0.041; 0.043])?;
/// let run = UnscentedRun::new(&space, &[1e-4], &Measurements::of_yields(history))?;
/// assert!((run.filtered.last().mean()[0].exp() - 0.043).abs() < 2e-4);
/// # Ok::<(), dtsm_filter::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct UnscentedRun {
    /// The normal quasi-log-likelihood.
    pub log_likelihood: f64,
    /// The states on each date, given the measurements up to it.
    pub filtered: StatePath,
    /// Each kind of measurement at the filtered states.
    pub fitted: Vec<Panel>,
    /// For each kind, the root mean squared error at each maturity that has any.
    pub rmse: Vec<Vec<Option<f64>>>,
}

impl UnscentedRun {
    /// Runs the square-root unscented filter, with a standard deviation of noise for each kind of
    /// measurement, or for each maturity of each kind in turn.
    ///
    /// # Errors
    /// If there is not one positive noise for each of those, or a measurement is not finite at a
    /// sigma point.
    pub fn new(space: &NonlinearStateSpace, noise: &[f64], data: &Measurements) -> Result<Self> {
        let (series, dates) = (Series::new(data)?, data.yields().dates());
        let (mut log_likelihood, mut states) = (0.0, Vec::new());
        Filter::run(space, &series, noise, |density, filter| {
            log_likelihood += density;
            states.push(filter.state());
        })?;
        let filtered =
            StatePath { dates: dates.to_vec(), states: states.into_iter().collect::<Result<_>>()? };

        let fitted = series.fitted(space, data, &filtered)?;
        Ok(Self { log_likelihood, rmse: series.rmse(&fitted), filtered, fitted })
    }

    /// The states on each date, given all the measurements, by the unscented Rauch-Tung-Striebel
    /// smoother. `space` is the one that was filtered.
    ///
    /// # Errors
    /// If it has another number of states, or the smoother overflows.
    pub fn smoothed(&self, space: &NonlinearStateSpace) -> Result<StatePath> {
        check::count("states", space.intercept().len(), self.filtered.last().mean().len())?;
        let steps = self.fitted.first().map_or(Vec::new(), |own| own.steps(TimeSteps::Regular));
        check::count("dates", steps.len() + 1, self.filtered.dates().len())?;
        let states = smoother::smooth(space, self.filtered.states(), &steps)?;
        Ok(StatePath { dates: self.filtered.dates().to_vec(), states })
    }
}
