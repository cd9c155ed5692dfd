//! Follows the level of two yields through a missing quote.

use dtsm_filter::nalgebra::{self, dmatrix, dvector};
use dtsm_filter::{Date, KalmanFilter, Panel, Result, Sde, StateSpace};

fn main() -> Result<()> {
    let rows = [
        (Date::new(2024, 1, 31)?, [Some(0.041), Some(0.043)]),
        (Date::new(2024, 2, 29)?, [None, Some(0.046)]),
        (Date::new(2024, 3, 28)?, [Some(0.044), Some(0.045)]),
    ];
    let history = Panel::from_rows(&[2.0, 10.0], rows)?;
    let level = Sde::reverting_to(dvector![0.04], dmatrix![0.1], dmatrix![0.01])?;
    let filter = KalmanFilter::new(StateSpace::new(dmatrix![1.0; 1.0], level)?, &[1e-3, 1e-3])?;
    println!("log-likelihood {:.2}", filter.log_likelihood(&history)?);
    println!("{:.4}", filter.smooth(&history)?.means());
    Ok(())
}
