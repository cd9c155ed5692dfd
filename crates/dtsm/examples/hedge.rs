//! Estimates SLSC on a simulated history, and hedges two payments with it.

use dtsm::prelude::*;

fn main() -> dtsm::Result<()> {
    let history = dtsm::simulated_sample()?.weekly()?; // or dtsm::read_yields(path)?
    let fit = Slsc::new().fit(&history)?;
    let liability = CashFlows::new([(4.0, 1e6), (8.5, 2e6)])?;
    println!("{}", Immunization::new(&fit).hedge(&liability, &history.last_curve())?);
    Ok(())
}
