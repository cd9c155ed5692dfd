use dtsm_core::{Error, Result, check};
use statrs::distribution::{ContinuousCDF, Normal};

use crate::hac::{Bandwidth, long_run_variance, mean};

/// The test of Diebold and Mariano (1995) that two methods have the same expected loss.
///
/// ```
/// use dtsm_stats::{Bandwidth, DieboldMariano};
///
/// let test = DieboldMariano::new(&[1.0, 1.2, 0.9, 1.1], &[3.0, 3.3, 2.8, 3.4], Bandwidth::Lags(0))?;
/// assert!(test.statistic < 0.0 && test.p_value < 0.01);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct DieboldMariano {
    /// The t-statistic, negative where the method beats its rival.
    pub statistic: f64,
    /// The two-sided p-value, from the normal distribution.
    pub p_value: f64,
}

impl DieboldMariano {
    /// Compares a method's `losses`, such as squared errors, with a `rival`'s on the same dates.
    ///
    /// # Errors
    /// If the series differ in length, have fewer than three values or one that is not finite,
    /// or differ by a constant.
    pub fn new(losses: &[f64], rival: &[f64], bandwidth: Bandwidth) -> Result<Self> {
        check::count("losses of the rival", rival.len(), losses.len())?;
        check::at_least("losses", losses.len(), 3)?;
        let differences: Vec<f64> = losses.iter().zip(rival).map(|(a, b)| a - b).collect();
        let variance = long_run_variance(&differences, bandwidth)? / differences.len() as f64;
        let statistic = mean(&differences) / variance.sqrt();
        if !statistic.is_finite() {
            return Err(Error::insufficient_data("the difference in losses never varies"));
        }
        Ok(Self { statistic, p_value: 2.0 * Normal::standard().sf(statistic.abs()) })
    }
}
