//! The catalogue, end to end, on simulated data.

mod backtests;
mod immunization;
