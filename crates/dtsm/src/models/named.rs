//! What the models that are estimated by regressions share in their summaries.

use std::f64::consts::TAU;

use dtsm_core::nalgebra::{DMatrix, Dim, Matrix, RawStorage};
use dtsm_core::{Error, Result};
use dtsm_estimate::Estimate;

/// The entries of a matrix row by row, named `stem_1_2`, or of a vector, named `stem_1`.
pub(super) fn matrix_estimates<R: Dim, C: Dim, S: RawStorage<f64, R, C>>(
    stem: &str,
    matrix: Matrix<f64, R, C, S>,
) -> Vec<Estimate> {
    let entry = |i: usize, j: usize| {
        let name = if matrix.ncols() == 1 {
            format!("{stem}_{}", i + 1)
        } else {
            format!("{stem}_{}_{}", i + 1, j + 1)
        };
        Estimate::new(name, matrix[(i, j)])
    };
    (0..matrix.nrows()).flat_map(|i| (0..matrix.ncols()).map(move |j| entry(i, j))).collect()
}

/// The mean log density of normal errors whose second moments are their covariance.
pub(super) fn normal_log_density(covariance: &DMatrix<f64>) -> Result<f64> {
    let root = covariance.clone().cholesky();
    let root = root
        .ok_or_else(|| Error::insufficient_data("the factors or the returns are fitted exactly"))?;
    Ok(-0.5 * (root.ln_determinant() + covariance.nrows() as f64 * (TAU.ln() + 1.0)))
}
