use dtsm_core::nalgebra::{DMatrix, DVector, Dyn, LU};
use dtsm_core::{Error, Result};

/// The equation P = APA′ + Q for a stable A, factorised over the distinct entries of P.
#[derive(Clone, Debug)]
pub struct Lyapunov {
    size: usize,
    system: LU<f64, Dyn, Dyn>,
}

impl Lyapunov {
    /// Factorises the equation.
    ///
    /// # Errors
    /// Inadmissible if A has a root on or outside the unit circle.
    pub fn new(matrix: &DMatrix<f64>) -> Result<Self> {
        let size = matrix.nrows();
        let count = size * (size + 1) / 2;
        let mut system = DMatrix::identity(count, count);
        for (column, (k, l)) in pairs(size).enumerate() {
            for (row, (i, j)) in pairs(size).enumerate() {
                let mirrored = if k == l { 0.0 } else { matrix[(i, l)] * matrix[(j, k)] };
                system[(row, column)] -= matrix[(i, k)] * matrix[(j, l)] + mirrored;
            }
        }
        let equation = Self { size, system: system.lu() };
        // Lyapunov's theorem: A is stable exactly when Q = I gives a positive definite P.
        let probe = equation.solve(&DMatrix::identity(size, size));
        if probe.iter().all(|entry| entry.is_finite()) && probe.cholesky().is_some() {
            return Ok(equation);
        }
        Err(Error::inadmissible("the states are not stationary: a root is at or beyond one"))
    }

    /// P for a symmetric Q.
    pub fn solve(&self, noise: &DMatrix<f64>) -> DMatrix<f64> {
        let mut entries = DVector::from_vec(pairs(self.size).map(|pair| noise[pair]).collect());
        if !self.system.solve_mut(&mut entries) {
            entries.fill(f64::NAN);
        }
        DMatrix::from_fn(self.size, self.size, |i, j| {
            entries[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)]
        })
    }
}

/// The lower triangle, row by row.
fn pairs(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|row| (0..=row).map(move |column| (row, column)))
}
