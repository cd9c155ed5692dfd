//! One description of each kind of result, for programs and pages to read.
//!
//! With the `serde` feature a record serialises to the JSON of the command line, key for field.
//! Maturities are years, rates are decimals, and a field that ends in `_bp` is in basis points.
//! `simulated` says that the yields were not a market's; it is false until you set it.
//!
//! ```
//! use dtsm::catalogue::ModelFit;
//! use dtsm::prelude::*;
//!
//! let fit = ModelFit::new("dns", Dns::new().fit(&dtsm::simulated_sample()?.monthly())?);
//! let record = dtsm::record::FitRecord::new(&fit)?;
//! assert!(record.converged && record.parameters[0].name == "decay");
//! # Ok::<(), dtsm::Error>(())
//! ```

mod backtest;
mod consistency;
mod curves;
mod decomposition;
mod evaluation;
mod fit;
mod forecast;
mod hedge;
mod noise;
mod reach;
mod simulation;
mod units;

pub use backtest::{BacktestRecord, ErrorsRecord, FailureRecord, StrategyRecord};
pub use consistency::{CheckRecord, FamilyRecord, ViolationRecord};
pub use curves::{BondRecord, CurveRecord, CurvesRecord, PanelRecord};
pub use decomposition::DecompositionRecord;
pub use evaluation::{EvaluationRecord, HorizonErrorsRecord};
pub use fit::{FitRecord, NoArbitrageRecord, ParameterRecord, PeakRecord};
pub use forecast::{ForecastRecord, HorizonRecord};
pub use hedge::{ExposureRecord, HedgeRecord, PositionRecord, ScenarioRecord};
pub use noise::{BondNoiseRecord, BondNoiseSource};
pub use simulation::SimulationRecord;

#[cfg(feature = "report")]
pub(crate) use units::basis_points;
