//! The forecast that we recommend.

use dtsm_core::{Estimator, Panel, Result, check, limits};

use super::distribution::{Forecast, Forecaster};
use super::signals::Signals;
use super::track::Track;
use super::volatility::Volatility;
use super::weights;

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
        let (volatility, signals) = (Volatility::of(&track)?, Signals::of(&track)?);
        Ok(AutoForecastFit { method: *self, track, volatility, signals })
    }
}

/// What [`AutoForecast`] has learnt of a history.
#[derive(Clone, Debug)]
pub struct AutoForecastFit {
    method: AutoForecast,
    track: Track,
    volatility: Volatility,
    signals: Signals,
}

impl Forecaster for AutoForecastFit {
    /// A yield that the last date lacks starts from its latest, moved as its neighbours have, and
    /// gets a wider interval. A maturity with no yield at all is left out.
    fn forecast(&self, steps: usize) -> Result<Forecast> {
        check::at_most("steps", steps, limits::STEPS)?;
        let Self { track, volatility, signals, .. } = self;
        let moves = match self.method.is_random_walk {
            true => track.yields.map(|_| 0.0),
            false => weights::moves(track, volatility, &signals.for_horizon(track, steps), steps),
        };
        let errors = track.changes(steps) - &moves;
        let widths = volatility.widths(track, steps, &errors, &vec![steps as f64; moves.nrows()]);

        let (last, mut maturities, mut means, mut own_widths) =
            (track.last(), vec![], vec![], vec![]);
        for (j, width) in widths.into_iter().enumerate() {
            let Some(seen) = (0..=last).rfind(|&t| !track.yields[(j, t)].is_nan()) else {
                continue;
            };
            let staleness = track.between(seen, last) as f64 / steps.max(1) as f64;
            maturities.push(track.maturities[j]);
            means.push(signals.start[(j, last)] + moves[(j, last)]);
            own_widths.push(width * (1.0 + staleness).sqrt());
        }
        Forecast::logistic(&maturities, means, &own_widths)
    }
}
