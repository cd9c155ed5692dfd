//! The normal density with covariance LL′ + diag(σ²), summed over a sample.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Result};
use dtsm_numerics::normal::{LN_2PI, whiten_rows};
use dtsm_numerics::series::{add_combinations, times, tr_times};

use super::observations::Observations;

/// The log-likelihood and its derivatives.
pub(super) struct Density {
    pub(super) value: f64,
    pub(super) by_loadings: DMatrix<f64>,
    pub(super) by_noise: Vec<f64>,
    pub(super) by_mean: DVector<f64>,
}

/// The regression of whitened observations on whitened loadings, with a unit prior.
struct Regression {
    whitened: DMatrix<f64>,
    /// L(I + L′L)⁻¹.
    weights: DMatrix<f64>,
    /// The part of −2 log density that every date shares.
    constant: f64,
}

impl Regression {
    fn new(loadings: &DMatrix<f64>, noise: &[f64]) -> Result<Self> {
        let whitened = whiten_rows(loadings.clone(), noise);
        let inner =
            tr_times(&whitened, &whitened) + DMatrix::identity(loadings.ncols(), loadings.ncols());
        let inner = inner.cholesky().ok_or_else(|| Error::numerical("the loadings overflowed"))?;
        let constant = inner.ln_determinant()
            + noise.iter().map(|noise| LN_2PI + 2.0 * noise.ln()).sum::<f64>();
        Ok(Self { weights: inner.solve(&whitened.transpose()).transpose(), whitened, constant })
    }

    /// The scores and the residuals of observations in rows.
    fn apply(&self, mut rows: DMatrix<f64>) -> (DMatrix<f64>, DMatrix<f64>) {
        let (scores, len) = (times(&rows, &self.weights), rows.nrows());
        add_combinations(
            rows.as_mut_slice(),
            scores.as_slice(),
            (-self.whitened.transpose()).as_slice(),
            len,
        );
        (scores, rows)
    }
}

impl Observations {
    pub(super) fn density(
        &self,
        mean: &DVector<f64>,
        loadings: &DMatrix<f64>,
        noise: &[f64],
    ) -> Result<Density> {
        let (regression, count) = (Regression::new(loadings, noise)?, self.count());
        let (scores, residuals) =
            regression.apply(self.scatter.whitened_about(mean.as_slice(), noise));
        let by_noise = |i: usize| {
            let unexplained = 1.0 - regression.weights.row(i).dot(&regression.whitened.row(i));
            (residuals.column(i).norm_squared() - count * unexplained) / noise[i]
        };
        let mean_row = residuals.row(residuals.nrows() - 1);
        Ok(Density {
            value: -0.5
                * (count * regression.constant + scores.norm_squared() + residuals.norm_squared()),
            by_loadings: whiten_rows(
                tr_times(&residuals, &scores) - &regression.weights * count,
                noise,
            ),
            by_noise: (0..noise.len()).map(by_noise).collect(),
            by_mean: DVector::from_fn(noise.len(), |i, _| count.sqrt() * mean_row[i] / noise[i]),
        })
    }

    /// Each date's log density.
    pub(super) fn contributions(
        &self,
        mean: &DVector<f64>,
        loadings: &DMatrix<f64>,
        noise: &[f64],
    ) -> Result<Vec<f64>> {
        let regression = Regression::new(loadings, noise)?;
        let (scores, residuals) =
            regression.apply(self.rows.map_with_location(|_, j, y| (y - mean[j]) / noise[j]));
        let squares = |t: usize| scores.row(t).norm_squared() + residuals.row(t).norm_squared();
        Ok((0..self.dates.len()).map(|t| -0.5 * (regression.constant + squares(t))).collect())
    }
}
