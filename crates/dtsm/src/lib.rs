//! Dynamic term structure models: estimate a yield-curve model, prove it dynamically consistent,
//! and hedge a bond portfolio with it.
//!
//! ```
//! use dtsm::prelude::*;
//!
//! let history = dtsm::simulated_sample()?.weekly()?;
//! let fit = Slsc::new().fit(&history)?;
//! let liability = CashFlows::new([(4.0, 1e6), (8.5, 2e6)])?;
//! let hedge = Immunization::new(&fit).hedge(&liability, &history.last_curve())?;
//! println!("{fit}\n\n{hedge}");
//! # Ok::<(), dtsm::Error>(())
//! ```
//!
//! A fit also forecasts, splits its yields into expectations and premia, and simulates:
//!
//! ```
//! use dtsm::estimate::{Scenarios, Simulator, SplitOptions, TermPremia};
//! use dtsm::prelude::*;
//!
//! let fit = Afns::new().fit(&dtsm::simulated_sample()?.monthly())?;
//! let in_a_year = fit.forecast(12)?;
//! let premia = fit.split(&[10.0], &SplitOptions::default())?;
//! let design = Scenarios::new(&[10.0], 12).paths(100);
//! assert_eq!(fit.paths(&design)?.count(), 100);
//! # Ok::<(), dtsm::Error>(())
//! ```
//!
//! Times are in years and rates are continuously compounded decimals throughout.
//!
//! The examples of the crates that this one re-exports use their own names. With `dtsm` alone, write
//! `dtsm` for `dtsm_core`, `dtsm::hedge` for `dtsm_hedge`, and so on.

pub mod catalogue;
mod conformance;
#[cfg(feature = "files")]
mod files;
pub mod models;
pub mod record;
#[cfg(feature = "report")]
pub mod report;
mod sample;

pub use conformance::{check_conformance, check_nonlinear_conformance};
pub use dtsm_consistency as consistency;
pub use dtsm_core::{
    Bond, CashFlows, Compounding, Convention, Curve, Date, DayCount, Dynamics, Error, ErrorKind,
    Estimator, ExpPoly, FactorRisk, ForwardBasis, Frequency, Gaussian, GaussianModel, Loadings,
    Measurements, NoiseFloor, NonlinearModel, NonlinearStateSpace, Panel, Parameter, Payment,
    Progress, ProgressCallback, RateQuote, Result, Sampling, Scalar, Sde, Setting,
    SlopeAdjustedChanges, Start, StateSpace, Step, Term, TimeSteps, Var, check,
    interpolation_matrix, limits, maturity_label, nalgebra, unpack,
};
pub use dtsm_curves as curves;
#[cfg(feature = "files")]
pub use dtsm_data as data;
pub use dtsm_estimate as estimate;
pub use dtsm_filter as filter;
pub use dtsm_hedge as hedge;
pub use dtsm_numerics as numerics;
pub use dtsm_stats as stats;
pub use dtsm_transition as transition;
#[cfg(feature = "files")]
pub use files::{
    BondConventions, PricedBond, quoted_securities, read_yields, with_surveys, zero_points,
    zero_yields,
};
#[cfg(feature = "files")]
pub use files::{ListedBonds, PriceWarning, PricedList, YieldOutlier, read_prices};
pub use sample::simulated_sample;

/// The names that most programs need. [`Strategy`](hedge::Strategy) brings only its methods, since
/// proptest has a trait of that name.
pub mod prelude {
    pub use dtsm_core::nalgebra::{self, DMatrix, DVector, dmatrix, dvector};
    pub use dtsm_core::{
        CashFlows, Curve, Date, Estimator, ExpPoly, FactorRisk, ForwardBasis, Frequency,
        GaussianModel, Loadings, Panel, Parameter, Scalar, Sde, Start, StateSpace, Var, unpack,
    };
    pub use dtsm_curves::{AugmentedNelsonSiegel, Blocks, NelsonSiegel, SlscShape, Svensson};
    #[cfg(feature = "serde")]
    pub use dtsm_estimate::SavedModel;
    pub use dtsm_estimate::{
        ChangeAnalysis, CurveFitter, FactorAnalysis, FitExt, Forecaster, MaximumLikelihood,
        NoiseModel, Outliers,
    };
    pub use dtsm_hedge::{
        AutoHedging, Backtest, Constraints, CovarianceHedging, DurationMatching, HedgeProblem,
        Immunization, Instrument, KeyRateMatching, ModelHedging, Objective, Strategy as _, Target,
    };
    pub use dtsm_transition::Simulation;

    pub use crate::models::{
        Afgns, Afns, Dgns, Dns, Dnss, FromVolatility, Hjm, Krippner, Lrsq, Slsc, Vasicek,
    };
}
