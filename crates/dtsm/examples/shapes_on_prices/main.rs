//! The five curve shapes of Hansen (2020), chapter 3, on real prices: how well each fits the bonds,
//! what is then found in its yields, and how well its loadings hedge the bonds.
//!
//! It takes a file of daily prices, with the columns date, id, coupon, maturity and price.

mod experiment;

use std::process::ExitCode;

use dtsm::{Error, Result};

fn main() -> ExitCode {
    run()
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run() -> Result<()> {
    let path = std::env::args_os().nth(1);
    let path = path.ok_or_else(|| Error::invalid_input("give a file of daily bond prices"))?;
    for shape in experiment::run(path.as_ref())? {
        println!(
            "{}: fits to {:.2} bp; {} factors explain 99.9% of its changes",
            shape.name,
            shape.fit * 1e4,
            shape.factors
        );
        println!("\nThe butterfly, {}\n\nThe ladder, {}\n", shape.butterfly, shape.ladder);
    }
    Ok(())
}
