//! The vocabulary of `dtsm`, and the traits that join its crates.
//!
//! Times are in years and rates are continuously compounded decimals throughout.

mod bond;
mod cash_flows;
mod changes;

mod curve;
mod date;

mod dynamics;
mod error;
mod estimator;
mod exp_poly;
mod gaussian;
#[doc(hidden)]
pub mod internal;
pub mod limits;
mod loadings;
mod measurements;
mod model;
mod nonlinear;
mod panel;
mod parameter;
mod progress;
mod resample;
mod scalar;
mod setting;
mod state_space;
mod timeline;

pub use bond::{Bond, DayCount};
pub use cash_flows::{CashFlows, Payment};
pub use changes::SlopeAdjustedChanges;
pub use curve::Curve;
pub use date::Date;
pub use dynamics::{Dynamics, Sde, Var};
pub use error::{Error, ErrorKind, Result};
pub use estimator::{Estimator, FactorRisk};
pub use exp_poly::{ExpPoly, Term};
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
pub use scalar::Scalar;
pub use setting::Setting;
pub use state_space::{Start, StateSpace};
pub use timeline::{Frequency, Step, TimeSteps};
