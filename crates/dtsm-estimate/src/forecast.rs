//! Forecasts of yields, and their test against a random walk.

mod distribution;
mod evaluation;

pub use distribution::{Forecast, Forecaster, Interval};
pub use evaluation::{ForecastEvaluation, HorizonErrors};
