//! Estimation: filters, maximum likelihood and factor analysis. Nothing here knows a model by
//! name.

mod factor;
mod information;
mod kalman;
mod likelihood;
mod scatter;
mod search;
mod summary;

pub use factor::{ChangeAnalysis, Discretization, FactorAnalysis, FactorFit, NoArbitrageTest};
pub use kalman::{FilterMethod, KalmanFilter, StatePath};
pub use likelihood::{CurveParts, Fit, FitExt, LogLikelihood, MaximumLikelihood};
pub use search::StandardErrors;
pub use summary::{Estimate, NoStandardError, Summary};
