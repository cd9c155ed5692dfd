use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Result, check};
use dtsm_numerics::linear::Span;

use crate::Bandwidth;
use crate::cosine::{cosine, cosines, student_tail};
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

    /// The standard errors of Newey and West (1987), with no correction for small samples. On
    /// overlapping data they are too small; test with [`p_values`](Self::p_values).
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

    /// The two-sided p-value of each coefficient's being zero, where each response spans `steps`
    /// dates, as a yearly return on monthly dates spans twelve.
    ///
    /// The variance is that of the scores' slowest cosines, so it allows for heteroskedasticity and
    /// autocorrelation. Its bias and degrees of freedom are those that it would have if the errors
    /// were sums of `steps` independent shocks, after Bell and McCaffrey (2002).
    ///
    /// # Errors
    /// If `steps` is zero, the observations are no more than `steps` for each coefficient, or the
    /// fit is exact.
    pub fn p_values(&self, steps: usize) -> Result<Vec<f64>> {
        let count = self.residuals.len();
        check::positive("the steps in a response", steps as f64)?;
        let needed = steps.saturating_mul(self.coefficients.len()).saturating_add(1);
        check::at_least(&format!("observations to test at {steps} steps"), count, needed)?;
        if self.r_squared == 1.0 {
            return Err(Error::insufficient_data("the regression fits exactly"));
        }
        let fitted = self.influence.transpose().qr().q();
        let orders = cosines(count, steps as f64);
        let waves = (1..=orders).flat_map(|order| cosine(count, order));
        let waves = DMatrix::from_iterator(count, orders, waves);
        let p_value = |(row, coefficient): (usize, &f64)| {
            let weights = DMatrix::from_fn(count, 1, |t, _| self.influence[(row, t)]);
            let mut components = DMatrix::from_fn(count, orders, |t, j| waves[(t, j)] * weights[t]);
            components -= &fitted * fitted.tr_mul(&components);
            let on_shocks = weights_on_shocks(&components, steps);
            let covariance = on_shocks.tr_mul(&on_shocks);
            let scale = weights_on_shocks(&weights, steps).norm_squared() / covariance.trace();
            let error = scale.sqrt() * components.tr_mul(&self.residuals).norm();
            let freedom = (covariance.trace() / covariance.norm()).powi(2);
            Ok(2.0 * student_tail(coefficient.abs() / error, freedom)?)
        };
        self.coefficients.iter().enumerate().map(p_value).collect()
    }
}

/// Turns each column's weights on errors into weights on shocks, of which an error sums `steps`.
fn weights_on_shocks(weights: &DMatrix<f64>, steps: usize) -> DMatrix<f64> {
    let mut sums = DMatrix::zeros(weights.nrows() + steps - 1, weights.ncols());
    for lag in 0..steps {
        let mut shifted = sums.rows_mut(lag, weights.nrows());
        shifted += weights;
    }
    sums
}
