//! Linear recursions through series that run along time. Only the step from one date to the next
//! is taken singly; everything else works on several dates at once.

use dtsm_core::nalgebra::DMatrix;
use dtsm_numerics::vectors::{LANES, Vectors, lanes, vectorized};

use super::small::{Lanes, Small, size_of, with_capacity};

/// Series of equal length, read and written `W` dates at a time.
pub(super) struct Series<'a, const K: usize> {
    values: &'a mut [f64],
    size: usize,
    len: usize,
}

impl<'a, const K: usize> Series<'a, K> {
    #[inline(always)]
    pub(super) fn new(values: &'a mut [f64], size: usize, len: usize) -> Self {
        Self { values, size, len }
    }

    #[inline(always)]
    pub(super) fn get<const W: usize>(&self, t: usize) -> Lanes<K, W> {
        let mut values = [[0.0; W]; K];
        for i in 0..size_of::<K>(self.size) {
            values[i] = lanes(self.values, i * self.len + t);
        }
        values
    }

    #[inline(always)]
    pub(super) fn add<const W: usize>(
        &mut self,
        vectors: impl Vectors,
        t: usize,
        values: &Lanes<K, W>,
    ) {
        let mut sums = self.get::<W>(t);
        for i in 0..size_of::<K>(self.size) {
            sums[i] = vectors.add_product(sums[i], [1.0; W], values[i]);
        }
        self.set(t, &sums);
    }

    #[inline(always)]
    pub(super) fn set<const W: usize>(&mut self, t: usize, values: &Lanes<K, W>) {
        for i in 0..size_of::<K>(self.size) {
            self.values[i * self.len + t..][..W].copy_from_slice(&values[i]);
        }
    }
}

/// Writes the path of x ← Mx + c from `state`, which moves on to the date after it.
pub(super) fn mean_path(
    matrix: &DMatrix<f64>,
    intercept: Option<&[f64]>,
    state: &mut [f64],
    path: &mut [f64],
) {
    with_capacity!(
        state.len(),
        mean_path_small(matrix, intercept.unwrap_or_default(), state, path)
    );
}

fn mean_path_small<const K: usize>(
    matrix: &DMatrix<f64>,
    intercept: &[f64],
    state: &mut [f64],
    path: &mut [f64],
) {
    let (size, len) = (state.len(), path.len() / state.len());
    let (matrix, mut path) = (Small::<K>::leading(size, matrix), Series::<K>::new(path, size, len));
    let (mut current, mut constant) = ([0.0; K], [0.0; K]);
    current[..size].copy_from_slice(state);
    constant[..intercept.len()].copy_from_slice(intercept);
    vectorized!(|vectors| {
        let whole = len / LANES;
        if whole > 0 {
            let mut dates = matrix.run(&mut current, &constant.map(|entry| [entry; LANES]), false);
            path.set(0, &dates);
            // From there on, each lane leaps over the others.
            let (mut leap, mut drift) = (matrix, constant);
            for _ in 0..LANES.ilog2() {
                (leap, drift) = (leap.times(&leap), leap.add_applied(drift, &drift));
            }
            let drift = drift.map(|entry| [entry; LANES]);
            for chunk in 1..whole {
                dates = leap.add_to_lanes(vectors, drift, 1.0, &dates);
                path.set(chunk * LANES, &dates);
            }
            current = matrix.add_applied(constant, &dates.map(|lanes| lanes[LANES - 1]));
        }
        for t in whole * LANES..len {
            path.set(t, &matrix.run(&mut current, &constant.map(|entry| [entry]), false));
        }
    });
    state.copy_from_slice(&current[..size]);
}

/// Runs x ← Mx + input from the last date to the first, replacing each input with the state that
/// it met.
pub(super) fn run_back(matrix: &DMatrix<f64>, state: &mut [f64], series: &mut [f64]) {
    with_capacity!(state.len(), run_back_small(matrix, state, series));
}

fn run_back_small<const K: usize>(matrix: &DMatrix<f64>, state: &mut [f64], series: &mut [f64]) {
    let (size, len) = (state.len(), series.len() / state.len());
    let (matrix, mut series) =
        (Small::<K>::leading(size, matrix), Series::<K>::new(series, size, len));
    let mut current = [0.0; K];
    current[..size].copy_from_slice(state);
    for t in (0..len).rev() {
        series.set(t, &matrix.run::<1>(&mut current, &series.get(t), true));
    }
    state.copy_from_slice(&current[..size]);
}
