//! The numerical tools beneath `dtsm`. They know nothing of yields.
//!
//! The kernels that work in place take their sizes on trust, and may panic if those disagree.

pub mod derivative;
mod dual;
mod error;
pub mod linear;
pub mod maximize;
pub mod normal;
mod quadrature;
mod scalar;
pub mod series;
pub mod sort;
pub mod vectors;

pub use error::Error;
pub use nalgebra;
pub use quadrature::gauss_legendre;
pub use scalar::{NormalFunctions, Scalar};
