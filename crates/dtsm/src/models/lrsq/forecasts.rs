use dtsm_core::nalgebra::DVector;
use dtsm_core::{Result, check, limits};
use dtsm_transition::Shocks;

use super::LrsqEconomy;

const DAYS_IN_A_MONTH: usize = 21;

/// Next month's volatility of each yield, in the two senses of Hansen (2020).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct VolatilityForecast {
    /// The expected size of the month's change (section 2.5).
    pub absolute_change: Vec<f64>,
    /// The expected root of the sum of its squared daily changes (section 2.7).
    pub realized: Vec<f64>,
}

fn check_paths(paths: usize, days: usize) -> Result<()> {
    check::at_least("paths", paths, 1)?;
    check::at_most("paths", paths, limits::REPLICATIONS)?;
    check::at_most("simulated days", paths.saturating_mul(days), limits::SIMULATED_VALUES)
}

impl LrsqEconomy {
    /// Forecasts volatility over the next month, by simulation in the real world.
    ///
    /// # Errors
    /// If the state or a maturity is invalid, or the paths are none or too many.
    pub fn forecast_volatility(
        &self,
        state: &[f64],
        maturities: &[f64],
        paths: usize,
        shocks: &mut Shocks,
    ) -> Result<VolatilityForecast> {
        check_paths(paths, DAYS_IN_A_MONTH)?;
        let (today, bonds) =
            (DVector::from(self.yields(state, maturities)?), self.bonds(maturities)?);
        let (mut absolute_change, mut realized) = (&today * 0.0, &today * 0.0);
        for _ in 0..paths {
            let path = self
                .real_world()
                .simulate(&DVector::from_row_slice(state), 1.0 / 252.0, DAYS_IN_A_MONTH, shocks)?
                .transpose();
            let (mut last, mut next, mut squares) = (today.clone(), today.clone(), &today * 0.0);
            for factors in path.as_slice().chunks_exact(state.len()).skip(1) {
                bonds.write(factors, next.as_mut_slice());
                squares
                    .zip_zip_apply(&next, &last, |sum, next, last| *sum += (next - last).powi(2));
                std::mem::swap(&mut last, &mut next);
            }
            absolute_change += (last - &today).abs() / paths as f64;
            realized += squares.map(f64::sqrt) / paths as f64;
        }
        check::no_overflow("a volatility", absolute_change.iter().chain(&realized))?;
        Ok(VolatilityForecast {
            absolute_change: absolute_change.data.into(),
            realized: realized.data.into(),
        })
    }

    /// The real-world expectation of the short rate's mean over each of the next `years` years,
    /// by simulation.
    ///
    /// # Errors
    /// If the state is invalid, or the years or paths are too many.
    pub fn expected_short_rates(
        &self,
        state: &[f64],
        years: usize,
        paths: usize,
        shocks: &mut Shocks,
    ) -> Result<Vec<f64>> {
        check_paths(paths, years.saturating_mul(12 * DAYS_IN_A_MONTH))
            .and(check::years("the horizon", years as f64))
            .and(self.yields(state, &[0.0]))?;
        let (bonds, mut means) = (self.bonds(&[0.0])?, vec![0.0; years]);
        for _ in 0..paths {
            // The midpoint of each month stands for it.
            let path = self
                .real_world()
                .simulate(&DVector::from_row_slice(state), 1.0 / 24.0, 24 * years, shocks)?
                .transpose();
            for (month, factors) in
                path.as_slice().chunks_exact(state.len()).skip(1).step_by(2).enumerate()
            {
                let mut rate = [0.0];
                bonds.write(factors, &mut rate);
                means[month / 12] += rate[0] / (12 * paths) as f64;
            }
        }
        check::no_overflow("an expected rate", &means).map(|()| means)
    }
}
