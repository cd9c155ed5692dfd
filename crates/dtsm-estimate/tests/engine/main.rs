//! The estimators against independent computations, on small models of their own.

mod factors;
mod fits;
mod fixtures;
