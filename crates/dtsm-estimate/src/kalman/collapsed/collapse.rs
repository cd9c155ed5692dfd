use dtsm_core::nalgebra::{DMatrix, DVector};

use super::sample::Pattern;
use super::series::{add_combinations, add_products, sum_of_squares};
use crate::kalman::System;
use crate::scatter::whiten_rows;

/// The factorisation QR of one pattern's loadings over its noise. With fewer yields than states,
/// both are padded with zeros, which add nothing to the likelihood.
pub(super) struct Collapse {
    /// Q.
    pub(super) basis: DMatrix<f64>,
    /// R.
    pub(super) triangle: DMatrix<f64>,
    /// −R′, which takes a path of states away from the collapsed yields.
    pub(super) less_state: DMatrix<f64>,
    /// Takes a block's series, the ones last, to the collapsed yields.
    pub(super) weights: DMatrix<f64>,
    pub(super) noise: Vec<f64>,
    /// The mean yields less the intercept, over the noise.
    pub(super) gap: DVector<f64>,
    /// A square root of the scatter that Q leaves out.
    pub(super) remainder: DMatrix<f64>,
    /// The part of −2 log L that no state can explain.
    pub(super) deviance: f64,
}

impl Collapse {
    pub(super) fn new(pattern: &Pattern, system: &System) -> Self {
        let (seen, states) = (&pattern.maturities, system.space.states());
        let noise: Vec<f64> = seen.iter().map(|&maturity| system.noise[maturity]).collect();
        let intercept = system.space.intercept().select_rows(seen);
        let loadings =
            DMatrix::from_fn(seen.len(), states, |i, j| system.space.loadings()[(seen[i], j)]);
        let (basis, triangle) = factorize(whiten_rows(loadings, &noise));
        let gap = DVector::from_fn(seen.len(), |i, _| {
            (pattern.scatter.mean[i] - intercept[i]) / noise[i]
        });
        let weights = DMatrix::from_fn(seen.len() + 1, states, |i, j| match noise.get(i) {
            Some(noise) => basis[(i, j)] / noise,
            None => basis.column(j).dot(&gap),
        });

        let mut remainder = pattern.scatter.whitened_about(intercept.as_slice(), &noise);
        let rows = remainder.nrows();
        let mut explained = vec![0.0; rows * states];
        add_combinations(&mut explained, remainder.as_slice(), &basis, rows);
        add_combinations(remainder.as_mut_slice(), &explained, &-basis.transpose(), rows);
        let log_noise: f64 = noise.chunks(8).map(|chunk| chunk.iter().product::<f64>().ln()).sum();
        let deviance =
            sum_of_squares(remainder.as_slice()) + 2.0 * pattern.scatter.count as f64 * log_noise;
        Self {
            basis,
            less_state: -triangle.transpose(),
            triangle,
            weights,
            noise,
            gap,
            remainder,
            deviance,
        }
    }

    /// Makes the collapsed yields deviations from those of a constant state.
    pub(super) fn centre_on(&mut self, state: &DVector<f64>) {
        for j in 0..state.len() {
            self.weights[(self.noise.len(), j)] += self.less_state.column(j).dot(state);
        }
    }

    /// The part of each column that Q leaves out.
    pub(super) fn project_out(&self, mut columns: DMatrix<f64>) -> DMatrix<f64> {
        let (rows, count) = columns.shape();
        let mut overlap = DMatrix::zeros(self.basis.ncols(), count);
        add_products(&mut overlap, self.basis.as_slice(), columns.as_slice(), rows);
        add_combinations(columns.as_mut_slice(), self.basis.as_slice(), &-overlap, rows);
        columns
    }
}

/// Householder's QR, whose Q is orthonormal even when loadings are collinear.
fn factorize(loadings: DMatrix<f64>) -> (DMatrix<f64>, DMatrix<f64>) {
    let (rows, states) = loadings.shape();
    if rows == 0 {
        return (loadings, DMatrix::zeros(states, states));
    }
    let (basis, triangle) = loadings.qr().unpack();
    if rows >= states {
        return (basis, triangle);
    }
    (basis.resize_horizontally(states, 0.0), triangle.resize_vertically(states, 0.0))
}
