use nalgebra::DMatrix;

use crate::error::{Error, Result, check_count};
use crate::scalar::Scalar;

/// Solves a square system by Gaussian elimination with partial pivoting, for any scalar.
///
/// # Errors
/// If the sizes disagree; inadmissible if the matrix is singular.
pub fn solve<T: Scalar>(mut matrix: DMatrix<T>, mut right: DMatrix<T>) -> Result<DMatrix<T>> {
    let size = matrix.nrows();
    check_count("columns of a square matrix", matrix.ncols(), size)?;
    check_count("rows on the right", right.nrows(), size)?;
    for column in 0..size {
        let magnitude = |row: &usize| matrix[(*row, column)].value().abs();
        let pivot = (column..size).max_by(|a, b| magnitude(a).total_cmp(&magnitude(b)));
        let pivot = pivot
            .filter(|row| magnitude(row) > 0.0)
            .ok_or_else(|| Error::Inadmissible("a matrix is singular".into()))?;
        matrix.swap_rows(column, pivot);
        right.swap_rows(column, pivot);
        let reciprocal = T::one() / matrix[(column, column)];
        for part in [&mut matrix, &mut right] {
            part.row_mut(column).iter_mut().for_each(|entry| *entry *= reciprocal);
        }
        for row in (0..size).filter(|&row| row != column) {
            let multiple = matrix[(row, column)];
            for (part, from) in [(&mut matrix, column), (&mut right, 0)] {
                for j in from..part.ncols() {
                    let share = multiple * part[(column, j)];
                    part[(row, j)] -= share;
                }
            }
        }
    }
    Ok(right)
}
