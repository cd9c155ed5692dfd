//! Least squares in the coefficients of a shape, at given decays.

use dtsm_core::Result;
use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_numerics::series::dot;

use crate::shape::AnyLoadings;

/// Curves that are observed in the same way: each observation is a weighted sum of the yields at
/// some of the problem's maturities.
#[derive(Clone, Debug)]
pub(super) struct Group {
    /// `(observation, maturity, weight)`.
    pub(super) mixing: Vec<(usize, usize, f64)>,
    /// The observations, weighted alike, with a column for each curve.
    pub(super) targets: DMatrix<f64>,
    /// The weight of a typical observation, beside which the ridge is measured.
    pub(super) typical_weight: f64,
}

/// Curves that share their decays, and are linear in their coefficients.
#[derive(Clone, Debug)]
pub(super) struct Problem<'a> {
    pub(super) shape: &'a dyn AnyLoadings,
    pub(super) maturities: Vec<f64>,
    pub(super) groups: Vec<Group>,
    /// The weight of each coefficient's pull toward zero, beside a typical observation's.
    pub(super) ridge: f64,
    /// `(coefficient, lower, upper)`.
    pub(super) bounds: &'a [(usize, f64, f64)],
}

/// A pull at the level of rounding, which keeps collinear loadings solvable.
pub(super) const LEAST_RIDGE: f64 = 1e-9;

/// The best coefficients at some decays.
#[derive(Clone, Debug)]
pub(super) struct Solution {
    pub(super) decays: Vec<f64>,
    pub(super) loadings: DMatrix<f64>,
    /// For each group, a column for each curve.
    pub(super) coefficients: Vec<DMatrix<f64>>,
    /// Of the observations, and then of the ridge, for each curve in turn.
    pub(super) residuals: DVector<f64>,
    /// The sum of squares, with the ridge's.
    pub(super) objective: f64,
    /// The sum of squares of the observations alone.
    pub(super) misfit: f64,
}

impl Group {
    pub(super) fn new(mixing: Vec<(usize, usize, f64)>, targets: DMatrix<f64>) -> Self {
        let total: f64 = mixing.iter().map(|entry| entry.2.abs()).sum();
        Self { typical_weight: total / targets.nrows() as f64, mixing, targets }
    }

    /// The regressors, with a row of ridge for each below the observations'.
    pub(super) fn design(&self, loadings: &DMatrix<f64>, ridge: f64) -> DMatrix<f64> {
        let (rows, factors) = (self.targets.nrows(), loadings.ncols());
        let mut design = DMatrix::zeros(rows + factors, factors);
        for parts in self.mixing.chunk_by(|a, b| a.0 == b.0) {
            for (factor, source) in loadings.as_slice().chunks_exact(loadings.nrows()).enumerate() {
                design[(parts[0].0, factor)] +=
                    parts.iter().map(|part| part.2 * source[part.1]).sum::<f64>();
            }
        }
        (0..factors).for_each(|j| design[(rows + j, j)] = ridge * self.typical_weight);
        design
    }

    pub(super) fn padded_targets(&self, factors: usize) -> DMatrix<f64> {
        let rows = self.targets.nrows();
        DMatrix::from_fn(rows + factors, self.targets.ncols(), |i, j| {
            if i < rows { self.targets[(i, j)] } else { 0.0 }
        })
    }
}

/// Takes from `column` its part along `direction`, given 1/|direction|², and returns how much.
#[inline(always)]
pub(super) fn deflate(column: &mut [f64], direction: &[f64], inverse_square: f64) -> f64 {
    let share = dot(column, direction) * inverse_square;
    column.iter_mut().zip(direction).for_each(|(entry, along)| *entry -= share * along);
    share
}

/// Modified Gram-Schmidt, which is backward stable for least squares. It leaves the residuals in
/// `targets`, and returns the coefficients.
fn regress(mut design: DMatrix<f64>, targets: &mut DMatrix<f64>) -> DMatrix<f64> {
    let (rows, factors) = design.shape();
    let (mut triangle, mut coefficients) =
        (DMatrix::zeros(factors, factors), DMatrix::zeros(factors, targets.ncols()));
    for j in 0..factors {
        let (direction, later) = design.as_mut_slice()[j * rows..].split_at_mut(rows);
        let inverse_square = 1.0 / dot(direction, direction).max(f64::MIN_POSITIVE);
        for (k, column) in (j + 1..).zip(later.chunks_exact_mut(rows)) {
            triangle[(j, k)] = deflate(column, direction, inverse_square);
        }
        for (curve, target) in targets.as_mut_slice().chunks_exact_mut(rows).enumerate() {
            coefficients[(j, curve)] = deflate(target, direction, inverse_square);
        }
    }
    for mut curve in coefficients.column_iter_mut() {
        for j in (0..factors).rev() {
            curve[j] -= (j + 1..factors).map(|k| triangle[(j, k)] * curve[k]).sum::<f64>();
        }
    }
    coefficients
}

/// Least squares within bounds, by trying each way to hold coefficients on them. A convex
/// problem's answer is the best of those that are feasible.
fn regress_within(
    design: &DMatrix<f64>,
    target: DVector<f64>,
    bounds: &[(usize, f64, f64)],
) -> DVector<f64> {
    let attempt = |mut code: usize| {
        let (mut free, mut held) = (design.clone(), DVector::zeros(design.ncols()));
        for &(factor, lower, upper) in bounds {
            if !code.is_multiple_of(3) {
                held[factor] = Some(if code % 3 == 1 { lower } else { upper })
                    .filter(|bound| bound.is_finite())?;
                free.column_mut(factor).fill(0.0);
            }
            code /= 3;
        }
        let mut rest = DMatrix::from_columns(&[&target - design * &held]);
        let coefficients = regress(free, &mut rest).column(0) + held;
        let feasible = bounds
            .iter()
            .all(|&(factor, lower, upper)| (lower..=upper).contains(&coefficients[factor]));
        feasible.then(|| (rest.norm_squared(), coefficients))
    };
    let best = || {
        (1..3_usize.pow(bounds.len() as u32)).filter_map(attempt).min_by(|a, b| a.0.total_cmp(&b.0))
    };
    attempt(0)
        .or_else(best)
        .map_or_else(|| DVector::repeat(design.ncols(), f64::NAN), |best| best.1)
}

impl Problem<'_> {
    pub(super) fn solve(&self, decays: &[f64]) -> Result<Solution> {
        let loadings = self.shape.at(decays, &self.maturities)?;
        let (mut coefficients, mut residuals, mut misfit) = (Vec::new(), Vec::new(), 0.0);
        for group in &self.groups {
            let (design, mut rest) =
                (group.design(&loadings, self.ridge), group.padded_targets(loadings.ncols()));
            coefficients.push(if self.bounds.is_empty() {
                regress(design, &mut rest)
            } else {
                let curves = rest
                    .column_iter()
                    .map(|target| regress_within(&design, target.into(), self.bounds));
                let bounded = DMatrix::from_columns(&curves.collect::<Vec<_>>());
                rest -= design * &bounded;
                bounded
            });
            misfit += rest.rows(0, group.targets.nrows()).norm_squared();
            residuals.extend_from_slice(rest.as_slice());
        }
        let objective = dot(&residuals, &residuals);
        dtsm_core::check::no_overflow(
            "a curve's fit",
            coefficients.iter().flatten().chain([&objective]),
        )?;
        Ok(Solution {
            decays: decays.to_vec(),
            loadings,
            coefficients,
            residuals: residuals.into(),
            objective,
            misfit,
        })
    }
}
