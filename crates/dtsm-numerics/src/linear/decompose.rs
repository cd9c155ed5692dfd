//! Factorisations in place, for matrices so small that a general routine's set-up costs more
//! than its arithmetic.

use nalgebra::DMatrix;

use crate::series::{add_multiple, dot};
use crate::vectors::{Vectors, lanes, vectorized};

/// A mirror's length is √2, so a reflection is x − v·(v′x).
#[inline(always)]
fn reflect(column: &mut [f64], mirror: &[f64]) {
    add_multiple(column, -dot(column, mirror), mirror);
}

/// R of Householder's QR. The matrix is left holding the mirrors.
pub(crate) fn triangularize(matrix: &mut DMatrix<f64>) -> DMatrix<f64> {
    let mut triangle = DMatrix::zeros(matrix.ncols(), matrix.ncols());
    write_triangle(matrix, &mut triangle);
    triangle
}

fn write_triangle(matrix: &mut DMatrix<f64>, triangle: &mut DMatrix<f64>) {
    let (rows, columns) = matrix.shape();
    for j in 0..rows.min(columns) {
        let (own, later) = matrix.as_mut_slice()[j * rows..].split_at_mut(rows);
        let mirror = &mut own[j..];
        let length = dot(mirror, mirror).sqrt().copysign(mirror[0]);
        mirror[0] += length;
        let scale = if length == 0.0 { 0.0 } else { (length * mirror[0]).sqrt().recip() };
        mirror.iter_mut().for_each(|entry| *entry *= scale);
        triangle[(j, j)] = -length;
        for k in j + 1..columns {
            let column = &mut later[(k - j - 1) * rows..][j..rows];
            reflect(column, mirror);
            triangle[(j, k)] = column[0];
        }
    }
}

/// Writes Q to `basis` and R to `triangle`, and spoils `matrix`.
/// Q is orthonormal even when columns are collinear. With fewer rows than
/// columns, both are padded with zeros.
pub fn orthogonalize(
    matrix: &mut DMatrix<f64>,
    basis: &mut DMatrix<f64>,
    triangle: &mut DMatrix<f64>,
) {
    write_triangle(matrix, triangle);
    let ((rows, columns), matrix, basis) =
        (matrix.shape(), matrix.as_slice(), basis.as_mut_slice());
    basis.fill(0.0);
    for j in (0..rows.min(columns)).rev() {
        basis[j * rows + j] = 1.0;
        for k in j..rows.min(columns) {
            reflect(&mut basis[k * rows..][j..rows], &matrix[j * rows..][j..rows]);
        }
    }
}

/// Solves a symmetric system by LDL′ in place of `right`, and says whether it was positive
/// definite. Only the lower triangle is read.
pub(crate) fn solve_definite(matrix: &mut [f64], right: &mut [f64]) -> bool {
    const BLOCK: usize = 4;
    let size = right.len();
    vectorized!(|vectors| {
        let mut multiples = vec![0.0; size];
        for j in 0..size {
            let (done, column) = matrix.split_at_mut(j * size);
            for k in 0..j {
                multiples[k] = done[k * size + j] * done[k * size + k];
            }
            // Whole blocks of rows, reaching above the diagonal where that saves a remainder.
            let mut end = size;
            while end > j {
                if end >= BLOCK {
                    eliminate::<BLOCK>(vectors, column, done, &multiples[..j], size, end - BLOCK);
                    end -= BLOCK;
                } else {
                    eliminate::<1>(vectors, column, done, &multiples[..j], size, end - 1);
                    end -= 1;
                }
            }
            if column[j] <= 0.0 || column[j].is_nan() {
                return false;
            }
            // The diagonal holds 1/D, and below it is LD.
            column[j] = column[j].recip();
            right[j] -= dot(&multiples[..j], &right[..j]);
        }
        for j in (0..size).rev() {
            let column = &matrix[j * size..][..size];
            right[j] = (right[j] - dot(&column[j + 1..], &right[j + 1..])) * column[j];
        }
        true
    })
}

#[inline(always)]
fn eliminate<const W: usize>(
    vectors: impl Vectors,
    column: &mut [f64],
    done: &[f64],
    multiples: &[f64],
    size: usize,
    first: usize,
) {
    let mut sums: [f64; W] = lanes(column, first);
    for (k, multiple) in multiples.iter().enumerate() {
        sums = vectors.add_product(sums, [-multiple; W], lanes(done, k * size + first));
    }
    column[first..first + W].copy_from_slice(&sums);
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn the_factors_multiply_back_and_the_solution_solves() {
        for (rows, columns) in (0..14 * 13).map(|code| (code % 14, 1 + code / 14)) {
            // The third column repeats the first.
            let matrix = DMatrix::from_fn(rows, columns, |i, j| {
                ((i * i + 1) as f64 * if j == 2 { 1.0 } else { (j + 1) as f64 }).sin()
            });
            let (mut basis, mut triangle) =
                (DMatrix::zeros(rows, columns), DMatrix::zeros(columns, columns));
            orthogonalize(&mut matrix.clone(), &mut basis, &mut triangle);
            assert_relative_eq!(&basis * triangle, matrix, epsilon = 1e-13);
            let identity = DMatrix::from_fn(columns, columns, |i, j| f64::from(i == j && i < rows));
            assert_relative_eq!(basis.tr_mul(&basis), identity, epsilon = 1e-13);

            let system = matrix.tr_mul(&matrix) + DMatrix::identity(columns, columns);
            let mut solution = system.column_sum();
            assert!(solve_definite(system.clone().as_mut_slice(), solution.as_mut_slice()));
            assert!(solution.add_scalar(-1.0).amax() < 1e-12);
            assert!(!solve_definite((-system).as_mut_slice(), solution.as_mut_slice()));
        }
    }
}
