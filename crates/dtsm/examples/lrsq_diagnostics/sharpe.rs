//! Table 13: mean Sharpe ratios.

use dtsm::Result;
use dtsm::transition::Shocks;

use crate::estimated::Estimated;
use crate::series::{MATURITIES, heading, row};

/// The thesis takes ten times as many.
const YEARS: usize = 5000;

pub(crate) fn report(models: &[Estimated]) -> Result<()> {
    heading("Table 13: mean Sharpe ratios of bonds", &MATURITIES);
    for own in models {
        let (economy, months) = (own.economy()?, own.simulate(12 * YEARS, &mut Shocks::new(1))?);
        let mean = |ratio: &dyn Fn(&[f64]) -> Result<f64>| {
            let sum: Result<f64> = months.iter().step_by(12).map(|state| ratio(state)).sum();
            sum.map(|sum| sum / YEARS as f64)
        };
        let maximal = mean(&|state| economy.maximal_sharpe_ratio(state))?;
        row(&format!("{}, maximal {maximal:.2}", own.name()), |j| {
            mean(&|state| economy.sharpe_ratio(state, MATURITIES[j]))
        })?;
    }
    Ok(())
}
