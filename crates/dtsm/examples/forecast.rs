//! Estimates AFNS, forecasts a year ahead, and splits today's yields.

use dtsm::prelude::*;

fn main() -> dtsm::Result<()> {
    let history = dtsm::simulated_sample()?.monthly();
    let fit = Afns::new().fit(&history)?;
    println!("SIMULATED sample\n{fit}");

    let forecast = fit.forecast(12)?;
    for (maturity, interval) in forecast.maturities().iter().zip(forecast.intervals(0.9)?) {
        println!("{maturity:5} years: {:.4} to {:.4}", interval.lower, interval.upper);
    }
    let parts = fit.term_structure().decompose(fit.last_state()?, &[2.0, 10.0])?;
    println!("{parts:.4?}");
    Ok(())
}
