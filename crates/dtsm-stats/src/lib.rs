//! The statistical tests that term structure work needs. They take plain slices.
//!
//! ```
//! let test = dtsm_stats::ChiSquareTest::likelihood_ratio(-100.0, -97.0, 1)?;
//! assert!(test.p_value < 0.05);
//! # Ok::<(), dtsm_stats::Error>(())
//! ```

mod chi_square;
mod clark_west;
mod confidence_set;
mod cosine;
mod diagnostics;
mod diebold_mariano;
mod hac;
mod normal;
mod regression;
mod score;
mod unit_root;

pub use chi_square::ChiSquareTest;
pub use clark_west::ClarkWest;
pub use confidence_set::{ConfidenceSet, Membership};
pub use diagnostics::Diagnostics;
pub use diebold_mariano::DieboldMariano;
pub use dtsm_core::{Error, ErrorKind, Result, Setting, nalgebra};
pub use hac::{Bandwidth, long_run_variance};
pub use normal::{normal_cdf, normal_quantile};
pub use regression::Regression;
pub use score::interval_score;
pub use unit_root::{Lags, UnitRootTest};
