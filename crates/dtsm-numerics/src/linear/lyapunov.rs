use nalgebra::{DMatrix, DVector, Dyn, LU};

use crate::error::{Error, Result, check_count};

/// The equation P = APA′ + Q for a stable A, factorised over the distinct entries of P.
#[derive(Clone, Debug)]
pub struct Lyapunov(Factors);

#[derive(Clone, Debug)]
enum Factors {
    /// With these roots on a diagonal, each entry has its own equation.
    Diagonal(DVector<f64>),
    /// The general case.
    Full(LU<f64, Dyn, Dyn>),
}

impl Lyapunov {
    /// Factorises the equation.
    ///
    /// # Errors
    /// Inadmissible if A has a root on or outside the unit circle.
    pub fn new(matrix: &DMatrix<f64>) -> Result<Self> {
        let size = matrix.nrows();
        check_count("columns of a square matrix", matrix.ncols(), size)?;
        let is_own_root = |i: usize, j: usize| {
            if i == j { matrix[(i, i)].abs() < 1.0 } else { matrix[(i, j)] == 0.0 }
        };
        if (0..size).all(|i| (0..size).all(|j| is_own_root(i, j))) {
            return Ok(Self(Factors::Diagonal(matrix.diagonal())));
        }
        let count = size * (size + 1) / 2;
        let mut system = DMatrix::identity(count, count);
        for (column, (k, l)) in pairs(size).enumerate() {
            for (row, (i, j)) in pairs(size).enumerate() {
                let mirrored = if k == l { 0.0 } else { matrix[(i, l)] * matrix[(j, k)] };
                system[(row, column)] -= matrix[(i, k)] * matrix[(j, l)] + mirrored;
            }
        }
        let equation = Self(Factors::Full(system.lu()));
        // Lyapunov's theorem: A is stable exactly when Q = I gives a positive definite P.
        let probe = equation.solve(&DMatrix::identity(size, size));
        if probe.iter().all(|entry| entry.is_finite()) && probe.cholesky().is_some() {
            return Ok(equation);
        }
        Err(Error::Inadmissible("the states are not stationary: a root is at or beyond one".into()))
    }

    /// P for a symmetric Q.
    pub fn solve(&self, noise: &DMatrix<f64>) -> DMatrix<f64> {
        let (size, system) = match &self.0 {
            Factors::Diagonal(roots) => {
                return noise.map_with_location(|i, j, entry| entry / (1.0 - roots[i] * roots[j]));
            }
            Factors::Full(system) => (noise.nrows(), system),
        };
        let mut entries = DVector::from_vec(pairs(size).map(|pair| noise[pair]).collect());
        if !system.solve_mut(&mut entries) {
            entries.fill(f64::NAN);
        }
        DMatrix::from_fn(size, size, |i, j| entries[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)])
    }
}

/// The lower triangle, row by row.
fn pairs(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|row| (0..=row).map(move |column| (row, column)))
}
