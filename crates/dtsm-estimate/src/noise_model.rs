//! Whether maturities share their noise, and how [`NoiseModel::Auto`] decides.

use std::fmt;

use dtsm_core::nalgebra::DMatrix;
use dtsm_numerics::linear::Span;
use dtsm_numerics::normal::{Scatter, whiten_rows};

/// How the measurement noise differs between maturities.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum NoiseModel {
    /// [`Each`](Self::Each), unless the data give a [`NoiseReason`] for
    /// [`Common`](Self::Common). Use this unless you are reproducing a paper.
    Auto,
    /// A variance for each maturity. On a smoothed curve it fits a few maturities exactly and
    /// abandons the rest.
    Each,
    /// One variance for all the maturities whose noise is not fixed or bounded by name.
    Common,
}

impl fmt::Display for NoiseModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Auto => "auto",
            Self::Each => "each",
            Self::Common => "common",
        })
    }
}

/// Why [`NoiseModel::Auto`] gave the maturities one variance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum NoiseReason {
    /// The other yields all but determine each one, as on a publisher's fitted curve.
    SmoothedCurve,
    /// With a variance each, some maturities were fitted exactly at the cost of the others.
    AbandonedMaturities,
}

impl fmt::Display for NoiseReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::SmoothedCurve => "the yields lie on a smoothed curve",
            Self::AbandonedMaturities => {
                "a variance each fitted some exactly at the cost of the others"
            }
        })
    }
}

/// Level, slope and curvature. What they leave is what a model calls noise.
pub(crate) const USUAL_FACTORS: usize = 3;
/// The share of that which a regression on the other maturities leaves, below which it is no noise
/// of a maturity's own. Quoted yields leave 0.37 to 1.2, and fitted curves at most 0.27 even when
/// rounded to a basis point.
const SMOOTH_SHARE: f64 = 0.3;
/// More maturities than this tell no more, and cost more.
const MOST_COMPARED: usize = 24;
/// The dates for each maturity compared, without which any yields would explain one another.
const DATES_EACH: usize = 3;
/// A column that the others explain to within this share adds only rounding to a regression.
const COLLINEAR: f64 = 1e-10;

/// Whether the first `maturities` columns of a sample lie on a smoothed curve.
pub(crate) fn is_smoothed(sample: &Scatter, maturities: usize) -> bool {
    let size = maturities.min(MOST_COMPARED).min(sample.count / DATES_EACH);
    if size < USUAL_FACTORS + 2 {
        return false;
    }
    let columns: Vec<usize> = (0..size).map(|j| j * (maturities - 1) / (size - 1)).collect();
    let root = sample.root.select_columns(&columns);
    let moments = root.tr_mul(&root);
    let Some(eigen) = moments.try_symmetric_eigen(f64::EPSILON, 100 * size) else { return false };
    let rounding = f64::EPSILON * eigen.eigenvalues.max();
    let variances = eigen.eigenvalues.map(|variance| variance.max(rounding));
    // A column's squares, once regressed on the others, are one over its entry of the inverse.
    let own = eigen.eigenvectors.map(|entry| entry * entry) * variances.map(f64::recip);
    let mut own: Vec<f64> = own.iter().map(|inverse| inverse.recip()).collect();
    own.sort_by(f64::total_cmp);
    let mut variances: Vec<f64> = variances.iter().copied().collect();
    variances.sort_by(f64::total_cmp);
    let minor = &variances[..size - USUAL_FACTORS];
    let left = minor.iter().sum::<f64>() / (minor.len() * (sample.count - USUAL_FACTORS)) as f64;
    let typical = own[size / 2] / (sample.count - size) as f64;
    typical < SMOOTH_SHARE.powi(2) * left
}

/// The size of the errors when each date is regressed on the loadings, with weights of one over
/// the noise, about `centre`.
pub(crate) fn misfit(
    sample: &Scatter,
    loadings: &DMatrix<f64>,
    centre: &[f64],
    noise: &[f64],
) -> f64 {
    let whitened = sample.whitened_about(centre, noise);
    let span = Span::new(&whiten_rows(loadings.clone(), noise), COLLINEAR);
    span.residual(&whitened.transpose()).map_with_location(|j, _, error| error * noise[j]).norm()
}

/// The least such size for any loadings of this many factors, about any centre.
pub(crate) fn least_misfit(sample: &Scatter, factors: usize) -> f64 {
    let moments = sample.root.tr_mul(&sample.root);
    let steps = 100 * moments.nrows();
    let Some(eigen) = moments.try_symmetric_eigen(f64::EPSILON, steps) else { return 0.0 };
    let mut variances: Vec<f64> = eigen.eigenvalues.iter().copied().collect();
    variances.sort_by(|a, b| b.total_cmp(a));
    variances.iter().skip(factors).sum::<f64>().max(0.0).sqrt()
}
