//! Exponential polynomials in maturity.

mod algebra;
mod average;
mod display;
mod moments;

pub use algebra::{ExpPoly, Term};
