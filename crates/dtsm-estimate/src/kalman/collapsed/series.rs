//! Products of series that lie end to end in one slice, each `len` long.
//!
//! These matrices are tall and very thin, a shape on which a general matrix product spends its
//! time packing.

use dtsm_core::nalgebra::DMatrix;

/// Sets each series to one of `values`.
pub(super) fn fill(series: &mut [f64], values: &[f64]) {
    let len = series.len() / values.len();
    series.chunks_exact_mut(len).zip(values).for_each(|(series, &value)| series.fill(value));
}

/// Adds to target j the sum over i of source i times `weights[(i, j)]`. Zeros are skipped.
pub(super) fn add_combinations(
    targets: &mut [f64],
    sources: &[f64],
    weights: &DMatrix<f64>,
    len: usize,
) {
    if weights.is_empty() || len == 0 {
        return;
    }
    let columns = weights.as_slice().chunks_exact(weights.nrows());
    for (target, weights) in targets.chunks_exact_mut(len).zip(columns) {
        let mut pending = [(&sources[..0], 0.0); 4];
        let mut count = 0;
        for (source, &weight) in
            sources.chunks_exact(len).zip(weights).filter(|pair| *pair.1 != 0.0)
        {
            pending[count] = (source, weight);
            count = (count + 1) % 4;
            if count == 0 {
                add_weighted::<4>(target, &pending);
            }
        }
        match count {
            1 => add_weighted::<1>(target, &pending),
            2 => add_weighted::<2>(target, &pending),
            3 => add_weighted::<3>(target, &pending),
            _ => {}
        }
    }
}

#[inline(always)]
fn add_weighted<const N: usize>(target: &mut [f64], terms: &[(&[f64], f64); 4]) {
    let terms: [_; N] = std::array::from_fn(|i| (&terms[i].0[..target.len()], terms[i].1));
    for t in 0..target.len() {
        target[t] = terms.iter().fold(target[t], |sum, (source, weight)| sum + source[t] * weight);
    }
}

/// Adds to `sums[(i, j)]` the inner product of `left` series i and `right` series j.
pub(super) fn add_products(sums: &mut DMatrix<f64>, left: &[f64], right: &[f64], len: usize) {
    if sums.is_empty() || len == 0 {
        return;
    }
    let rows = sums.nrows();
    for (sums, right) in sums.as_mut_slice().chunks_exact_mut(rows).zip(right.chunks_exact(len)) {
        for (sums, left) in sums.chunks_mut(4).zip(left.chunks(4 * len)) {
            match sums.len() {
                1 => add_dots::<1>(sums, left, right),
                2 => add_dots::<2>(sums, left, right),
                3 => add_dots::<3>(sums, left, right),
                _ => add_dots::<4>(sums, left, right),
            }
        }
    }
}

/// Separate partial sums let the compiler use vector registers without reordering additions.
const LANES: usize = 4;

#[inline(always)]
fn add_dots<const N: usize>(sums: &mut [f64], left: &[f64], right: &[f64]) {
    let (body, tail) = right.as_chunks::<LANES>();
    let left: [_; N] =
        std::array::from_fn(|i| left[i * right.len()..][..right.len()].as_chunks::<LANES>());
    let bodies: [_; N] = std::array::from_fn(|i| &left[i].0[..body.len()]);
    let mut partial = [[0.0; LANES]; N];
    for t in 0..body.len() {
        for i in 0..N {
            for lane in 0..LANES {
                partial[i][lane] += bodies[i][t][lane] * body[t][lane];
            }
        }
    }
    for i in 0..N {
        let rest: f64 = left[i].1.iter().zip(tail).map(|(a, b)| a * b).sum();
        sums[i] += (partial[i][0] + partial[i][2]) + (partial[i][1] + partial[i][3]) + rest;
    }
}

pub(super) fn sum_of_squares(values: &[f64]) -> f64 {
    dot(values, values)
}

pub(super) fn sum(values: &[f64]) -> f64 {
    let (body, tail) = values.as_chunks::<LANES>();
    let add = |sums: [f64; LANES], chunk: &[f64; LANES]| {
        std::array::from_fn(|lane| sums[lane] + chunk[lane])
    };
    body.iter().fold([0.0; LANES], add).iter().chain(tail).sum()
}

#[inline]
pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    let mut sum = [0.0];
    add_dots::<1>(&mut sum, left, right);
    sum[0]
}
