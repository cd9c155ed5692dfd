//! The shapes of yield curves, and zero yields from par quotes.
//!
//! ```
//! use dtsm_curves::{NelsonSiegel, ParametricCurve};
//!
//! let curve = ParametricCurve::new(NelsonSiegel, &[0.6], &[0.05, -0.02, 0.01])?;
//! assert!((curve.yield_at(0.0)? - 0.03).abs() < 1e-15);
//! # Ok::<(), dtsm_curves::Error>(())
//! ```

mod adjustment;
mod affine;
mod blocks;
mod bootstrap;
mod parametric;
mod rep;
mod shapes;

pub use adjustment::yield_adjustment;
pub use affine::AffinePricing;
pub use blocks::Blocks;
pub use bootstrap::{ParCurve, bootstrap};
pub use dtsm_core::{
    CashFlows, Compounding, Convention, Curve, Dynamics, Error, ErrorKind, ExpPoly, ForwardBasis,
    Loadings, Parameter, Payment, RateQuote, Result, Scalar, Sde, Setting, Start, StateSpace, Term,
    Var, nalgebra, unpack,
};
pub use parametric::ParametricCurve;
pub use rep::Rep;
pub use shapes::*;
