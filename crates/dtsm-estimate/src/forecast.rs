//! Forecasts of yields, their intervals, and their test against a rival.

mod adjusted;
mod auto;
mod comparison;
mod distribution;
mod evaluation;
mod signals;
mod track;
mod volatility;
mod weights;

pub use adjusted::{AdjustedFit, ForecastOptions, Intervals};
pub use auto::{AutoForecast, AutoForecastFit};
pub use comparison::{Accuracy, HorizonErrors};
pub use distribution::{Forecast, Forecaster, Interval};
pub use evaluation::{ForecastEvaluation, Nesting};
