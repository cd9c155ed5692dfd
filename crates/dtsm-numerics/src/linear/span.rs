use nalgebra::{DMatrix, DVector};

use crate::series::{add_multiple, dot, times, tr_times};
use crate::vectors::widened;

/// The span of a matrix's columns, by Gram-Schmidt with pivoting, done twice for orthogonality.
///
/// Each column counts by the share of it that the others leave unexplained, so its units do not
/// matter. Columns below the tolerance are dependent, and get zero coefficients.
#[derive(Clone, Debug)]
pub struct Span {
    basis: DMatrix<f64>,
    /// The columns in that basis; triangular in the order of `pivots`.
    coordinates: DMatrix<f64>,
    pivots: Vec<usize>,
    independence: f64,
}

/// Takes from a column its part along a unit direction, and returns how much that was.
#[inline(always)]
fn deflate(column: &mut [f64], direction: &[f64]) -> f64 {
    let overlap = dot(direction, column);
    add_multiple(column, -overlap, direction);
    overlap
}

impl Span {
    /// The span of the columns that are independent beyond `tolerance`.
    pub fn new(matrix: &DMatrix<f64>, tolerance: f64) -> Self {
        widened(
            #[inline(always)]
            || Self::orthogonalized(matrix, tolerance),
        )
    }

    #[inline(always)]
    fn orthogonalized(matrix: &DMatrix<f64>, tolerance: f64) -> Self {
        let (rows, columns) = matrix.shape();
        let most = rows.min(columns);
        let own = |j: usize| j * rows..(j + 1) * rows;
        let norm = |column: &[f64]| dot(column, column).sqrt();
        let mut rest = matrix.as_slice().to_vec();
        let norms: Vec<f64> = (0..columns).map(|j| norm(&rest[own(j)])).collect();
        let mut open: Vec<usize> = (0..columns).filter(|&j| norms[j] > 0.0).collect();
        let (mut basis, mut coordinates) =
            (Vec::with_capacity(rows * most), DMatrix::zeros(most, columns));
        let (mut pivots, mut independence) = (Vec::with_capacity(most), 1.0);
        for rank in 0..most {
            let shares = open.iter().map(|&j| norm(&rest[own(j)]) / norms[j]).enumerate();
            // Ties go to the earlier column.
            let best = shares.reduce(|best, next| if next.1 > best.1 { next } else { best });
            let Some((place, share)) = best.filter(|best| best.1 > tolerance) else { break };
            let pivot = open.remove(place);
            let column = &mut rest[own(pivot)];
            for earlier in 0..rank {
                coordinates[(earlier, pivot)] += deflate(column, &basis[own(earlier)]);
            }
            let length = norm(column);
            coordinates[(rank, pivot)] = length;
            basis.extend(column.iter().map(|entry| entry / length));
            for &other in &open {
                coordinates[(rank, other)] = deflate(&mut rest[own(other)], &basis[own(rank)]);
            }
            pivots.push(pivot);
            independence = share;
        }
        let basis = DMatrix::from_vec(rows, pivots.len(), basis);
        Self { basis, coordinates, pivots, independence }
    }

    /// The number of independent columns.
    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// The independent columns.
    pub fn pivots(&self) -> &[usize] {
        &self.pivots
    }

    /// The least share of an independent column that the others leave unexplained: near zero
    /// when they are nearly dependent.
    pub fn independence(&self) -> f64 {
        self.independence
    }

    /// An orthonormal basis, in columns.
    pub fn basis(&self) -> &DMatrix<f64> {
        &self.basis
    }

    /// An orthonormal basis of everything orthogonal to the span.
    pub fn complement(&self) -> DMatrix<f64> {
        let size = self.basis.nrows();
        let mut rest = self.residual(&DMatrix::identity(size, size));
        let mut complement = DMatrix::zeros(size, size - self.rank());
        for mut column in complement.column_iter_mut() {
            let direction = rest.column(rest.diagonal().imax()).normalize();
            rest.ger(-1.0, &direction, &direction, 1.0);
            column.copy_from(&direction);
        }
        complement
    }

    /// The part of each target that lies outside the span.
    pub fn residual(&self, targets: &DMatrix<f64>) -> DMatrix<f64> {
        targets - times(&self.basis, &tr_times(&self.basis, targets))
    }

    /// The least-squares coefficients of each target, in columns.
    pub fn solve(&self, targets: &DMatrix<f64>) -> DMatrix<f64> {
        self.coefficients_of(tr_times(&self.basis, targets))
    }

    /// The least-squares coefficients of one target.
    pub fn solve_vector(&self, target: &DVector<f64>) -> DVector<f64> {
        let target = DMatrix::from_column_slice(target.len(), 1, target.as_slice());
        self.solve(&target).column(0).into_owned()
    }

    /// The matrix that takes a target to its least-squares coefficients.
    pub fn pseudo_inverse(&self) -> DMatrix<f64> {
        self.coefficients_of(self.basis.transpose())
    }

    fn coefficients_of(&self, mut projected: DMatrix<f64>) -> DMatrix<f64> {
        let mut solution = DMatrix::zeros(self.coordinates.ncols(), projected.ncols());
        for target in 0..projected.ncols() {
            for (rank, &pivot) in self.pivots.iter().enumerate().rev() {
                let coefficient = projected[(rank, target)] / self.coordinates[(rank, pivot)];
                solution[(pivot, target)] = coefficient;
                for earlier in 0..rank {
                    projected[(earlier, target)] -=
                        coefficient * self.coordinates[(earlier, pivot)];
                }
            }
        }
        solution
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use nalgebra::dmatrix;

    use super::*;

    #[test]
    fn a_dependent_column_is_dropped_whatever_the_units() {
        let matrix = dmatrix![1.0, 1e-20, 2.0; 1.0, 2e-20, 3.0; 1.0, 3e-20, 4.0; 1.0, 5e-20, 6.0];
        let span = Span::new(&matrix, 1e-12);
        assert_eq!(span.rank(), 2);
        assert_relative_eq!(&matrix * span.solve(&matrix), matrix, max_relative = 1e-12);
        let complement = span.complement();
        assert_relative_eq!(
            complement.tr_mul(&complement),
            DMatrix::identity(2, 2),
            epsilon = 1e-14
        );
        assert!(complement.tr_mul(&matrix).amax() < 1e-14);
    }
}
