//! Upper-triangular roots of covariances, computed in place.

use nalgebra::DMatrix;

use super::root::EXPLAINED;
use crate::series::dot;

/// Folds `rows` (column by column, each `count` long) into an upper triangle by Householder
/// reflections, so that the triangle's R′R gains their products. Columns before `first` are zero.
pub fn absorb(triangle: &mut DMatrix<f64>, rows: &mut [f64], count: usize, first: usize) {
    for j in first..if count == 0 { 0 } else { triangle.ncols() } {
        let (own, later) = rows[j * count..triangle.ncols() * count].split_at_mut(count);
        let (top, squares) = (triangle[(j, j)], dot(own, own));
        if squares > 0.0 {
            let length = (top * top + squares).sqrt();
            let (lead, scale) = (top + length, 1.0 / (length * (top + length)));
            triangle[(j, j)] = length;
            for (k, column) in (j + 1..).zip(later.chunks_exact_mut(count)) {
                let share = (lead * triangle[(j, k)] + dot(own, column)) * scale;
                triangle[(j, k)] = share * lead - triangle[(j, k)];
                column.iter_mut().zip(&*own).for_each(|(entry, along)| *entry -= share * along);
            }
        }
    }
}

/// Replaces a covariance with its upper Cholesky factor, taking a direction without variance as
/// having none.
pub fn factorize(matrix: &mut DMatrix<f64>) {
    for j in 0..matrix.ncols() {
        let own = matrix[(j, j)];
        for i in 0..=j {
            let rest =
                matrix[(i, j)] - (0..i).map(|k| matrix[(k, i)] * matrix[(k, j)]).sum::<f64>();
            matrix[(j, i)] = 0.0;
            matrix[(i, j)] = match i == j {
                true if rest > EXPLAINED * own || rest.is_nan() => rest.sqrt(),
                false if matrix[(i, i)] > 0.0 => rest / matrix[(i, i)],
                _ => 0.0,
            };
        }
    }
}
