//! First states that are unknown or diffuse (de Jong, 1991).
//!
//! Innovations are affine in them, so they are found by least squares, with a normal matrix S. If
//! they are unknown constants, that is all. If they are diffuse, they have the covariance S⁻¹ about
//! that value, and integrating them out adds −½·ln det S to the likelihood.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Result};

use crate::system::System;

/// A ridge at the level of rounding keeps the first states smooth where unknowns are collinear.
const ROUNDING_RIDGE: f64 = 1e-13;
/// A diffuse state that the others mimic but for this share is set by the ridge, and not the data.
const UNDETERMINED: f64 = 10.0 * ROUNDING_RIDGE;

pub(crate) struct FirstStates {
    /// The whole first state, with its free entries at their best.
    pub(crate) mean: DVector<f64>,
    /// A root of its covariance about that, with a column for each diffuse state.
    pub(crate) spread: DMatrix<f64>,
    /// −½·ln det S, over the diffuse states.
    pub(crate) log_volume: f64,
}

impl FirstStates {
    /// For a system with no free first state.
    pub(crate) fn known(system: &System) -> Self {
        let mean = system.start_mean.clone();
        Self { spread: DMatrix::zeros(mean.len(), 0), mean, log_volume: 0.0 }
    }

    /// From the products of the innovations (first) and their slopes in each free state.
    pub(crate) fn estimated(system: &System, products: &DMatrix<f64>) -> Result<Self> {
        let mut normal = products.view_range(1.., 1..).into_owned();
        let ridged = normal.map_diagonal(|own| own * (1.0 + ROUNDING_RIDGE) + f64::MIN_POSITIVE);
        normal.set_diagonal(&ridged);
        let normal =
            normal.cholesky().ok_or_else(|| Error::numerical("the first states overflowed"))?;
        let (mut first, count) = (Self::known(system), system.diffuse);
        let shifts = normal.solve(&products.view_range(1.., 0));
        system.unknown.iter().zip(&shifts).for_each(|(&state, shift)| first.mean[state] -= shift);

        // The diffuse states come first, so the leading block of the root is theirs alone.
        let root = normal.l_dirty();
        first.spread = DMatrix::zeros(first.mean.len(), count);
        for j in 0..count {
            if products[(j + 1, j + 1)] == 0.0 || root[(j, j)].powi(2) <= UNDETERMINED * ridged[j] {
                return Err(Error::inadmissible(format!(
                    "the data do not determine the first value of state {}, so it cannot be diffuse",
                    system.unknown[j] + 1
                )));
            }
            first.log_volume -= root[(j, j)].ln();
            for i in (0..=j).rev() {
                let later =
                    (i + 1..=j).map(|k| root[(k, i)] * first.spread[(system.unknown[k], j)]);
                first.spread[(system.unknown[i], j)] =
                    (f64::from(i == j) - later.sum::<f64>()) / root[(i, i)];
            }
        }
        Ok(first)
    }

    /// The corners of a simplex that has the first state's mean and covariance. The mean over them
    /// of any quadratic is therefore its expectation.
    pub(crate) fn corners(&self) -> impl Iterator<Item = DVector<f64>> {
        let count = self.spread.ncols();
        // Helmert's contrasts are orthonormal, and sum to zero.
        (0..=count).map(move |corner| {
            let contrast = |axis: usize, _| {
                let size = ((count + 1) as f64 / ((axis + 1) * (axis + 2)) as f64).sqrt();
                size * (f64::from(corner <= axis)
                    - f64::from(corner == axis + 1) * (axis + 1) as f64)
            };
            match count {
                0 => self.mean.clone(),
                _ => &self.mean + &self.spread * DVector::from_fn(count, contrast),
            }
        })
    }
}
