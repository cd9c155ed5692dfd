use dtsm_core::{Result, check};

use crate::cosine::{Studentized, cosines_within};
use crate::hac::Bandwidth;

/// The test of Diebold and Mariano (1995) that two methods have the same expected loss, corrected
/// for small samples: the variance is that of the slowest cosines in the differences (Lazarus,
/// Lewis, Stock and Watson, 2018), and the statistic is Student's t.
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
    /// The two-sided p-value, from Student's t.
    pub p_value: f64,
    /// Those of Student's t. With one or two, only a very large difference is significant.
    pub degrees_of_freedom: usize,
}

impl DieboldMariano {
    /// Compares a method's `losses`, such as squared errors, with a `rival`'s on the same dates.
    ///
    /// The `bandwidth` says how far their dependence reaches; `Lags(0)` gives the paired t-test.
    /// For forecasts that overlap use [`at_horizon`](Self::at_horizon), since a short sample hides
    /// its own dependence.
    ///
    /// # Errors
    /// If the series differ in length or have a value that is not finite. The kind is
    /// [`InsufficientData`](dtsm_core::ErrorKind::InsufficientData) if they have fewer than three
    /// values, are no longer than the bandwidth, or differ by a constant.
    pub fn new(losses: &[f64], rival: &[f64], bandwidth: Bandwidth) -> Result<Self> {
        let differences = differences(losses, rival)?;
        Self::of(Studentized::mean(&differences, cosines_within(&differences, bandwidth)?)?)
    }

    /// Compares the losses of forecasts of `steps` ahead that are made a step apart. If they are
    /// made every k steps, pass `steps.div_ceil(k)`.
    ///
    /// # Errors
    /// As for [`new`](Self::new), with `steps` as the bandwidth; or if that is zero.
    pub fn at_horizon(losses: &[f64], rival: &[f64], steps: usize) -> Result<Self> {
        Self::of(Studentized::at_horizon(&differences(losses, rival)?, steps)?)
    }

    fn of(test: Studentized) -> Result<Self> {
        let Studentized { statistic, degrees_of_freedom } = test;
        Ok(Self { statistic, p_value: test.both_tails()?, degrees_of_freedom })
    }
}

fn differences(losses: &[f64], rival: &[f64]) -> Result<Vec<f64>> {
    check::count("losses of the rival", rival.len(), losses.len())?;
    check::at_least("losses", losses.len(), 3)?;
    let differences: Vec<f64> = losses.iter().zip(rival).map(|(a, b)| a - b).collect();
    check::finite("a loss", &differences)?;
    Ok(differences)
}
