//! Self-contained HTML pages, which need no script, network or other file.
//!
//! ```
//! use dtsm::catalogue::ModelFit;
//! use dtsm::prelude::*;
//! use dtsm::report::{Origin, fit_page};
//!
//! let fit = ModelFit::new("afns", Afns::new().fit(&dtsm::simulated_sample()?.monthly())?);
//! assert!(fit_page(&fit, &Origin::simulated())?.contains("Term premia"));
//! # Ok::<(), dtsm::Error>(())
//! ```

mod backtest;
mod chart;
mod decomposition;
mod fit;
mod forecast;
mod hedge;
mod page;

pub use backtest::backtest_page;
pub use decomposition::decomposition_page;
pub use fit::{fit_page, recorded_fit_page};
pub use forecast::{evaluation_page, forecast_page};
pub use hedge::hedge_page;
pub use page::Origin;
