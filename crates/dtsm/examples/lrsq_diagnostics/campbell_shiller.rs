//! The regressions (2.6.1) and (2.6.2), for a holding period of a year.

use dtsm::Result;
use dtsm::estimate::{SplitOptions, TermPremia};
use dtsm::prelude::*;
use dtsm::stats::Regression;
use dtsm::transition::Shocks;

use crate::estimated::Estimated;
use crate::series::{deviation, heading, mean, row};

const YEARS: [f64; 10] = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0];
/// The bonds that are shown, by their years.
const SHOWN: [usize; 7] = [2, 3, 4, 5, 6, 8, 10];
/// The thesis takes 2,000.
const SAMPLES: usize = 500;
/// A sample so long that its slope is the model's own, with no bias of a short one.
const LONG: usize = 60_000;

/// The slope for bonds of `years`, from each month's yields and term premia at 1 to 10 years.
fn slope(yields: &[Vec<f64>], premia: &[Vec<f64>], years: usize) -> Result<f64> {
    let (long, short, rest) = (years - 1, years - 2, (years - 1) as f64);
    let change = |t: usize| {
        // Hansen adds the premium in the forward rate from `years` − 1 to `years`.
        let forward_premium = years as f64 * premia[t][long] - rest * premia[t][short];
        yields[t + 12][short] - yields[t][long] - (premia[t + 12][short] - premia[t][short])
            + (forward_premium - premia[t][0]) / rest
    };
    let months = 0..yields.len() - 12;
    let spreads: Vec<f64> =
        months.clone().map(|t| (yields[t][long] - yields[t][0]) / rest).collect();
    Ok(Regression::new(&months.map(change).collect::<Vec<_>>(), &[spreads])?.coefficients()[1])
}

pub(crate) fn report(models: &[Estimated], monthly: &Panel) -> Result<()> {
    let actual: Vec<Vec<f64>> =
        monthly.select(&YEARS)?.curves().map(|curve| curve.yields().to_vec()).collect();
    let none = vec![vec![0.0; YEARS.len()]; LONG];
    let plain = |yields: &[Vec<f64>], j: usize| slope(yields, &none, SHOWN[j]);
    heading("Figure 6: Campbell-Shiller slopes", &SHOWN.map(|years| years as f64));
    row("the data", |j| plain(&actual, j))?;
    for own in models {
        let (economy, mut shocks) = (own.economy()?, Shocks::new(1));
        let mut sample = |months| -> Result<Vec<_>> {
            let states = own.simulate(months, &mut shocks)?;
            states.iter().map(|state| economy.yields(state, &YEARS)).collect()
        };
        let samples = (0..SAMPLES).map(|_| sample(actual.len())).collect::<Result<Vec<_>>>()?;
        let slopes = |j| samples.iter().map(|own| plain(own, j)).collect::<Result<Vec<_>>>();
        row(&format!("{}, mean of samples", own.name()), |j| Ok(mean(&slopes(j)?)))?;
        row("  their standard deviation", |j| Ok(deviation(&slopes(j)?)))?;
        let long = sample(LONG)?;
        row("  one sample of 5,000 years", |j| plain(&long, j))?;

        let premia = own.fit.split(&YEARS, &SplitOptions::default())?.term_premium();
        let premia: Vec<Vec<f64>> =
            premia.row_iter().map(|month| month.iter().copied().collect()).collect();
        row("  the data less premia (ideally 1)", |j| slope(&actual, &premia, SHOWN[j]))?;
    }
    Ok(())
}
