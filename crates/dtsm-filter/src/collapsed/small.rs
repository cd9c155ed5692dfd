//! Square matrices on the stack, whose loops unroll because their size is known.

use dtsm_core::nalgebra::DMatrix;
use dtsm_numerics::vectors::{Portable, Vectors, vectorized};

/// Up to this capacity, a matrix fills it. Larger sizes share a few capacities.
const EXACT: usize = 8;
/// Above this capacity a product is worth a call, to use vectors and to be compiled only once.
const INLINED: usize = 3;
/// The square of the relative change, 10⁻¹², at which a covariance has settled: just clear of the
/// rounding that would keep it moving for ever.
const SETTLED: f64 = 1e-24;

/// Calls a function that is generic over a capacity with the least that holds `$size`.
macro_rules! with_capacity {
    ($size:expr, $function:ident($($argument:expr),*)) => {
        match $size {
            1 => $function::<1>($($argument),*),
            2 => $function::<2>($($argument),*),
            3 => $function::<3>($($argument),*),
            4 => $function::<4>($($argument),*),
            5 => $function::<5>($($argument),*),
            6 => $function::<6>($($argument),*),
            7 => $function::<7>($($argument),*),
            8 => $function::<8>($($argument),*),
            9..=16 => $function::<16>($($argument),*),
            _ => $function::<{ dtsm_core::limits::STATES }>($($argument),*),
        }
    };
}
pub(super) use with_capacity;

/// The size of a matrix of capacity `K`: a constant wherever it can be.
#[inline(always)]
pub(super) fn size_of<const K: usize>(size: usize) -> usize {
    if K <= EXACT { K } else { size.min(K) }
}

/// A vector on each of `W` dates.
pub(super) type Lanes<const K: usize, const W: usize> = [[f64; W]; K];

#[derive(Clone, Copy)]
pub(super) struct Small<const K: usize> {
    columns: [[f64; K]; K],
    size: usize,
}

impl<const K: usize> Small<K> {
    #[inline(always)]
    pub(super) fn from_fn(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut columns = [[0.0; K]; K];
        for j in 0..size_of::<K>(size) {
            for i in 0..size_of::<K>(size) {
                columns[j][i] = entry(i, j);
            }
        }
        Self { columns, size }
    }

    /// The leading block of a matrix.
    pub(super) fn leading(size: usize, matrix: &DMatrix<f64>) -> Self {
        Self::from_fn(size, |i, j| matrix[(i, j)])
    }

    pub(super) fn diagonal(size: usize, value: f64) -> Self {
        Self::from_fn(size, |i, j| if i == j { value } else { 0.0 })
    }

    #[inline(always)]
    pub(super) fn size(&self) -> usize {
        size_of::<K>(self.size)
    }

    #[inline(always)]
    pub(super) fn at(&self, row: usize, column: usize) -> f64 {
        self.columns[column][row]
    }

    #[inline(always)]
    pub(super) fn transpose(&self) -> Self {
        Self::from_fn(self.size, |i, j| self.at(j, i))
    }

    /// `self + weight · other`.
    #[inline(always)]
    pub(super) fn plus(&self, weight: f64, other: &Self) -> Self {
        Self::from_fn(self.size, |i, j| self.at(i, j) + weight * other.at(i, j))
    }

    #[inline(always)]
    pub(super) fn add_applied(&self, mut sum: [f64; K], vector: &[f64; K]) -> [f64; K] {
        for j in 0..self.size() {
            for i in 0..self.size() {
                sum[i] += self.columns[j][i] * vector[j];
            }
        }
        sum
    }

    /// Adds `sign · self` times each date's vector to that date's sum.
    #[inline(always)]
    pub(super) fn add_to_lanes<const W: usize>(
        &self,
        vectors: impl Vectors,
        mut sums: Lanes<K, W>,
        sign: f64,
        dates: &Lanes<K, W>,
    ) -> Lanes<K, W> {
        for i in 0..self.size() {
            for j in 0..self.size() {
                sums[i] = vectors.add_product(sums[i], [sign * self.at(i, j); W], dates[j]);
            }
        }
        sums
    }

    /// `self` times each date's vector.
    #[inline(always)]
    pub(super) fn apply<const W: usize>(
        &self,
        vectors: impl Vectors,
        dates: &Lanes<K, W>,
    ) -> Lanes<K, W> {
        // Adding to negative zero is free, since it changes no number.
        self.add_to_lanes(vectors, [[-0.0; W]; K], 1.0, dates)
    }

    /// Steps x ← `self`·x + input through some dates, and returns the state that each input met.
    #[inline(always)]
    pub(super) fn run<const W: usize>(
        &self,
        state: &mut [f64; K],
        inputs: &Lanes<K, W>,
        reverse: bool,
    ) -> Lanes<K, W> {
        let mut met = [[0.0; W]; K];
        for index in 0..W {
            let (lane, mut input) = (if reverse { W - 1 - index } else { index }, [0.0; K]);
            for i in 0..self.size() {
                (met[i][lane], input[i]) = (state[i], inputs[i][lane]);
            }
            *state = self.add_applied(input, state);
        }
        met
    }

    #[inline(always)]
    pub(super) fn times(&self, other: &Self) -> Self {
        if K <= INLINED { self.times_with(Portable, other) } else { self.times_apart(other) }
    }

    #[inline(never)]
    fn times_apart(&self, other: &Self) -> Self {
        vectorized!(|vectors| self.times_with(vectors, other))
    }

    #[inline(always)]
    fn times_with(&self, vectors: impl Vectors, other: &Self) -> Self {
        let mut columns = [[0.0; K]; K];
        for j in 0..self.size() {
            let mut sum = [-0.0; K];
            for k in 0..self.size() {
                sum = vectors.add_product(sum, self.columns[k], [other.at(k, j); K]);
            }
            columns[j] = sum;
        }
        Self { columns, size: self.size }
    }

    /// The inverse of the Cholesky factor of a positive definite matrix, and its determinant.
    pub(super) fn inverse_root(&self) -> (Self, f64) {
        // Elimination on [self | I], with the square roots left to the end, off the critical path.
        let (mut rest, mut inverse) = (*self, Self::diagonal(self.size, 1.0));
        let mut determinant = 1.0;
        for pivot in 0..self.size() {
            determinant *= rest.at(pivot, pivot);
            let reciprocal = 1.0 / rest.at(pivot, pivot);
            for row in pivot + 1..self.size() {
                let multiple = rest.at(row, pivot) * reciprocal;
                for column in 0..=pivot {
                    inverse.columns[column][row] -= multiple * inverse.at(pivot, column);
                }
                for column in pivot + 1..=row {
                    rest.columns[column][row] -= multiple * rest.at(column, pivot);
                }
            }
            let scale = reciprocal.sqrt();
            (0..=pivot).for_each(|column| inverse.columns[column][pivot] *= scale);
        }
        (inverse, determinant)
    }

    /// Whether two covariances agree, so that the recursion can be held.
    pub(super) fn has_settled_at(&self, other: &Self) -> bool {
        let close = |i, j| {
            (self.at(i, j) - other.at(i, j)).powi(2) <= SETTLED * self.at(i, i) * self.at(j, j)
        };
        (0..self.size()).all(|j| (j..self.size()).all(|i| close(i, j)))
    }

    /// Adds `weight · self` to the leading block of a matrix.
    pub(super) fn add_to(&self, weight: f64, matrix: &mut DMatrix<f64>) {
        for j in 0..self.size() {
            (0..self.size()).for_each(|i| matrix[(i, j)] += weight * self.at(i, j));
        }
    }
}
