//! Estimation: maximum likelihood, factor analysis and curve fits. Nothing here knows a model by
//! name.

mod affine;
mod completion;
mod curve_fit;
mod egarch;
mod example;
mod factor;
mod faults;
mod fitted;
mod forecast;
mod likelihood;
mod noise_model;
mod outliers;
mod premia;
mod residuals;
#[cfg(feature = "serde")]
mod saved;
mod search;
mod shape;
mod summary;
mod two_step;
mod unscented;
mod usable;
mod warning;

pub use affine::{AffineFit, AffineModel, Portfolios};
pub use completion::completed;
pub use curve_fit::{
    CurveFitter, CurveWarning, FittedCurve, FittedHistory, PriceQuote, PriceWeights, YieldQuote,
};
pub use dtsm_core::{
    Bond, CashFlows, Curve, Date, DayCount, Dynamics, Error, ErrorKind, Estimator, ExpPoly,
    FactorRisk, ForwardBasis, Frequency, Gaussian, GaussianModel, Loadings, Measurements,
    NoiseFloor, NonlinearModel, NonlinearStateSpace, Panel, Parameter, Payment, Progress,
    ProgressCallback, Result, Sampling, Scalar, Sde, Setting, SlopeAdjustedChanges, Start,
    StateSpace, Step, Term, TimeSteps, Var, nalgebra, unpack,
};
pub use dtsm_filter::{FilterMethod, KalmanFilter, StatePath, UnscentedRun};
pub use dtsm_stats::{Bandwidth, ChiSquareTest, ClarkWest, Diagnostics, DieboldMariano};
pub use dtsm_transition::{Shocks, Simulation};
pub use egarch::Egarch;
pub use factor::{
    BootstrapTest, ChangeAnalysis, Discretization, FactorAnalysis, FactorFit, NoArbitrageBootstrap,
    NoArbitrageTest, PrincipalFactors,
};
pub use fitted::{FittedModel, MeasurementErrors};
pub use forecast::{
    Accuracy, AdjustedFit, AutoForecast, AutoForecastFit, Forecast, ForecastEvaluation,
    ForecastOptions, Forecaster, HorizonErrors, Interval, Intervals, Nesting,
};
pub use likelihood::{
    CurveParts, Decomposition, Fit, FitExt, LogLikelihood, MaximumLikelihood, Measure, Paths,
    PricesOfRisk, Scenario, Scenarios, SeriesForecast, Simulator, Survey, TermStructure,
};
pub use noise_model::{NoiseModel, NoiseReason};
pub use outliers::{Outlier, Outliers};
pub use premia::{
    BiasCorrection, FactorHistory, PremiumOver, SplitOptions, TermPremia, YieldSplit, largest_root,
};
#[cfg(feature = "serde")]
pub use saved::{SavedModel, write_atomically};
pub use search::StandardErrors;
pub use summary::{Estimate, LikelihoodPeak, NoStandardError, Summary};
pub use two_step::{TwoStep, TwoStepFit};
pub use unscented::{NonlinearFit, QuasiMaximumLikelihood};
pub use warning::FitWarning;
