use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Result, check};
use dtsm_numerics::linear::Span;

use crate::Bandwidth;
use crate::hac::mean;

/// Ordinary least squares on a constant and some regressors.
///
/// ```
/// use dtsm_stats::{Bandwidth, Regression};
///
/// let fit = Regression::new(&[1.0, 3.1, 4.9, 7.0], &[[0.0, 1.0, 2.0, 3.0]])?;
/// assert!((fit.coefficients()[1] - 1.98).abs() < 1e-12);
/// assert!(fit.newey_west_errors(Bandwidth::Lags(1))[1] < 0.05);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Regression {
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    coefficients: DVector<f64>,
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    residuals: DVector<f64>,
    /// (X′X)⁻¹X′.
    #[cfg_attr(feature = "serde", serde(skip))]
    influence: DMatrix<f64>,
    r_squared: f64,
}

impl Regression {
    /// Regresses `response` on a constant and each of `regressors`.
    ///
    /// # Errors
    /// If the series differ in length, are no longer than the number of coefficients, are not
    /// finite, or are constant or collinear.
    pub fn new(response: &[f64], regressors: &[impl AsRef<[f64]>]) -> Result<Self> {
        check::at_least("observations for the regressors", response.len(), regressors.len() + 2)?;
        regressors.iter().try_for_each(|series| {
            check::count("observations of a regressor", series.as_ref().len(), response.len())
        })?;
        let design = DMatrix::from_fn(response.len(), regressors.len() + 1, |t, j| {
            j.checked_sub(1).map_or(1.0, |j| regressors[j].as_ref()[t])
        });
        check::finite("an observation", design.iter().chain(response))?;
        let (span, values) = (Span::new(&design, 1e-11), DVector::from_row_slice(response));
        let total = values.add_scalar(-mean(response)).norm_squared();
        check::no_overflow("a sum of squares", [&total, &design.norm_squared()])?;
        if span.rank() < design.ncols() || total <= 1e-24 * values.norm_squared() {
            return Err(Error::insufficient_data(
                "a series is constant, or the regressors are collinear",
            ));
        }
        let influence = span.pseudo_inverse();
        let coefficients = &influence * &values;
        let residuals = values - design * &coefficients;
        Ok(Self {
            r_squared: 1.0 - residuals.norm_squared() / total,
            coefficients,
            residuals,
            influence,
        })
    }

    /// The constant, and then each regressor's coefficient.
    pub fn coefficients(&self) -> &[f64] {
        self.coefficients.as_slice()
    }

    /// The residuals.
    pub fn residuals(&self) -> &[f64] {
        self.residuals.as_slice()
    }

    /// The share of the variance that is explained.
    pub fn r_squared(&self) -> f64 {
        self.r_squared
    }

    /// That share, adjusted for the number of coefficients.
    pub fn adjusted_r_squared(&self) -> f64 {
        1.0 - (1.0 - self.r_squared) * (self.residuals.len() - 1) as f64 / self.freedom()
    }

    fn freedom(&self) -> f64 {
        (self.residuals.len() - self.coefficients.len()) as f64
    }

    /// The standard errors for independent residuals of one variance.
    pub fn standard_errors(&self) -> Vec<f64> {
        self.influence
            .row_iter()
            .map(|row| row.norm() * self.residuals.norm() / self.freedom().sqrt())
            .collect()
    }

    /// The standard errors of Newey and West (1987), with no correction for small samples.
    pub fn newey_west_errors(&self, bandwidth: Bandwidth) -> Vec<f64> {
        let error = |row: usize| {
            let scores: Vec<f64> = self
                .influence
                .row(row)
                .iter()
                .zip(&self.residuals)
                .map(|(weight, residual)| weight * residual)
                .collect();
            bandwidth.weighted_products(&scores).max(0.0).sqrt()
        };
        (0..self.coefficients.len()).map(error).collect()
    }
}
