use dtsm_core::{Date, Panel, Result};
use dtsm_estimate::{Forecaster, HorizonErrors};

use super::units::each_in_basis_points;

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
        Ok(Self {
            simulated: false,
            date: history.last_date(),
            maturities: first
                .as_ref()
                .map_or(history.maturities(), |own| own.maturities())
                .to_vec(),
            horizons: horizons.iter().map(horizon).collect::<Result<_>>()?,
        })
    }
}

/// The errors of past forecasts, beside a random walk's.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct EvaluationRecord {
    /// Whether the yields were simulated.
    pub simulated: bool,
    /// The history's last date.
    pub date: Date,
    /// The maturities.
    pub maturities: Vec<f64>,
    /// The errors at each horizon.
    pub horizons: Vec<HorizonErrorsRecord>,
}

/// The errors at one horizon. Lists run by maturity.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct HorizonErrorsRecord {
    /// The periods ahead.
    pub steps: usize,
    /// The number of forecasts.
    pub count: usize,
    /// The model's root mean squared error.
    pub rmse_bp: Vec<Option<f64>>,
    /// The random walk's.
    pub random_walk_rmse_bp: Vec<Option<f64>>,
    /// The Diebold-Mariano test that they are equal.
    pub dm_p_value: Vec<Option<f64>>,
    /// The same over all maturities.
    pub pooled_dm_p_value: Option<f64>,
}

impl EvaluationRecord {
    /// The record of an evaluation, whose `history` is the estimator's
    /// [modelled yields](dtsm_core::Estimator::modelled_yields).
    pub fn new(errors: &[HorizonErrors], history: &Panel) -> Self {
        let horizon = |of: &HorizonErrors| HorizonErrorsRecord {
            steps: of.steps,
            count: of.count,
            rmse_bp: each_in_basis_points(&of.rmse),
            random_walk_rmse_bp: each_in_basis_points(&of.random_walk_rmse),
            dm_p_value: of.diebold_mariano.iter().map(|test| Some((*test)?.p_value)).collect(),
            pooled_dm_p_value: of.pooled.map(|test| test.p_value),
        };
        Self {
            simulated: false,
            date: history.last_date(),
            maturities: history.maturities().to_vec(),
            horizons: errors.iter().map(horizon).collect(),
        }
    }
}
