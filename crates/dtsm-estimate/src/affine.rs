//! Monthly Gaussian models whose factors are portfolios of yields, and so need no filter.

mod fit;
mod model;
mod outlook;
mod portfolios;
mod regressions;

pub use fit::AffineFit;
pub use model::AffineModel;
pub use portfolios::Portfolios;
