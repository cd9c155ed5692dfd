//! Fisher's information for a normal vector with covariance LL′ + diag(σ²). It gives a search
//! the scale of every parameter and their correlations before its first step.

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{Error, Result};

use crate::scatter::whiten_rows;

/// How one parameter moves the distribution.
pub(crate) struct Tangent {
    /// The change in L.
    pub(crate) loadings: DMatrix<f64>,
    /// M, where MM′ is the second moment of the change in the mean.
    pub(crate) mean: DMatrix<f64>,
}

/// (LL′ + diag(σ²))⁻¹, by Woodbury's identity.
pub(crate) fn precision(loadings: &DMatrix<f64>, noise: &[f64]) -> Result<DMatrix<f64>> {
    let whitened = whiten_rows(loadings.clone(), noise);
    let factors = loadings.ncols();
    let inner = (whitened.tr_mul(&whitened) + DMatrix::identity(factors, factors)).cholesky();
    let inner = inner.ok_or_else(|| Error::numerical("the loadings overflowed"))?;
    let explained = &whitened * inner.solve(&whitened.transpose());
    Ok(DMatrix::from_fn(noise.len(), noise.len(), |i, j| {
        (f64::from(i == j) - explained[(i, j)]) / (noise[i] * noise[j])
    }))
}

/// The information in one observation about each tangent's parameter, and then each σ.
pub(crate) fn information(
    precision: &DMatrix<f64>,
    loadings: &DMatrix<f64>,
    noise: &[f64],
    tangents: &[Tangent],
) -> DMatrix<f64> {
    let count = tangents.len();
    let weighted = precision * loadings;
    let explained = loadings.tr_mul(&weighted);
    let mut result = DMatrix::zeros(count + noise.len(), count + noise.len());
    let mut crossings: Vec<DMatrix<f64>> = Vec::with_capacity(count);
    for (i, tangent) in tangents.iter().enumerate() {
        let moved = precision * &tangent.loadings;
        let (spread, shifted) = (&moved * &explained, precision * &tangent.mean);
        crossings.push(weighted.tr_mul(&tangent.loadings));
        for (j, other) in tangents[..=i].iter().enumerate() {
            result[(i, j)] = spread.dot(&other.loadings)
                + crossings[i].tr_dot(&crossings[j])
                + shifted.dot(&other.mean);
        }
        for (a, sigma) in noise.iter().enumerate() {
            result[(count + a, i)] = 2.0 * sigma * moved.row(a).dot(&weighted.row(a));
        }
    }
    for a in 0..noise.len() {
        for b in 0..=a {
            result[(count + a, count + b)] = 2.0 * noise[a] * noise[b] * precision[(a, b)].powi(2);
        }
    }
    result.fill_upper_triangle_with_lower_triangle();
    result
}
