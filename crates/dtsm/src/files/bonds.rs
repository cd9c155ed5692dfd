//! From the rows of a list to bonds with payments and yields.

mod conventions;
mod history;
mod listed;
mod outliers;
mod priced;

pub use conventions::BondConventions;
pub use listed::{ListedBonds, PriceWarning};
pub use priced::{PricedBond, PricedList, YieldOutlier};
