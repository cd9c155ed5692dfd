//! A local maximiser in a box, for a smooth function with a gradient.
//!
//! ```
//! use dtsm_numerics::Error;
//! use dtsm_numerics::maximize::{Maximizer, Objective};
//!
//! /// ln x − x + y, which is not defined where x is negative.
//! struct Hill;
//!
//! impl Objective for Hill {
//!     type Error = Error;
//!
//!     fn gradient(&mut self, point: &[f64], gradient: &mut [f64]) -> Result<f64, Error> {
//!         gradient.copy_from_slice(&[1.0 / point[0] - 1.0, 1.0]);
//!         Ok(point[0].ln() - point[0] + point[1])
//!     }
//! }
//!
//! let peak = Maximizer::new([-9.0..=9.0, 0.0..=2.0]).maximize(&mut Hill, &[5.0, 0.0])?;
//! assert!(peak.converged() && (peak.point()[0] - 1.0).abs() < 0.01 && peak.point()[1] == 2.0);
//! # Ok::<(), Error>(())
//! ```

mod climb;
mod line;
mod newton;
mod objective;
mod peak;

pub use climb::Maximizer;
pub use objective::Objective;
pub use peak::Peak;
