//! Table 1: the estimator on samples that are simulated from its own estimates.

use dtsm::prelude::*;
use dtsm::transition::Shocks;
use dtsm::{Measurements, ProgressCallback, Result};

use crate::estimated::Estimated;
use crate::series::{MATURITIES, deviation, mean};

/// The thesis takes 500.
const REPLICATIONS: u64 = 20;
const MONTHS: usize = 300;
/// Of yields and of variances, as in the thesis.
const NOISE: [f64; 2] = [3.5e-4, 0.8e-4];

fn sample(truth: &Estimated, dates: &[Date], seed: u64) -> Result<Measurements> {
    let (economy, mut shocks) = (truth.economy()?, Shocks::new(seed));
    let states = truth.simulate(MONTHS, &mut shocks)?;
    let mut noisy = |noise: f64, measure: &dyn Fn(&[f64]) -> Result<Vec<f64>>| {
        let month = |(&date, state): (&Date, &Vec<f64>)| {
            let values = measure(state)?.into_iter().map(|own| Some(own + noise * shocks.normal()));
            Ok((date, values.collect::<Vec<_>>()))
        };
        let months = dates.iter().zip(&states).map(month).collect::<Result<Vec<_>>>()?;
        Panel::from_rows(&MATURITIES, months)
    };
    let yields = noisy(NOISE[0], &|state| economy.yields(state, &MATURITIES))?;
    let variances = noisy(NOISE[1], &|state| economy.yield_variances(state, &MATURITIES))?;
    Measurements::of_yields(yields).with("variance", variances)
}

/// Each climb starts at the truth, so this tests the likelihood and not the search.
pub(crate) fn report(truth: &Estimated, dates: &[Date]) -> Result<()> {
    let start = [truth.fit.values(), &NOISE].concat();
    let seeds: Vec<u64> = (1..=REPLICATIONS).collect();
    let estimate =
        |&seed: &u64| Estimated::from_start(truth.model, &start, &sample(truth, dates, seed)?);
    let fits = ProgressCallback::default().run_jobs(&seeds, estimate)?;
    let fits = fits.into_iter().collect::<Result<Vec<_>>>()?;
    let converged = fits.iter().filter(|own| own.fit.summary().converged).count();
    println!("\nTable 1, {}: {converged} of {REPLICATIONS} climbs converged", truth.name());
    println!("{:18}      true    median      mean deviation    bias over deviation", "");
    for (i, value) in truth.fit.values().iter().enumerate() {
        let mut found: Vec<f64> = fits.iter().map(|own| own.fit.values()[i]).collect();
        found.sort_by(f64::total_cmp);
        let median = found[(found.len() - 1) / 2].midpoint(found[found.len() / 2]);
        let (mean, deviation) = (mean(&found), deviation(&found));
        println!(
            "{:18}{value:10.4}{median:10.4}{mean:10.4}{deviation:10.4}{:10.2}",
            truth.fit.summary().estimates[i].name,
            (mean - value) / deviation
        );
    }
    Ok(())
}
