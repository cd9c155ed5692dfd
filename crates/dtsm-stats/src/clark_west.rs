use dtsm_core::{Result, check};

use crate::cosine::Studentized;

/// The test of Clark and West (2007) that a model forecasts no better than a smaller one that it
/// nests, such as a random walk. It forgives the larger model the noise of its estimates, so a
/// rejection shows that its extra terms are not zero, and not that its errors are smaller.
///
/// ```
/// let change: Vec<f64> = (0..200).map(|t| f64::from(t * t).sin()).collect();
/// let half_foreseen: Vec<f64> = change.iter().map(|change| change / 2.0).collect();
/// assert!(dtsm_stats::ClarkWest::new(&change, &half_foreseen, 1)?.p_value < 0.01);
/// # Ok::<(), dtsm_stats::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ClarkWest {
    /// The t-statistic, positive where the larger model has something to add.
    pub statistic: f64,
    /// The one-sided p-value, from Student's t.
    pub p_value: f64,
    /// Those of Student's t.
    pub degrees_of_freedom: usize,
}

impl ClarkWest {
    /// Compares the errors, not squared, of the `smaller` and the `larger` model's forecasts of
    /// `steps` ahead, made a step apart.
    ///
    /// # Errors
    /// If the series differ in length; or as for [`of_gains`](Self::of_gains).
    pub fn new(smaller: &[f64], larger: &[f64], steps: usize) -> Result<Self> {
        check::count("errors of the larger model", larger.len(), smaller.len())?;
        let gains: Vec<f64> = smaller.iter().zip(larger).map(|(&a, &b)| Self::gain(a, b)).collect();
        Self::of_gains(&gains, steps)
    }

    /// One date's adjusted gain, from the two errors: the fall in the squared error, plus the
    /// squared gap between the forecasts.
    pub fn gain(smaller: f64, larger: f64) -> f64 {
        2.0 * smaller * (smaller - larger)
    }

    /// The test from each date's [`gain`](Self::gain), which may be a mean over several series.
    ///
    /// # Errors
    /// If `steps` is zero or a gain is not finite. The kind is
    /// [`InsufficientData`](dtsm_core::ErrorKind::InsufficientData) if the gains are fewer than
    /// three, no more than `steps`, or constant.
    pub fn of_gains(gains: &[f64], steps: usize) -> Result<Self> {
        let test = Studentized::at_horizon(gains, steps)?;
        let Studentized { statistic, degrees_of_freedom } = test;
        Ok(Self { statistic, p_value: test.upper_tail()?, degrees_of_freedom })
    }
}
