//! Yields split into what is expected of short rates, and a premium.

mod bias;
mod dynamics;
mod split;

pub use bias::{BiasCorrection, largest_root};
pub use dynamics::FactorHistory;
pub use split::{PremiumOver, SplitOptions, TermPremia, YieldSplit};
