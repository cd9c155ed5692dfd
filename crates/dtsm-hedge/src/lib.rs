//! Hedges of known cash flows with bonds, and their backtests. Nothing here knows a model by
//! name: a model is anything with [`FactorRisk`].
//!
//! ```
//! use dtsm_hedge::{CashFlows, Curve, DurationMatching, HedgeProblem};
//!
//! let curve = Curve::new([(2.0, 0.03), (10.0, 0.04)])?;
//! let problem = HedgeProblem::new(CashFlows::new([(4.0, 1e6)])?, &curve)?;
//! let hedge = DurationMatching.solve(&problem)?;
//! assert_eq!(hedge.weights(), [0.75, 0.25]);
//! # Ok::<(), dtsm_hedge::Error>(())
//! ```

mod auto;
mod backtest;
mod benchmarks;
mod bond_noise;
mod bond_risk;
mod choice;
mod constraints;
#[cfg(feature = "constraints")]
mod convex;
mod example;
mod exposures;
mod extension;
mod hedge;
mod history;
mod immunization;
mod instrument;
mod key_rate;
mod least_squares;
mod market;
mod offer;
mod position;
mod priced;
mod problem;
mod scenarios;
mod selection;
mod smith_wilson;
mod strategy;
mod ticket;

pub use auto::AutoHedging;
pub use backtest::{
    Backtest, BacktestDesign, BacktestReport, DroppedBond, ErrorStatistics, FailedWindow, Loss,
    StrategyReport, Target,
};
pub use benchmarks::{CovarianceHedging, DurationMatching, KeyRateMatching};
pub use bond_noise::BondNoise;
pub use constraints::Constraints;
pub use dtsm_core::{
    Bond, CashFlows, Curve, Date, DayCount, Error, ErrorKind, Estimator, FactorRisk, Frequency,
    Panel, Payment, Progress, ProgressCallback, Result, Sampling, Setting, SlopeAdjustedChanges,
    Step, TimeSteps, nalgebra,
};
pub use dtsm_stats::{Bandwidth, ConfidenceSet, DieboldMariano, Membership};
pub use extension::Extension;
pub use hedge::{Exposure, Hedge, HedgeWarning};
pub use history::History;
pub use immunization::{HedgeOptions, Immunization, Objective, PaymentLoadings};
pub use instrument::Instrument;
pub use market::{MarketBond, PriceHistory};
pub use offer::DistantBond;
pub use position::Position;
pub use problem::HedgeProblem;
pub use scenarios::{Scenario, ScenarioLoss};
pub use strategy::{ModelHedging, Strategy};
