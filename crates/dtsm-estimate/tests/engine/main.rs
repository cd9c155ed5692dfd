//! The estimators against independent computations, on small models of their own.

mod anchors;
mod factors;
mod fits;
mod fixtures;
mod identification;
mod odd_data;
mod peaks;
