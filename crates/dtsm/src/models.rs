//! The catalogue of models. Each uses only what a model of your own could use.

mod hjm;
mod slsc;
mod vasicek;

pub use hjm::{Hjm, SquareRootHullWhite};
pub use slsc::Slsc;
pub use vasicek::Vasicek;

use dtsm_core::NoiseFloor;

/// The floor of Borup, Christensen and Hansen (2023) on each maturity's noise.
const BCH_FLOOR: NoiseFloor = NoiseFloor::ShareOfVariance(1e-4);
