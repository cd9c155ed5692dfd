//! The expected short rates behind `decompose`, beside an exact simulation in daily steps.

use dtsm::Result;
use dtsm::estimate::{SplitOptions, TermPremia};
use dtsm::transition::Shocks;

use crate::estimated::Estimated;
use crate::series::{deviation, heading, mean, row};

const YEARS: [f64; 7] = [1.0, 2.0, 3.0, 4.0, 5.0, 7.0, 10.0];
/// The exact paths come in batches, whose scatter gives their standard error.
const BATCHES: usize = 20;
const PATHS: usize = 200;

pub(crate) fn report(models: &[Estimated]) -> Result<()> {
    heading("Mean expected short rates from the last month, in bp", &YEARS);
    for own in models {
        let began = std::time::Instant::now();
        let split = own.fit.split(&YEARS, &SplitOptions::default())?;
        let name = format!("{}, all months in {:.1?}", own.name(), began.elapsed());
        let (economy, state, mut shocks) = (own.economy()?, own.fit.last_state(), Shocks::new(1));
        let batch = |_| economy.expected_short_rates(state.as_slice(), 10, PATHS, &mut shocks);
        let batches = (0..BATCHES).map(batch).collect::<Result<Vec<_>>>()?;
        let exact = |j: usize| -> Vec<f64> {
            batches.iter().map(|rates| 1e4 * mean(&rates[..YEARS[j] as usize])).collect()
        };
        row(&name, |j| Ok(1e4 * split.risk_neutral[(split.dates.len() - 1, j)]))?;
        row("  exact simulation", |j| Ok(mean(&exact(j))))?;
        row("  its standard error", |j| Ok(deviation(&exact(j)) / (BATCHES as f64).sqrt()))?;
    }
    Ok(())
}
