//! One curve's least squares in the coordinates of an atlas, where a trial of the decays takes no
//! exponential and no allocation, and costs the same for any number of quotes.

use dtsm_core::Result;
use dtsm_core::nalgebra::DMatrix;
use dtsm_numerics::linear::absorb;
use dtsm_numerics::series::{add_multiple, dot, times};
use dtsm_numerics::vectors::widened;

use super::atlas::{Atlas, TERMS, Tables};
use super::grid::add_heights;
use super::landscape::{Landscape, Tangent};
use crate::curve_fit::design::{Group, deflate};

/// Columns are padded to whole vectors of this many numbers.
const LANES: usize = 4;

/// Each column has the coordinates, the part of the targets beyond them, and the ridge's rows.
pub(super) struct Sketch<'a> {
    tables: &'a Tables,
    rows: usize,
    /// The tables' terms, as this curve's quotes see them.
    terms: Vec<f64>,
    target: Vec<f64>,
    /// The ridge's entry in each loading's column.
    pub(super) ridge: f64,
    /// The loadings at the last point, made orthogonal, and then the residuals.
    columns: Vec<f64>,
    /// The share of each such loading in each later column, and one over its own square.
    shares: DMatrix<f64>,
    /// For each axis, the slope of the fitted values; and then room for one loading's.
    slopes: Vec<f64>,
    /// For each axis, the products of the loadings' slopes with the residuals; and then the
    /// coefficients.
    pulls: DMatrix<f64>,
}

/// The piece in which a coordinate lies, and the powers there or their slopes by it.
#[inline(always)]
fn polynomials(share: f64, pieces: usize, are_slopes: bool) -> (usize, [f64; TERMS]) {
    // A signed integer converts in one instruction.
    let count = pieces as i32;
    let piece = ((share * f64::from(count)) as i32).min(count - 1);
    let mut powers = [1.0; TERMS];
    powers[1] = 2.0 * (share * f64::from(count) - f64::from(piece)) - 1.0;
    for k in 2..TERMS {
        powers[k] = powers[k / 2] * powers[k - k / 2];
    }
    let slope = |k: usize| 2.0 * k as f64 * f64::from(count) * powers[k.max(1) - 1];
    (piece as usize, if are_slopes { std::array::from_fn(slope) } else { powers })
}

#[inline(always)]
fn combine(terms: &[f64], weights: &[f64; TERMS], column: &mut [f64]) {
    let (count, terms) = (column.len() / LANES, terms.as_chunks::<LANES>().0);
    for (place, sum) in column.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        let mut own = [0.0; LANES];
        for (k, weight) in weights.iter().enumerate() {
            let term = &terms[k * count + place];
            for lane in 0..LANES {
                own[lane] += weight * term[lane];
            }
        }
        *sum = own;
    }
}

impl<'a> Sketch<'a> {
    /// The sketch of a group of one curve.
    pub(super) fn new(atlas: &'a Atlas, group: &Group, axes: usize) -> Self {
        let (tables, rank, quotes) = (&*atlas.tables, atlas.basis.nrows(), group.targets.nrows());
        let (factors, rows) =
            (tables.owners.len(), (rank + 1 + tables.owners.len()).next_multiple_of(LANES));
        let mut triangle = DMatrix::zeros(rank + 1, rank + 1);
        widened(
            #[inline(always)]
            || {
                let mut seen = DMatrix::zeros(rank + 1, quotes);
                for &(quote, maturity, weight) in &group.mixing {
                    let own = &mut seen.as_mut_slice()[quote * (rank + 1)..][..rank];
                    add_multiple(own, weight, &atlas.basis.as_slice()[maturity * rank..][..rank]);
                }
                seen.row_mut(rank).tr_copy_from(&group.targets);
                absorb(&mut triangle, seen.transpose().as_mut_slice(), quotes, 0);
            },
        );
        let padded = triangle.view((0, 0), (rank, rank)).into_owned().resize_vertically(rows, 0.0);
        let terms = times(&padded, &tables.terms).data.into();
        let mut target = triangle.column(rank).as_slice().to_vec();
        target.resize(rows, 0.0);
        Self {
            tables,
            rows,
            terms,
            target,
            ridge: 0.0,
            columns: vec![0.0; rows * (factors + 1)],
            shares: DMatrix::zeros(factors, factors + 1),
            slopes: vec![0.0; rows * (axes + 1)],
            pulls: DMatrix::zeros(factors, axes + 1),
        }
    }
}

/// Writes a loading, or its slope, at a coordinate of its axis.
#[inline(always)]
fn write_loading(
    tables: &Tables,
    terms: &[f64],
    factor: usize,
    share: f64,
    is_slope: bool,
    column: &mut [f64],
) {
    let terms = &terms[factor * tables.pieces * TERMS * column.len()..];
    if tables.is_constant[factor] && !is_slope {
        return column.copy_from_slice(&terms[..column.len()]);
    }
    let (piece, weights) = polynomials(share, tables.pieces, is_slope);
    combine(&terms[piece * TERMS * column.len()..], &weights, column);
}

impl Landscape for Sketch<'_> {
    fn height(&mut self, point: &[f64]) -> Result<f64> {
        let Self { tables, rows, terms, columns, shares, .. } = self;
        let (rows, factors) = (*rows, tables.owners.len());
        let height = widened(
            #[inline(always)]
            || {
                for (factor, column) in columns.chunks_exact_mut(rows).take(factors).enumerate() {
                    write_loading(
                        tables,
                        terms,
                        factor,
                        point[tables.owners[factor]],
                        false,
                        column,
                    );
                    column[rows - factors + factor] = self.ridge;
                }
                columns[factors * rows..].copy_from_slice(&self.target);
                for j in 0..factors {
                    let (direction, later) = columns[j * rows..].split_at_mut(rows);
                    shares[(j, j)] = 1.0 / dot(direction, direction).max(f64::MIN_POSITIVE);
                    for (k, column) in (j + 1..).zip(later.chunks_exact_mut(rows)) {
                        shares[(j, k)] = deflate(column, direction, shares[(j, j)]);
                    }
                }
                dot(&columns[factors * rows..], &columns[factors * rows..])
            },
        );
        Ok(if height.is_nan() { f64::INFINITY } else { height })
    }

    /// The residuals' derivative has two orthogonal parts: the slope of the fitted values beyond
    /// the loadings' span, and the turning of that span (Golub and Pereyra, 1973).
    fn tangent(&mut self, point: &[f64]) -> Result<Tangent> {
        let Self { tables, rows, terms, columns, shares, slopes, pulls, .. } = self;
        let (rows, factors, axes, mut tangent) =
            (*rows, tables.owners.len(), point.len(), Tangent::default());
        widened(
            #[inline(always)]
            || {
                let (residuals, (slopes, own)) =
                    (&columns[factors * rows..], slopes.split_at_mut(axes * rows));
                slopes.fill(0.0);
                pulls.fill(0.0);
                for j in (0..factors).rev() {
                    let later: f64 =
                        (j + 1..factors).map(|k| shares[(j, k)] * pulls[(k, axes)]).sum();
                    let (coefficient, axis) = (shares[(j, factors)] - later, tables.owners[j]);
                    pulls[(j, axes)] = coefficient;
                    if tables.is_constant[j] {
                        continue;
                    }
                    write_loading(tables, terms, j, point[axis], true, own);
                    pulls[(j, axis)] = dot(own, residuals);
                    tangent.gradient[axis] -= coefficient * pulls[(j, axis)];
                    add_multiple(&mut slopes[axis * rows..][..rows], coefficient, own);
                }
                for (axis, slope) in slopes.chunks_exact_mut(rows).enumerate() {
                    for j in 0..factors {
                        deflate(slope, &columns[j * rows..][..rows], shares[(j, j)]);
                        pulls[(j, axis)] -=
                            (0..j).map(|k| shares[(k, j)] * pulls[(k, axis)]).sum::<f64>();
                    }
                }
                for a in 0..axes {
                    for b in 0..=a {
                        let turning: f64 = (0..factors)
                            .map(|j| pulls[(j, a)] * pulls[(j, b)] * shares[(j, j)])
                            .sum();
                        tangent.normal[a][b] =
                            dot(&slopes[a * rows..][..rows], &slopes[b * rows..][..rows]) + turning;
                        tangent.normal[b][a] = tangent.normal[a][b];
                    }
                }
            },
        );
        Ok(tangent)
    }

    fn grid(&mut self, diagonal: &[Vec<f64>], heights: &mut [f64]) -> Option<()> {
        let Self { tables, rows, terms, ridge, .. } = &*self;
        let column = |place: usize, factor: usize, column: &mut [f64]| {
            write_loading(
                tables,
                terms,
                factor,
                diagonal[place][tables.owners[factor]],
                false,
                column,
            );
            column[rows - tables.owners.len() + factor] = *ridge;
        };
        add_heights(&tables.owners, diagonal, *rows, column, &self.target, heights);
        Some(())
    }
}
