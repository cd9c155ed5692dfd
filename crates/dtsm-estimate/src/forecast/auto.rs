//! The forecast that we recommend.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use dtsm_core::{Estimator, Frequency, Panel, Result, check, limits};

use super::distribution::{Forecast, Forecaster};
use super::signals::Signals;
use super::track::{Table, Track};
use super::volatility::Volatility;
use super::weights;

/// The most horizons whose paths are kept; each takes twice the memory of the history.
const KEPT_HORIZONS: usize = 64;

/// The forecast that we recommend: today's curve, moved only as far as the evidence supports.
///
/// It weighs the forward spread, momentum, and each yield's way back to a Nelson-Siegel curve.
/// The weights, and the widths of the intervals, are learnt from the forecasts that it would have
/// made earlier in the same history. Until those have beaten a random walk, it is one.
///
/// ```
#[doc = crate::example::example_history!()]
/// use dtsm_estimate::{AutoForecast, Estimator, Forecaster};
///
/// let forecast = AutoForecast::new().estimate(&history)?.forecast(12)?;
/// let range = forecast.intervals(0.9)?[0];
/// assert!(range.lower < forecast.mean()[0] && forecast.mean()[0] < range.upper);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct AutoForecast {
    is_random_walk: bool,
}

impl AutoForecast {
    /// The forecast, which has nothing to tune.
    pub fn new() -> Self {
        Self::default()
    }

    /// The forecast that nothing changes, with intervals that are learnt in the same way.
    pub fn random_walk() -> Self {
        Self { is_random_walk: true }
    }
}

impl Estimator for AutoForecast {
    type Fit = AutoForecastFit;

    /// # Errors
    /// If no maturity has seven yields.
    fn estimate(&self, history: &Panel) -> Result<AutoForecastFit> {
        let track = Track::of(&history.without_filled_days());
        let (volatility, signals, date) =
            (Volatility::of(&track)?, Signals::of(&track)?, track.last());
        let lessons =
            Lessons { method: *self, track, volatility, signals, paths: Mutex::default() };
        Ok(AutoForecastFit { lessons: Arc::new(lessons), date })
    }

    fn estimate_on_each_date(&self, history: &Panel) -> Option<Vec<AutoForecastFit>> {
        // An irregular history's period is its mean gap, which later dates would change.
        let is_regular = history.frequency() != Frequency::Irregular;
        let whole = self
            .estimate(history)
            .ok()
            .filter(|fit| is_regular && fit.date + 1 == history.dates().len())?;
        Some((0..=whole.date).map(|date| AutoForecastFit { date, ..whole.clone() }).collect())
    }
}

/// What [`AutoForecast`] has learnt of a history.
#[derive(Clone, Debug)]
pub struct AutoForecastFit {
    lessons: Arc<Lessons>,
    /// The date from which it forecasts.
    date: usize,
}

/// One pass through a history, in which nothing on a date depends on a later one.
#[derive(Debug)]
struct Lessons {
    method: AutoForecast,
    track: Track,
    volatility: Volatility,
    signals: Signals,
    /// By horizon, for the fits of all dates to share.
    paths: Mutex<BTreeMap<usize, Arc<Path>>>,
}

/// The forecast move from each date, and its interval's half-width.
#[derive(Debug)]
struct Path {
    moves: Table,
    widths: Table,
}

impl Lessons {
    fn path(&self, steps: usize) -> Arc<Path> {
        let Self { track, volatility, signals, .. } = self;
        let mut paths = self.paths.lock().unwrap_or_else(PoisonError::into_inner);
        if paths.len() > KEPT_HORIZONS {
            paths.clear();
        }
        let follow = || {
            let moves = match self.method.is_random_walk {
                true => track.yields.map(|_| 0.0),
                false => {
                    weights::moves(track, volatility, &signals.for_horizon(track, steps), steps)
                }
            };
            let (errors, multiples) =
                (track.changes(steps) - &moves, vec![steps as f64; moves.nrows()]);
            Arc::new(Path { widths: volatility.widths(track, steps, &errors, &multiples), moves })
        };
        paths.entry(steps).or_insert_with(follow).clone()
    }
}

impl Forecaster for AutoForecastFit {
    /// A yield that the last date lacks starts from its latest, moved as its neighbours have, and
    /// gets a wider interval. A maturity with no yield at all is left out.
    fn forecast(&self, steps: usize) -> Result<Forecast> {
        check::at_most("steps", steps, limits::STEPS)?;
        let (Lessons { track, signals, volatility, .. }, date) = (&*self.lessons, self.date);
        volatility.check_known_by(date)?;
        let path = self.lessons.path(steps);
        let (mut maturities, mut means, mut widths) = (vec![], vec![], vec![]);
        for (j, &maturity) in track.maturities.iter().enumerate() {
            let Some(seen) = (0..=date).rfind(|&t| !track.yields[(j, t)].is_nan()) else {
                continue;
            };
            let staleness = track.between(seen, date) as f64 / steps.max(1) as f64;
            maturities.push(maturity);
            means.push(signals.start[(j, date)] + path.moves[(j, date)]);
            widths.push(path.widths[(j, date)] * (1.0 + staleness).sqrt());
        }
        Forecast::logistic(&maturities, means, &widths)
    }
}
