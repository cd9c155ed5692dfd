//! Products of series that lie end to end in one slice, each `len` long: the columns of a matrix.
//!
//! These matrices are small, or tall and very thin, shapes on which a general matrix product
//! spends its time packing.

use std::array::from_fn;
use std::hint::black_box;

use nalgebra::DMatrix;

use crate::vectors::{LANES, Vectors, lanes, vectorized};

/// Sets each series to one of `values`.
pub fn fill(series: &mut [f64], values: &[f64]) {
    let len = series.len() / values.len();
    series.chunks_exact_mut(len).zip(values).for_each(|(series, &value)| series.fill(value));
}

/// `left · right`.
pub fn times(left: &DMatrix<f64>, right: &DMatrix<f64>) -> DMatrix<f64> {
    let mut product = DMatrix::zeros(left.nrows(), right.ncols());
    add_combinations(product.as_mut_slice(), left.as_slice(), right.as_slice(), left.nrows());
    product
}

/// `left′ · right`.
pub fn tr_times(left: &DMatrix<f64>, right: &DMatrix<f64>) -> DMatrix<f64> {
    let mut product = DMatrix::zeros(left.ncols(), right.ncols());
    add_products(product.as_mut_slice(), left.as_slice(), right.as_slice(), left.nrows());
    product
}

/// Adds `sources · weights` to `targets`: each target has a column of weights.
pub fn add_combinations(targets: &mut [f64], sources: &[f64], weights: &[f64], len: usize) {
    if weights.is_empty() || len == 0 {
        return;
    }
    vectorized!(|vectors| match len {
        1 => combine_all::<1>(vectors, targets, sources, weights, len),
        2..4 => combine_all::<2>(vectors, targets, sources, weights, len),
        4..LANES => combine_all::<4>(vectors, targets, sources, weights, len),
        _ => combine_all::<LANES>(vectors, targets, sources, weights, len),
    });
}

#[inline(always)]
fn combine_all<const W: usize>(
    vectors: impl Vectors,
    mut targets: &mut [f64],
    sources: &[f64],
    mut weights: &[f64],
    len: usize,
) {
    let count = sources.len() / len;
    while !targets.is_empty() {
        let done = match targets.len() {
            size if size >= 4 * len => {
                combine::<W, 4>(vectors, targets, sources, weights, len, count)
            }
            size if size == 3 * len => {
                combine::<W, 3>(vectors, targets, sources, weights, len, count)
            }
            _ => combine::<W, 1>(vectors, targets, sources, weights, len, count),
        };
        (targets, weights) = (&mut targets[done * len..], &weights[done * count..]);
    }
}

/// Does the first `J` targets, whose sums stay in registers.
#[inline(always)]
fn combine<const W: usize, const J: usize>(
    vectors: impl Vectors,
    targets: &mut [f64],
    sources: &[f64],
    weights: &[f64],
    len: usize,
    count: usize,
) -> usize {
    let weights: [&[f64]; J] = from_fn(|j| &weights[j * count..][..count]);
    // The last lanes may overlap those before, so they are found first and written last.
    let last = combined::<W, J>(vectors, targets, sources, &weights, len, len - W);
    for start in 0..(len - 1) / W {
        let sums = combined::<W, J>(vectors, targets, sources, &weights, len, start * W);
        for j in 0..J {
            targets[j * len + start * W..][..W].copy_from_slice(&sums[j]);
        }
    }
    for j in 0..J {
        targets[j * len + len - W..][..W].copy_from_slice(&last[j]);
    }
    J
}

#[inline(always)]
fn combined<const W: usize, const J: usize>(
    vectors: impl Vectors,
    targets: &[f64],
    sources: &[f64],
    weights: &[&[f64]; J],
    len: usize,
    start: usize,
) -> [[f64; W]; J] {
    let mut sums = [[0.0; W]; J];
    for j in 0..J {
        sums[j] = lanes(targets, j * len + start);
    }
    for i in 0..weights[0].len() {
        let source: [f64; W] = lanes(sources, i * len + start);
        for j in 0..J {
            sums[j] = vectors.add_product(sums[j], [weights[j][i]; W], source);
        }
    }
    sums
}

/// Adds `left′ · right` to `sums`: the inner product of each pair of series.
pub fn add_products(sums: &mut [f64], left: &[f64], right: &[f64], len: usize) {
    if sums.is_empty() || len == 0 {
        return;
    }
    let rows = left.len() / len;
    vectorized!(|vectors| {
        let (mut sums, mut right) = (sums, right);
        while !right.is_empty() {
            // A column alone has too few sums in flight to keep the processor busy.
            let done = match right.len() {
                size if size == len => dot_columns::<1>(vectors, sums, left, right, len, rows),
                size if size == 2 * len || size == 4 * len => {
                    dot_columns::<2>(vectors, sums, left, right, len, rows)
                }
                _ => dot_columns::<3>(vectors, sums, left, right, len, rows),
            };
            (sums, right) = (&mut sums[done * rows..], &right[done * len..]);
        }
    });
}

#[inline(always)]
fn dot_columns<const J: usize>(
    vectors: impl Vectors,
    sums: &mut [f64],
    left: &[f64],
    right: &[f64],
    len: usize,
    rows: usize,
) -> usize {
    for pair in 0..rows / 2 {
        let dots = dots::<2, J>(vectors, &left[2 * pair * len..], right, len);
        for j in 0..J {
            sums[j * rows + 2 * pair] += dots[0][j];
            sums[j * rows + 2 * pair + 1] += dots[1][j];
        }
    }
    if rows % 2 == 1 {
        let [dots] = dots::<1, J>(vectors, &left[(rows - 1) * len..], right, len);
        for j in 0..J {
            sums[j * rows + rows - 1] += dots[j];
        }
    }
    J
}

/// Separate partial sums let the compiler use vector registers without reordering additions.
#[inline(always)]
fn dots<const I: usize, const J: usize>(
    vectors: impl Vectors,
    left: &[f64],
    right: &[f64],
    len: usize,
) -> [[f64; J]; I] {
    let left: [&[f64]; I] = from_fn(|i| &left[i * len..][..len]);
    let right: [&[f64]; J] = from_fn(|j| &right[j * len..][..len]);
    let mut partial = [[[0.0; LANES]; J]; I];
    for chunk in 0..len / LANES {
        for i in 0..I {
            for j in 0..J {
                let (a, b) =
                    (left[i].as_chunks::<LANES>().0[chunk], right[j].as_chunks::<LANES>().0[chunk]);
                partial[i][j] = vectors.add_product(partial[i][j], a, b);
            }
        }
    }
    // If it sees the lanes added up, link-time optimisation splits the sums within the loop too.
    let partial = black_box(partial);
    let mut dots = [[0.0; J]; I];
    for i in 0..I {
        for j in 0..J {
            dots[i][j] = total(partial[i][j]);
        }
    }
    for t in len / LANES * LANES..len {
        for i in 0..I {
            for j in 0..J {
                dots[i][j] += left[i][t] * right[j][t];
            }
        }
    }
    dots
}

#[inline(always)]
fn total(parts: [f64; LANES]) -> f64 {
    ((parts[0] + parts[4]) + (parts[2] + parts[6]))
        + ((parts[1] + parts[5]) + (parts[3] + parts[7]))
}

/// The sum of squares of a long series.
pub fn sum_of_squares(values: &[f64]) -> f64 {
    vectorized!(|vectors| dots::<1, 1>(vectors, values, values, values.len())[0][0])
}

/// The sum of a series.
pub fn sum(values: &[f64]) -> f64 {
    let (body, tail) = values.as_chunks::<LANES>();
    let add = |sums: [f64; LANES], chunk: &[f64; LANES]| from_fn(|lane| sums[lane] + chunk[lane]);
    total(body.iter().fold([0.0; LANES], add)) + tail.iter().sum::<f64>()
}

/// The inner product of two short series.
#[inline(always)]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((left, left_tail), (right, right_tail)) =
        (left[..right.len()].as_chunks::<4>(), right.as_chunks::<4>());
    let mut partial = [0.0; 4];
    for (a, b) in left.iter().zip(right) {
        for lane in 0..4 {
            partial[lane] += a[lane] * b[lane];
        }
    }
    let rest: f64 = left_tail.iter().zip(right_tail).map(|(a, b)| a * b).sum();
    (partial[0] + partial[2]) + (partial[1] + partial[3]) + rest
}

/// Adds a multiple of `source` to `target`.
#[inline(always)]
pub fn add_multiple(target: &mut [f64], multiple: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(entry, source)| *entry += multiple * source);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_loops_give_the_same_bits_as_vector_instructions() {
        use crate::vectors::Portable;

        let (series, weights) = (
            DMatrix::from_fn(45, 3, |i, j| ((i + 50 * j) as f64).sin()),
            DMatrix::from_fn(3, 3, |i, j| 0.1 * (i + j * j) as f64),
        );
        let (mut combined, mut products) = (DMatrix::zeros(45, 3), DMatrix::zeros(3, 3));
        combine_all::<LANES>(
            Portable,
            combined.as_mut_slice(),
            series.as_slice(),
            weights.as_slice(),
            45,
        );
        dot_columns::<3>(
            Portable,
            products.as_mut_slice(),
            series.as_slice(),
            series.as_slice(),
            45,
            3,
        );
        assert_eq!((combined, products), (times(&series, &weights), tr_times(&series, &series)));
    }

    #[test]
    fn products_of_every_small_shape_equal_those_of_nalgebra() {
        // Small whole numbers make every order of summing exact.
        let matrix = |rows, columns| {
            DMatrix::from_fn(rows, columns, |i, j| ((7 * i + 3 * j * j) % 11) as f64 - 5.0)
        };
        for (rows, inner, columns) in
            (0..20 * 6 * 10).map(|code| (code % 20, code / 20 % 6, code / 120))
        {
            let (left, right) = (matrix(rows, inner), matrix(inner, columns));
            assert_eq!(times(&left, &right), &left * &right);
            assert_eq!(
                tr_times(&left, &matrix(rows, columns)),
                left.tr_mul(&matrix(rows, columns))
            );
        }
    }
}
