//! The parts of a normal likelihood: a sample's sufficient statistics, and Fisher's information.

mod information;
mod scatter;

pub use information::{Tangent, information, precision};
pub use scatter::{Scatter, whiten_rows};

/// ln 2π.
pub const LN_2PI: f64 = 1.837_877_066_409_345_3;
