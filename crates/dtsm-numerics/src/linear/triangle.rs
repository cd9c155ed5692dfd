//! Upper-triangular roots of covariances, computed in place, for any scalar.
//!
//! These are inlined, so as to use whatever vector instructions their caller has.

use nalgebra::DMatrix;

use super::root::EXPLAINED;
use crate::derivative::order;
use crate::scalar::Scalar;
use crate::vectors::LANES;

/// The length from which a sum in each lane gains more than adding them up costs.
const LONG: usize = 6 * LANES;

/// The sum of the products of two lists' entries.
#[inline(always)]
pub fn inner_product<T: Scalar>(left: &[T], right: &[T]) -> T {
    let mut sum = T::zero();
    if order::<T>() == 0 && left.len().min(right.len()) >= LONG {
        return long_inner_product(left, right);
    }
    if order::<T>() == 0 {
        // Plain numbers would each wait for the last addition, so two sums take turns.
        let (mut odd, mut pairs) = (T::zero(), left.chunks_exact(2).zip(right.chunks_exact(2)));
        for (a, b) in &mut pairs {
            (sum, odd) = (sum + a[0] * b[0], odd + a[1] * b[1]);
        }
        let last = left.len().min(right.len());
        return sum + if last % 2 == 1 { odd + left[last - 1] * right[last - 1] } else { odd };
    }
    for (&a, &b) in left.iter().zip(right) {
        sum += a * b;
    }
    sum
}

#[inline(always)]
fn long_inner_product<T: Scalar>(left: &[T], right: &[T]) -> T {
    let len = left.len().min(right.len());
    let ((left, left_tail), (right, right_tail)) =
        (left[..len].as_chunks::<LANES>(), right[..len].as_chunks::<LANES>());
    let mut sums = [T::zero(); LANES];
    for (a, b) in left.iter().zip(right) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.into_iter().chain(left_tail.iter().zip(right_tail).map(|(&a, &b)| a * b)).sum()
}

/// Folds `rows` (column by column, each `count` long) into an upper triangle by Householder
/// reflections, so that the triangle's R′R gains their products. Columns before `first` are zero.
#[inline(always)]
pub fn absorb<T: Scalar>(triangle: &mut DMatrix<T>, rows: &mut [T], count: usize, first: usize) {
    for j in first..if count == 0 { 0 } else { triangle.ncols() } {
        let (own, later) = rows[j * count..triangle.ncols() * count].split_at_mut(count);
        let (top, squares) = (triangle[(j, j)], inner_product(own, own));
        // A column of zeros may still have derivatives.
        if squares.value() > 0.0 || (order::<T>() > 0 && top.value() > 0.0) {
            let length = (top * top + squares).sqrt();
            let (lead, scale) = (top + length, (length * (top + length)).recip());
            triangle[(j, j)] = length;
            for (k, column) in (j + 1..).zip(later.chunks_exact_mut(count)) {
                let share = (lead * triangle[(j, k)] + inner_product(own, column)) * scale;
                triangle[(j, k)] = share * lead - triangle[(j, k)];
                for (entry, &along) in column.iter_mut().zip(&*own) {
                    *entry -= share * along;
                }
            }
        }
    }
}

/// Replaces a covariance with its upper Cholesky factor, taking a direction without variance as
/// having none.
#[inline(always)]
pub fn factorize<T: Scalar>(matrix: &mut DMatrix<T>) {
    for j in 0..matrix.ncols() {
        let own = matrix[(j, j)].value();
        for i in 0..=j {
            let mut known = T::zero();
            for k in 0..i {
                known += matrix[(k, i)] * matrix[(k, j)];
            }
            let rest = matrix[(i, j)] - known;
            matrix[(j, i)] = T::zero();
            matrix[(i, j)] = match i == j {
                true if rest.value() > EXPLAINED * own || rest.value().is_nan() => rest.sqrt(),
                false if matrix[(i, i)].value() > 0.0 => rest / matrix[(i, i)],
                _ => T::zero(),
            };
        }
    }
}
