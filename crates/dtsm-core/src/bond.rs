//! Fixed-coupon bonds with real schedules.

mod day_count;
mod fixed;
mod schedule;
#[cfg(test)]
mod tests;

pub use day_count::DayCount;
pub use fixed::Bond;
