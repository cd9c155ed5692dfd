//! The vocabulary of `dtsm`, and the traits that join its crates.
//!
//! Times are in years and rates are continuously compounded decimals throughout.

mod bond;
mod cash_flows;
mod changes;
pub mod check;
mod closures;
mod convention;
mod curve;
mod date;
mod dynamics;
mod error;
mod estimator;
mod exp_poly;
mod frequency;
mod gaussian;
pub mod limits;
mod loadings;
mod measurements;
mod model;
mod nonlinear;
mod panel;
mod parameter;
#[cfg(feature = "serde")]
pub mod plain;
mod progress;
mod resample;
mod series;
mod setting;
mod state_space;
mod timeline;
mod units;
mod words;

pub use bond::{Bond, DayCount};
pub use cash_flows::{CashFlows, Payment};
pub use changes::SlopeAdjustedChanges;
pub use convention::{Compounding, Convention, RateQuote};
pub use curve::{Curve, interpolation_matrix};
pub use date::Date;
pub use dtsm_numerics::Scalar;
pub use dynamics::{Dynamics, Sde, Var};
pub use error::{Error, ErrorKind, Result};
pub use estimator::{Estimator, FactorRisk};
pub use exp_poly::{ExpPoly, Term};
pub use frequency::{Frequency, Step, TimeSteps};
pub use gaussian::Gaussian;
pub use loadings::{ForwardBasis, Loadings};
pub use measurements::Measurements;
pub use model::{GaussianModel, NoiseFloor};
pub use nalgebra;
pub use nonlinear::{NonlinearModel, NonlinearStateSpace};
pub use panel::Panel;
pub use parameter::{Parameter, unpack};
pub use progress::{Progress, ProgressCallback};
pub use resample::Sampling;
pub use setting::Setting;
pub use state_space::{Start, StateSpace};
pub use words::{counted, maturity_label};
