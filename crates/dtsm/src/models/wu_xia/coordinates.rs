//! The coordinates of the search: the parameters, but with the dynamics stated for some of the
//! Gaussian forward rates in place of the latent factors.
//!
//! The data fix those rates whatever the roots and the constant are, as Joslin, Singleton and Zhu
//! (2011) note. The latent factors swing with both, most of all where the roots nearly meet, and a
//! search among their dynamics crawls along a bent ridge.
//!
//! The first two coordinates are the slower root, and the first root less the second.

use std::array::from_fn;
use std::ops::RangeInclusive;

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{Error, Result, Scalar};
use dtsm_numerics::linear::solve;

use super::parameters::{LEAST_GAP, Parameters, Place, places, ranges};
use super::pricing::{Motion, Square};

/// The months until those rates start. Two factors take the first two.
const ANCHORS: [usize; 3] = [3, 120, 36];

/// The faster root may be gone in a few months, but does not change sign.
const WIDEST_GAP: f64 = 0.5;

/// The ranges of a climb that keeps the roots in the order of its start.
pub(super) fn ranges_from(start: &[f64], factors: usize) -> Vec<RangeInclusive<f64>> {
    let mut ranges: Vec<_> = ranges(factors).collect();
    ranges[1] = if start[1] > 0.0 { LEAST_GAP..=WIDEST_GAP } else { -WIDEST_GAP..=-LEAST_GAP };
    ranges
}

fn roots_at<T: Scalar>(point: &[T]) -> [T; 2] {
    if point[1].value() > 0.0 {
        [point[0], point[0] - point[1]]
    } else {
        [point[0] + point[1], point[0]]
    }
}

/// The loadings of those rates, in rows. Less convexity, each is this and the constant.
pub(super) fn anchors<T: Scalar>(model: &Parameters<T>) -> DMatrix<T> {
    let curve: Vec<_> = model.curve().take(ANCHORS[1] + 1).collect();
    DMatrix::from_fn(model.factors, model.factors, |i, j| curve[ANCHORS[i]].loadings[j])
}

/// The parameters at a point. Their volatility is not triangular.
pub(super) fn parameters_at<T: Scalar>(
    point: &[T],
    factors: usize,
    bound: f64,
) -> Result<Parameters<T>> {
    let mut model = Parameters::new(&[&roots_at(point), &point[2..]].concat(), factors, bound)?;
    let (mixing, own) = (anchors(&model), model.real_world);
    let matrix = |own: Square<T>| DMatrix::from_fn(factors, factors, |i, j| own[i][j]);
    let drift = |i: usize, _| {
        own.intercept[i] + (own.slope[i].into_iter().sum::<T>() - 1.0) * model.constant
    };
    let latent = |right: DMatrix<T>| -> Result<Square<T>> {
        let found = solve(mixing.clone(), right)
            .map_err(|_| Error::inadmissible("the pricing roots are equal"))?;
        Ok(from_fn(|i| from_fn(|j| found.get((i, j)).copied().unwrap_or(T::zero()))))
    };
    model.real_world = Motion {
        intercept: latent(DMatrix::from_fn(factors, 1, drift))?.map(|row| row[0]),
        slope: latent(matrix(own.slope) * &mixing)?,
        volatility: latent(matrix(own.volatility))?,
    };
    model.pricing.volatility = model.real_world.volatility;
    Ok(model)
}

/// The parameters' values at a point.
pub(super) fn values_at(point: &[f64], factors: usize, bound: f64) -> Result<Vec<f64>> {
    let motion = parameters_at(point, factors, bound)?.real_world;
    let root = motion.var(factors)?.volatility().transpose().qr().r();
    let value = |(place, &own)| match place {
        Place::Root(i) => roots_at(point)[i],
        Place::Intercept(i) => motion.intercept[i],
        Place::Slope(i, j) => motion.slope[i][j],
        Place::Volatility(i, j) => root[(j, i)] * root[(j, j)].signum(),
        _ => own,
    };
    Ok(places(factors).zip(point).map(value).collect())
}
