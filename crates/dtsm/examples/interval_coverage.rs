//! Simulates a true DNS model, estimates it, and counts how often its intervals hold the outcome.

use dtsm::estimate::{ForecastOptions, Intervals, Simulation};
use dtsm::nalgebra::{self, DMatrix, dvector};
use dtsm::prelude::*;
use dtsm::{Frequency, ProgressCallback};

const HISTORIES: u64 = 400;
const HORIZONS: [usize; 3] = [1, 12, 36];
const LEVEL: f64 = 0.9;

/// The share of maturities covered at each horizon, from the first `months` of a history.
fn covered(history: &Panel, months: usize, intervals: Intervals) -> dtsm::Result<Vec<f64>> {
    let estimator =
        ForecastOptions::new().intervals(intervals).estimator(MaximumLikelihood::new(Dns::new()));
    let fit = estimator.estimate(&history.between(..history.dates()[months])?)?;
    let share = |steps: usize| {
        let ranges = fit.forecast(steps)?.intervals(LEVEL)?;
        let outcomes = history.row(months - 1 + steps).flatten().zip(&ranges);
        let inside = outcomes.filter(|(rate, range)| (range.lower..=range.upper).contains(rate));
        Ok(inside.count() as f64 / ranges.len() as f64)
    };
    HORIZONS.into_iter().map(share).collect()
}

fn main() -> dtsm::Result<()> {
    let maturities = [0.25, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0];
    let factors = Sde::reverting_to(
        dvector![0.06, -0.02, 0.0],
        DMatrix::from_diagonal(&dvector![0.1, 0.3, 1.0]),
        DMatrix::from_diagonal(&dvector![0.008, 0.011, 0.025]),
    )?;
    let space = StateSpace::new(NelsonSiegel.loadings(&[0.7], &maturities)?, factors)?;
    let truth = Simulation::new(space, &maturities).frequency(Frequency::Monthly).noise(&[5e-4]);
    let seeds: Vec<u64> = (0..HISTORIES).collect();
    for months in [120, 400] {
        for intervals in [Intervals::Model, Intervals::Calibrated] {
            let shares = ProgressCallback::default().run_jobs(&seeds, |&seed| {
                let history = truth.clone().seed(seed).history(months + HORIZONS[2])?;
                covered(&history, months, intervals)
            })?;
            let shares = shares.into_iter().collect::<dtsm::Result<Vec<_>>>()?;
            let mean =
                |k: usize| shares.iter().map(|own| own[k]).sum::<f64>() / shares.len() as f64;
            println!(
                "{months} months, {intervals:?}, at {HORIZONS:?}: {:.3?}",
                [0, 1, 2].map(mean)
            );
        }
    }
    Ok(())
}
