use nalgebra::{DMatrix, DVector};

use crate::check;
use crate::error::{Error, Result};

/// The mean and covariance of a random vector.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Gaussian {
    #[cfg_attr(feature = "serde", serde(with = "crate::plain"))]
    mean: DVector<f64>,
    #[cfg_attr(feature = "serde", serde(with = "crate::plain"))]
    covariance: DMatrix<f64>,
}

impl Gaussian {
    /// Pairs a mean with a covariance.
    ///
    /// # Errors
    /// If their sizes differ, an entry is not finite, or a variance is negative beyond rounding.
    pub fn new(mean: DVector<f64>, covariance: DMatrix<f64>) -> Result<Self> {
        check::count("rows of covariance", covariance.nrows(), mean.len())?;
        check::count("columns of covariance", covariance.ncols(), mean.len())?;
        check::no_overflow("a mean or covariance", mean.iter().chain(&covariance))?;
        let rounding = 1e-9 * (covariance.amax() + mean.amax().powi(2));
        match (0..mean.len()).map(|i| covariance[(i, i)]).find(|&variance| variance < -rounding) {
            Some(variance) => Err(Error::numerical(format!("a variance is negative: {variance}"))),
            None => Ok(Self { mean, covariance }),
        }
    }

    /// The mean.
    pub fn mean(&self) -> &DVector<f64> {
        &self.mean
    }

    /// The covariance.
    pub fn covariance(&self) -> &DMatrix<f64> {
        &self.covariance
    }
}
