//! Dynamic consistency: does a curve that starts in a family stay in it?
//!
//! [`check_exact`] decides by algebra, for exponential polynomials. [`NumericalCheck`] takes any
//! shape and any dynamics. [`ConsistentFamily`] derives the smallest family for a volatility.
//!
//! ```
//! use dtsm_consistency::{ConsistentFamily, ExpPoly, Family, HjmDynamics, check_exact};
//!
//! let volatility = vec![ExpPoly::exponential(0.5) * 0.01];
//! let hull_white = HjmDynamics::new(volatility.clone())?;
//! let verdict = check_exact(&Family::new(vec![ExpPoly::exponential(0.5)])?, &hull_white)?;
//! assert_eq!(verdict.missing()[0].to_string(), "e^(−τ)");
//! assert_eq!(ConsistentFamily::derive(&volatility, &[])?.basis().len(), 2);
//! # Ok::<(), dtsm_consistency::Error>(())
//! ```

mod derive;
mod dynamics;
mod echelon;
mod exact;
mod numerical;
mod residual;
mod shape;
#[cfg(feature = "proptest")]
pub mod testing;

pub use derive::ConsistentFamily;
pub use dtsm_core::{
    Curve, Date, Dynamics, Error, ErrorKind, ExpPoly, ForwardBasis, Frequency, GaussianModel,
    Loadings, NoiseFloor, Panel, Parameter, Result, Sampling, Scalar, Sde, Setting, Start,
    StateSpace, Step, Term, TimeSteps, Var, nalgebra, unpack,
};
pub use dynamics::{Dtsm, HjmDynamics};
pub use exact::{Condition, Verdict, Violation, check_exact};
pub use numerical::{NumericalCheck, NumericalReport};
pub use residual::Outcome;
pub use shape::{CurveShape, Family, MovingDecays};
