//! From continuous to discrete time: the exact step of a linear diffusion, its stationary
//! distribution, and seeded simulation.
//!
//! ```
//! use dtsm_transition::nalgebra::{self, dmatrix, dvector};
//! use dtsm_transition::{Sde, Transition};
//!
//! let rate = Sde::reverting_to(dvector![0.04], dmatrix![0.5], dmatrix![0.01])?;
//! let month = Transition::exact(&rate, 1.0 / 12.0)?;
//! assert!((month.matrix()[0] - (-0.5 / 12.0_f64).exp()).abs() < 1e-15);
//! assert!((month.stationary()?.covariance()[0] - 1e-4).abs() < 1e-15);
//! # Ok::<(), dtsm_transition::Error>(())
//! ```

mod exact;
mod first_state;
mod history;
mod simulate;
mod square_root;
mod square_root_moments;
mod transition;

pub use dtsm_core::{
    Curve, Date, Dynamics, Error, ErrorKind, Frequency, Gaussian, Panel, Result, Sampling, Scalar,
    Sde, Setting, Start, StateSpace, Step, TimeSteps, Var, nalgebra,
};
pub use exact::{ExactStep, Moments};
pub use history::Simulation;
pub use simulate::Shocks;
pub use square_root::SquareRootProcess;
pub use square_root_moments::{SquareRootMoments, SquareRootStep};
pub use transition::Transition;
