use dtsm_core::{Date, Panel, Result};
use dtsm_estimate::Forecaster;

/// Forecasts from a history's last date.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct ForecastRecord {
    /// Whether the yields were simulated.
    pub simulated: bool,
    /// The date from which they are made.
    pub date: Date,
    /// The maturities.
    pub maturities: Vec<f64>,
    /// The yields on that date, where there are any.
    pub last: Vec<Option<f64>>,
    /// The probability of each interval.
    pub level: f64,
    /// The forecast at each horizon.
    pub horizons: Vec<HorizonRecord>,
}

/// The forecast at one horizon. Lists run by maturity.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct HorizonRecord {
    /// The periods ahead.
    pub steps: usize,
    /// The expected yields.
    pub mean: Vec<f64>,
    /// The lower ends of their intervals.
    pub lower: Vec<f64>,
    /// The upper ends.
    pub upper: Vec<f64>,
}

impl ForecastRecord {
    /// The forecasts of a fit to `history`, with central intervals of probability `level`.
    ///
    /// # Errors
    /// If the fit cannot forecast so far, or the level is not between zero and one.
    pub fn new(
        fit: &dyn Forecaster,
        history: &Panel,
        horizons: &[usize],
        level: f64,
    ) -> Result<Self> {
        let horizon = |&steps: &usize| {
            let forecast = fit.forecast(steps)?;
            let ranges = forecast.intervals(level)?;
            let (lower, upper) = ranges.iter().map(|range| (range.lower, range.upper)).unzip();
            Ok(HorizonRecord { steps, mean: forecast.mean().to_vec(), lower, upper })
        };
        // A fit may have left out a thin maturity.
        let first = horizons.first().map(|&steps| fit.forecast(steps)).transpose()?;
        let maturities = first.as_ref().map_or(history.maturities(), |own| own.maturities());
        let last = |maturity: &f64| {
            let column = history.maturities().iter().position(|own| own == maturity)?;
            history.get(history.dates().len() - 1, column)
        };
        Ok(Self {
            simulated: false,
            date: history.last_date(),
            maturities: maturities.to_vec(),
            last: maturities.iter().map(last).collect(),
            level,
            horizons: horizons.iter().map(horizon).collect::<Result<_>>()?,
        })
    }
}
