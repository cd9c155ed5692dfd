//! From the rows of a list to bonds with payments and yields.

mod conventions;
mod history;
mod outliers;
mod priced;

pub use conventions::BondConventions;
pub use priced::{PricedBond, PricedList, YieldOutlier};
