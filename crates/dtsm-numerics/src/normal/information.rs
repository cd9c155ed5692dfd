//! Fisher's information for a normal vector with covariance LL′ + diag(σ²). It gives a search
//! the scale of every parameter and their correlations before its first step.

use nalgebra::DMatrix;

use super::scatter::whiten_rows;
use crate::error::{Error, Result};
use crate::series::{dot, times, tr_times};

/// How one parameter moves the distribution.
#[derive(Clone, Debug)]
pub struct Tangent {
    /// The change in L.
    pub loadings: DMatrix<f64>,
    /// M, where MM′ is the second moment of the change in the mean.
    pub mean: DMatrix<f64>,
}

/// (LL′ + diag(σ²))⁻¹, by Woodbury's identity.
///
/// # Errors
/// If L overflows.
pub fn precision(loadings: &DMatrix<f64>, noise: &[f64]) -> Result<DMatrix<f64>> {
    let whitened = whiten_rows(loadings.clone(), noise);
    let factors = loadings.ncols();
    let inner = (tr_times(&whitened, &whitened) + DMatrix::identity(factors, factors)).cholesky();
    let inner = inner.ok_or_else(|| Error::Numerical("the loadings overflowed".into()))?;
    let explained = times(&whitened, &inner.solve(&whitened.transpose()));
    Ok(DMatrix::from_fn(noise.len(), noise.len(), |i, j| {
        (f64::from(i == j) - explained[(i, j)]) / (noise[i] * noise[j])
    }))
}

/// The information about each tangent's parameter, and then each σ, in one observation with
/// covariance LL′ + diag(σ²), whose [`precision`] is given.
pub fn information(
    precision: &DMatrix<f64>,
    loadings: &DMatrix<f64>,
    noise: &[f64],
    tangents: &[Tangent],
) -> DMatrix<f64> {
    let count = tangents.len();
    let weighted = times(precision, loadings);
    let (explained, across) = (tr_times(loadings, &weighted), weighted.transpose());
    let mut result = DMatrix::zeros(count + noise.len(), count + noise.len());
    let mut crossings: Vec<DMatrix<f64>> = Vec::with_capacity(count);
    for (i, tangent) in tangents.iter().enumerate() {
        let moved = times(precision, &tangent.loadings);
        let (spread, shifted) = (times(&moved, &explained), times(precision, &tangent.mean));
        crossings.push(times(&across, &tangent.loadings));
        let mirrored = crossings[i].transpose();
        for (j, other) in tangents[..=i].iter().enumerate() {
            let pairs =
                [(&spread, &other.loadings), (&mirrored, &crossings[j]), (&shifted, &other.mean)];
            result[(i, j)] = pairs.iter().map(|(a, b)| dot(a.as_slice(), b.as_slice())).sum();
        }
        for (a, sigma) in noise.iter().enumerate() {
            result[(count + a, i)] = 2.0
                * sigma
                * (0..moved.ncols()).map(|k| moved[(a, k)] * weighted[(a, k)]).sum::<f64>();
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
