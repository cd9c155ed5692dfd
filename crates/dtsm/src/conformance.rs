//! Checks that a model keeps the contract of its trait.

mod gaussian;
mod nonlinear;
mod points;

pub use gaussian::check_conformance;
pub use nonlinear::check_nonlinear_conformance;
