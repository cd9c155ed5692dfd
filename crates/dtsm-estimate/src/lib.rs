//! Estimation: filters, maximum likelihood and factor analysis. Nothing here knows a model by
//! name.

mod curve_fit;
mod egarch;
mod factor;
mod fitted;
mod forecast;
mod kalman;
mod likelihood;
#[cfg(feature = "serde")]
mod saved;
mod search;
mod summary;
mod two_step;
mod unscented;

pub use curve_fit::{
    CurveFitter, CurveWarning, FittedCurve, FittedHistory, PriceQuote, PriceWeights, YieldQuote,
};
pub use egarch::Egarch;
pub use factor::{
    ChangeAnalysis, Discretization, FactorAnalysis, FactorFit, NoArbitrageTest, PrincipalFactors,
};
pub use fitted::{FittedModel, MeasurementErrors, TermPremia};
pub use forecast::{Forecast, ForecastEvaluation, Forecaster, HorizonErrors, Interval};
pub use kalman::{FilterMethod, KalmanFilter, StatePath};
pub use likelihood::{
    CurveParts, Decomposition, Fit, FitExt, LogLikelihood, MaximumLikelihood, Measure,
    PricesOfRisk, Scenario, Scenarios, TermStructure,
};
#[cfg(feature = "serde")]
pub use saved::{SavedModel, write_atomically};
pub use search::StandardErrors;
pub use summary::{Estimate, FitWarning, NoStandardError, Summary};
pub use two_step::{TwoStep, TwoStepFit};
pub use unscented::{NonlinearFit, QuasiMaximumLikelihood, UnscentedRun};

/// The hidden lines that give an example a simulated `history`.
macro_rules! example_history {
    () => {
        "# use dtsm_core::nalgebra::{self, dmatrix, dvector};
# let level = dtsm_core::Sde::reverting_to(dvector![0.04], dmatrix![0.3], dmatrix![0.01])?;
# let space = dtsm_core::StateSpace::new(dmatrix![1.0; 1.0; 1.0; 1.0], level)?;
# let simulation = dtsm_transition::Simulation::new(space, &[1.0, 2.0, 5.0, 10.0]);
# let history = simulation.noise(&[5e-4]).history(300)?;"
    };
}
use example_history;
