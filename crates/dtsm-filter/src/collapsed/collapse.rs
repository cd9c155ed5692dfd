use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_numerics::linear::orthogonalize;
use dtsm_numerics::series::{add_combinations, add_products, dot, sum_of_squares};

use super::sample::Pattern;
use crate::system::System;

/// The precisions that share one logarithm: few enough that their product cannot overflow.
const PER_LOGARITHM: usize = 8;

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
    /// One over the noise.
    pub(super) precision: Vec<f64>,
    /// The mean yields less the intercept, over the noise.
    pub(super) gap: Vec<f64>,
    /// A square root of the scatter that Q leaves out. Its last row is that of the mean.
    pub(super) remainder: DMatrix<f64>,
    /// The part of −2 log L that no state can explain.
    pub(super) deviance: f64,
    /// Room for the whitened loadings, and then for −Q′.
    scratch: DMatrix<f64>,
    explained: Vec<f64>,
}

impl Collapse {
    pub(super) fn with_room(pattern: &Pattern, states: usize) -> Self {
        let (seen, rows) = (pattern.maturities.len(), pattern.scatter.root.nrows() + 1);
        Self {
            basis: DMatrix::zeros(seen, states),
            triangle: DMatrix::zeros(states, states),
            less_state: DMatrix::zeros(states, states),
            weights: DMatrix::zeros(seen + 1, states),
            precision: vec![0.0; seen],
            gap: vec![0.0; seen],
            remainder: DMatrix::zeros(rows, seen),
            deviance: 0.0,
            scratch: DMatrix::zeros(seen, states),
            explained: vec![0.0; rows * states],
        }
    }

    pub(super) fn update(&mut self, pattern: &Pattern, system: &System) {
        let (Pattern { maturities, scatter }, (seen, states)) = (pattern, self.basis.shape());
        let (loadings, intercept) = (system.space.loadings(), system.space.intercept());
        for (i, &maturity) in maturities.iter().enumerate() {
            self.precision[i] = system.noise[maturity].recip();
            self.gap[i] = (scatter.mean[i] - intercept[maturity]) * self.precision[i];
            (0..states)
                .for_each(|j| self.scratch[(i, j)] = loadings[(maturity, j)] * self.precision[i]);
        }
        orthogonalize(&mut self.scratch, &mut self.basis, &mut self.triangle);
        let less_basis = self.scratch.as_mut_slice();
        for (j, weights) in self.weights.as_mut_slice().chunks_exact_mut(seen + 1).enumerate() {
            let direction = &self.basis.as_slice()[j * seen..][..seen];
            for i in 0..seen {
                (weights[i], less_basis[i * states + j]) =
                    (direction[i] * self.precision[i], -direction[i]);
            }
            weights[seen] = dot(direction, &self.gap);
            (0..states).for_each(|i| self.less_state[(i, j)] = -self.triangle[(j, i)]);
        }

        let rows = self.remainder.nrows();
        let remainder = self.remainder.as_mut_slice();
        scatter.write_whitened(&self.precision, &self.gap, remainder);
        self.explained.fill(0.0);
        add_combinations(&mut self.explained, remainder, self.basis.as_slice(), rows);
        add_combinations(remainder, &self.explained, less_basis, rows);
        let log_precision: f64 = self
            .precision
            .chunks(PER_LOGARITHM)
            .map(|chunk| chunk.iter().product::<f64>().ln())
            .sum();
        self.deviance = sum_of_squares(remainder) - 2.0 * scatter.count as f64 * log_precision;
    }

    /// Makes the collapsed yields deviations from those of a constant state.
    pub(super) fn centre_on(&mut self, state: &DVector<f64>) {
        for j in 0..state.len() {
            self.weights[(self.gap.len(), j)] += self.less_state.column(j).dot(state);
        }
    }

    /// The part of each column that Q leaves out.
    pub(super) fn project_out(&self, mut columns: DMatrix<f64>) -> DMatrix<f64> {
        let (rows, count) = columns.shape();
        let mut overlap = DMatrix::zeros(self.basis.ncols(), count);
        add_products(overlap.as_mut_slice(), self.basis.as_slice(), columns.as_slice(), rows);
        overlap.neg_mut();
        add_combinations(columns.as_mut_slice(), self.basis.as_slice(), overlap.as_slice(), rows);
        columns
    }
}
