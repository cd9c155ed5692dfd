//! The curve between and beyond its quotes, and so the error of interpolating it linearly.

use std::f64::consts::SQRT_2;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Result, interpolation_matrix};
use dtsm_numerics::linear::Span;
use dtsm_numerics::normal::whiten_rows;

use crate::shape::AnyLoadings;

/// The prior standard deviation of a curve's level, wide enough for any market.
const LEVEL: f64 = 0.2;
/// That of each exponential in its forward rates.
const SLOPE: f64 = 0.01;
/// The slowest decay times the longest maturity: all but a straight line.
const SLOWEST: f64 = 0.25;
/// The fastest decay times the shortest maturity. The quotes say little of faster ones.
const FASTEST: f64 = 1.0;
/// The years of the model's shocks by which a curve may have moved.
const YEARS: f64 = 10.0;

/// The map from a curve's quotes to its forward yields a period on, as
/// [`SlopeAdjustedChanges`](dtsm_core::SlopeAdjustedChanges) interpolates them.
pub(super) fn linear_carry(maturities: &[f64], period: f64) -> Result<DMatrix<f64>> {
    forward_yields(maturities, &[period], |points| interpolation_matrix(maturities, points))
}

/// The forward yields of some curves (in columns), with a row for each horizon and then maturity.
pub(super) fn forward_yields(
    maturities: &[f64],
    horizons: &[f64],
    curves: impl FnOnce(&[f64]) -> Result<DMatrix<f64>>,
) -> Result<DMatrix<f64>> {
    let shifted = |&horizon: &f64| [0.0].iter().chain(maturities).map(move |own| own + horizon);
    let points: Vec<f64> = horizons.iter().flat_map(shifted).collect();
    let (table, size) = (curves(&points)?, maturities.len());
    Ok(DMatrix::from_fn(horizons.len() * size, table.ncols(), |row, curve| {
        let near = row / size * (size + 1);
        let integral = |point: usize| points[point] * table[(point, curve)];
        (integral(near + 1 + row % size) - integral(near)) / maturities[row % size]
    }))
}

/// A Gaussian prior on curves: a level, exponentials of every decay that the maturities can show,
/// and the model's own responses to shocks. Each weight is standard normal.
pub(super) struct SmoothCurves<'a> {
    pub(super) maturities: &'a [f64],
    pub(super) volatility: &'a dyn AnyLoadings,
    pub(super) values: &'a [f64],
}

impl SmoothCurves<'_> {
    fn at(&self, points: &[f64]) -> Result<DMatrix<f64>> {
        let (shortest, longest) = (self.maturities[0], self.maturities[self.maturities.len() - 1]);
        let decays = std::iter::successors(Some(SLOWEST / longest), |decay| Some(decay * SQRT_2));
        let decays: Vec<f64> = decays.take_while(|decay| decay * shortest <= FASTEST).collect();
        let own = self.volatility.at(self.values, points)?;
        let slope = |x: f64| if x > 0.0 { -(-x).exp_m1() / x } else { 1.0 };
        Ok(DMatrix::from_fn(points.len(), 1 + decays.len() + own.ncols(), |i, j| match j {
            0 => LEVEL,
            j if j <= decays.len() => SLOPE * slope(decays[j - 1] * points[i]),
            j => YEARS.sqrt() * own[(i, j - 1 - decays.len())],
        }))
    }

    /// The map from quotes with this noise to the expected weights: a ridge regression.
    fn weights(&self, noise: &[f64]) -> Result<DMatrix<f64>> {
        let design = whiten_rows(self.at(self.maturities)?, noise);
        let (quotes, curves) = design.shape();
        let mut stacked = design.resize_vertically(quotes + curves, 0.0);
        stacked.rows_mut(quotes, curves).fill_diagonal(1.0);
        let inverse = Span::new(&stacked, f64::EPSILON).pseudo_inverse();
        Ok(DMatrix::from_fn(curves, quotes, |i, j| inverse[(i, j)] / noise[j]))
    }

    /// The forward yields of the curve through noisy quotes, by horizon and then maturity.
    pub(super) fn rolled(
        &self,
        quotes: &DVector<f64>,
        noise: &[f64],
        horizons: &[f64],
    ) -> Result<DVector<f64>> {
        let forwards = forward_yields(self.maturities, horizons, |points| self.at(points))?;
        Ok(forwards * (self.weights(noise)? * quotes))
    }

    /// The map from noisy quotes to what linear interpolation adds to a slope-adjusted change.
    pub(super) fn interpolation_bias(&self, noise: &[f64], period: f64) -> Result<DMatrix<f64>> {
        let exact = forward_yields(self.maturities, &[period], |points| self.at(points))?;
        let linear = linear_carry(self.maturities, period)? * self.at(self.maturities)?;
        Ok((exact - linear) * self.weights(noise)?)
    }
}
