//! The sum of squares on a grid of decays.
//!
//! In the usual shapes each loading depends on one decay. The shape is then evaluated only along
//! the grid's diagonal, and the loadings of each decay are projected out of everything that
//! follows just once, so that a point of the grid costs a few inner products.

use dtsm_core::Result;
use dtsm_core::nalgebra::DMatrix;
use dtsm_numerics::series::dot;

use super::range::Decays;
use crate::curve_fit::design::{Problem, deflate};
use crate::faults::is_bad_point;

/// The points along each axis, by the number of axes.
const POINTS: [usize; 7] = [1, 24, 24, 10, 6, 4, 4];

/// The most local minima that are returned, and the most other points in trenches.
const MOST: [usize; 2] = [12, 36];

/// The local minima of the grid, lowest first, and then points along the floors of its trenches.
/// The grid misses a narrow trench's floor, so it cannot tell where along it the minimum lies.
pub(super) fn valleys(decays: &Decays, problem: &Problem) -> Result<Vec<Vec<f64>>> {
    let (axes, side) = (decays.free(), POINTS[decays.free()]);
    let stride = |axis: usize| side.pow((axes - 1 - axis) as u32);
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
    if axes < 2
        || !problem.bounds.is_empty()
        || separable_heights(decays, problem, &diagonal, &mut heights).is_none()
    {
        for (cell, height) in heights.iter_mut().enumerate() {
            *height = match problem.solve(&decays.values(&point(cell))) {
                Err(error) if is_bad_point(&error) => f64::INFINITY,
                other => other?.objective,
            };
        }
    }
    let place = |cell: usize, axis: usize| cell / stride(axis) % side;
    let dips = |cell: usize, axis: usize| {
        (place(cell, axis) == 0 || heights[cell] <= heights[cell - stride(axis)])
            && (place(cell, axis) + 1 == side || heights[cell] <= heights[cell + stride(axis)])
    };
    let is_valley = |cell: usize| (0..axes).all(|axis| dips(cell, axis));
    let is_in_trench = |cell: usize| {
        let is_sampled =
            |across| (0..axes).all(|axis| axis == across || place(cell, axis) % 3 == 1);
        let is_inside = |across| (1..side - 1).contains(&place(cell, across));
        !is_valley(cell)
            && (0..axes).any(|across| is_sampled(across) && is_inside(across) && dips(cell, across))
    };
    let lowest = |is_chosen: &dyn Fn(usize) -> bool, most: usize| {
        let mut cells: Vec<usize> = (0..heights.len()).filter(|&cell| is_chosen(cell)).collect();
        cells.sort_by(|&a, &b| heights[a].total_cmp(&heights[b]));
        cells.into_iter().take(most)
    };
    Ok(lowest(&is_valley, MOST[0]).chain(lowest(&is_in_trench, MOST[1])).map(point).collect())
}

/// Fills in the heights, unless some loading depends on two decays.
fn separable_heights(
    decays: &Decays,
    problem: &Problem,
    diagonal: &[Vec<f64>],
    heights: &mut [f64],
) -> Option<()> {
    let (_, derivatives) = problem
        .shape
        .linearize(&decays.values(&diagonal[diagonal.len() / 2]), &problem.maturities)
        .ok()?;
    let factors = derivatives[0].ncols();
    let mut owned = vec![Vec::new(); decays.free()];
    for factor in 0..factors {
        let mut owners = (0..decays.free())
            .filter(|&axis| derivatives[decays.axes[axis].index].column(factor).amax() > 0.0);
        owned[owners.next().unwrap_or(0)].push(factor);
        owners.next().is_none().then_some(())?;
    }
    let tables = diagonal.iter().map(|point| {
        problem
            .shape
            .at(&decays.values(point), &problem.maturities)
            .ok()
            .filter(|table| table.ncols() == factors)
    });
    let tables: Vec<DMatrix<f64>> = tables.collect::<Option<_>>()?;
    for group in &problem.groups {
        // Each axis in turn, with its loadings at each place, and then the targets.
        let designs: Vec<DMatrix<f64>> =
            tables.iter().map(|table| group.design(table, problem.ridge)).collect();
        let rows = designs[0].nrows();
        let mut columns = Vec::new();
        for own in &owned {
            designs.iter().for_each(|design| {
                own.iter().for_each(|&factor| {
                    columns.extend_from_slice(&design.as_slice()[factor * rows..][..rows])
                })
            });
        }
        columns.extend_from_slice(group.padded_targets(factors).as_slice());
        add_heights(&columns, rows, &owned, diagonal.len(), heights);
    }
    Some(())
}

fn add_heights(
    columns: &[f64],
    rows: usize,
    owned: &[Vec<usize>],
    side: usize,
    heights: &mut [f64],
) {
    let block = owned[0].len() * rows;
    let (own, later) = columns.split_at(block * side);
    let mut work = vec![0.0; block + later.len()];
    for (place, heights) in heights.chunks_exact_mut(heights.len() / side).enumerate() {
        work[..block].copy_from_slice(&own[place * block..][..block]);
        work[block..].copy_from_slice(later);
        for start in (0..block).step_by(rows) {
            let (direction, rest) = work[start..].split_at_mut(rows);
            let inverse_square = 1.0 / dot(direction, direction).max(f64::MIN_POSITIVE);
            rest.chunks_exact_mut(rows)
                .for_each(|column| _ = deflate(column, direction, inverse_square));
        }
        match &owned[1..] {
            [] => heights[0] += dot(&work[block..], &work[block..]),
            others => add_heights(&work[block..], rows, others, side, heights),
        }
    }
}
