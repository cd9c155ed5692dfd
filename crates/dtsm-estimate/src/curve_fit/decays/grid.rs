//! The sum of squares on a grid of decays.
//!
//! In the usual shapes each loading depends on one decay. The shape is then evaluated only along
//! the grid's diagonal, and the loadings of each decay are projected out of everything that
//! follows just once, so that a point of the grid costs a few inner products.

use dtsm_core::Result;
use dtsm_numerics::series::dot;
use dtsm_numerics::sort;
use dtsm_numerics::vectors::widened;

use super::landscape::Landscape;
use crate::curve_fit::design::deflate;

/// The points along each axis, by the number of axes.
const POINTS: [usize; 7] = [1, 24, 24, 10, 6, 4, 4];

/// The most local minima that are returned, and the most other points in trenches.
const MOST: [usize; 2] = [12, 36];

/// The local minima of the grid, lowest first, and then points along the floors of its trenches.
/// The grid misses a narrow trench's floor, so it cannot tell where along it the minimum lies.
pub(super) fn valleys(landscape: &mut dyn Landscape, axes: usize) -> Result<Vec<Vec<f64>>> {
    let side = POINTS[axes];
    let strides: Vec<usize> = (0..axes).rev().map(|later| side.pow(later as u32)).collect();
    let stride = |axis: usize| strides[axis];
    // Each axis is offset a little, so that no two decays are equal at any point.
    let share = |axis: usize, place: usize| {
        (place as f64 + (axis as f64 + 0.5) / axes as f64) / side as f64
    };
    let point = |cell: usize| {
        (0..axes).map(|axis| share(axis, cell / stride(axis) % side)).collect::<Vec<_>>()
    };
    let diagonal: Vec<Vec<f64>> =
        (0..side).map(|place| (0..axes).map(|axis| share(axis, place)).collect()).collect();

    let mut heights = vec![0.0; side.pow(axes as u32)];
    if landscape.grid(&diagonal, &mut heights).is_none() {
        for (cell, height) in heights.iter_mut().enumerate() {
            *height = landscape.height(&point(cell))?;
        }
    }
    let (mut valleys, mut trenches, mut places) = (Vec::new(), Vec::new(), vec![0; axes]);
    for cell in 0..heights.len() {
        let dips = |axis: usize| {
            (places[axis] == 0 || heights[cell] <= heights[cell - stride(axis)])
                && (places[axis] + 1 == side || heights[cell] <= heights[cell + stride(axis)])
        };
        let is_sampled = |across| (0..axes).all(|axis| axis == across || places[axis] % 3 == 1);
        let is_inside = |across: usize| (1..side - 1).contains(&places[across]);
        if (0..axes).all(dips) {
            valleys.push(cell);
        } else if (0..axes).any(|across| dips(across) && is_inside(across) && is_sampled(across)) {
            trenches.push(cell);
        }
        for place in places.iter_mut().rev() {
            *place = if *place + 1 == side { 0 } else { *place + 1 };
            if *place > 0 {
                break;
            }
        }
    }
    let lowest = |mut cells: Vec<usize>, most: usize| {
        sort::ascending(&mut cells, |&own| heights[own]);
        cells.into_iter().take(most)
    };
    Ok(lowest(valleys, MOST[0]).chain(lowest(trenches, MOST[1])).map(point).collect())
}

/// Adds the grid's sums of squares to `heights`. `write` gives a loading, which depends on the axis
/// that `owners` has for it, at a place of the diagonal.
pub(super) fn add_heights(
    owners: &[usize],
    diagonal: &[Vec<f64>],
    rows: usize,
    write: impl Fn(usize, usize, &mut [f64]),
    targets: &[f64],
    heights: &mut [f64],
) {
    // Each axis in turn, with its loadings at each place, and then the targets.
    let (mut columns, mut counts) =
        (Vec::with_capacity(owners.len() * diagonal.len() * rows + targets.len()), Vec::new());
    for axis in 0..diagonal[0].len() {
        let owned = || (0..owners.len()).filter(|&factor| owners[factor] == axis);
        for (place, factor) in
            (0..diagonal.len()).flat_map(|place| owned().map(move |own| (place, own)))
        {
            let start = columns.len();
            columns.resize(start + rows, 0.0);
            write(place, factor, &mut columns[start..]);
        }
        counts.push(owned().count());
    }
    columns.extend_from_slice(targets);
    project(&columns, rows, &counts, diagonal.len(), heights);
}

fn project(columns: &[f64], rows: usize, counts: &[usize], side: usize, heights: &mut [f64]) {
    let block = counts[0] * rows;
    let (own, later) = columns.split_at(block * side);
    let mut work = vec![0.0; block + later.len()];
    widened(
        #[inline(always)]
        || {
            for (place, heights) in heights.chunks_exact_mut(heights.len() / side).enumerate() {
                work[..block].copy_from_slice(&own[place * block..][..block]);
                work[block..].copy_from_slice(later);
                for start in (0..counts[0]).map(|column| column * rows) {
                    let (direction, rest) = work[start..].split_at_mut(rows);
                    let inverse_square = 1.0 / dot(direction, direction).max(f64::MIN_POSITIVE);
                    for column in rest.chunks_exact_mut(rows) {
                        deflate(column, direction, inverse_square);
                    }
                }
                match &counts[1..] {
                    [] => heights[0] += dot(&work[block..], &work[block..]),
                    others => project(&work[block..], rows, others, side, heights),
                }
            }
        },
    );
}
