//! Levenberg-Marquardt from one point of a landscape.

use std::array::from_fn;

use dtsm_core::Result;

use super::landscape::{Landscape, Tangent};
use super::range::MOST_AXES;

const MOST_STEPS: usize = 60;
/// The longest step, as a share of a decay's range: a factor of 2.6 in the usual one.
const LONGEST: f64 = 0.15;
/// The damping at first, after a poor step at least, and when a descent is given up.
const DAMPING: [f64; 3] = [1e-4, 1e-3, 1e6];
/// A step that keeps less of its promise than this calls for more damping, though it is taken.
const POOR: f64 = 0.3;
/// The shares of the height that are not worth promising, and not worth having gained.
const NEGLIGIBLE: [f64; 2] = [1e-8, 1e-7];
/// Points this close on every axis lead to the same minimum.
const SAME: f64 = 2e-3;

/// A point and its height.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    coordinates: [f64; MOST_AXES],
    axes: usize,
    pub(super) height: f64,
}

impl Spot {
    /// The spot at a point, which is then the landscape's last.
    pub(super) fn at(landscape: &mut dyn Landscape, point: &[f64]) -> Result<Self> {
        let mut coordinates = [0.0; MOST_AXES];
        coordinates[..point.len()].copy_from_slice(point);
        Ok(Self { coordinates, axes: point.len(), height: landscape.height(point)? })
    }

    pub(super) fn point(&self) -> &[f64] {
        &self.coordinates[..self.axes]
    }
}

/// The damped Gauss-Newton step, and the fall that it promises.
fn step(tangent: &Tangent, axes: usize, damping: f64) -> ([f64; MOST_AXES], f64) {
    // With the usual sizes known to the compiler, the matrix stays in registers.
    match axes {
        1 => solve::<1>(tangent, 1, damping),
        2 => solve::<2>(tangent, 2, damping),
        _ => solve::<MOST_AXES>(tangent, axes, damping),
    }
}

#[inline(always)]
fn solve<const ROOM: usize>(
    tangent: &Tangent,
    axes: usize,
    damping: f64,
) -> ([f64; MOST_AXES], f64) {
    let mut matrix: [[f64; ROOM]; ROOM] = from_fn(|a| from_fn(|b| tangent.normal[a][b]));
    let mut step = tangent.gradient.map(|slope| -slope);
    let rounding = 1e-14 * (0..axes).map(|a| matrix[a][a]).fold(0.0, f64::max) + f64::MIN_POSITIVE;
    (0..axes).for_each(|a| matrix[a][a] += damping * matrix[a][a] + rounding);
    for pivot in 0..axes {
        if matrix[pivot][pivot] <= 0.0 || matrix[pivot][pivot].is_nan() {
            return ([0.0; MOST_AXES], 0.0);
        }
        for row in (0..axes).filter(|&row| row != pivot) {
            let multiple = matrix[row][pivot] / matrix[pivot][pivot];
            (pivot..axes)
                .for_each(|column| matrix[row][column] -= multiple * matrix[pivot][column]);
            step[row] -= multiple * step[pivot];
        }
    }
    (0..axes).for_each(|a| step[a] /= matrix[a][a]);
    (step, -(0..axes).map(|a| step[a] * tangent.gradient[a]).sum::<f64>())
}

/// The lowest spot near `start`. It gives up on joining a `known` one, or when its linear model
/// shows no hope of the `record`.
pub(super) fn descend(
    landscape: &mut dyn Landscape,
    start: &[f64],
    known: &[Spot],
    record: f64,
) -> Result<Spot> {
    let (mut at, mut damping, axes) = (Spot::at(landscape, start)?, DAMPING[0], start.len());
    for iteration in 0..if axes > 0 && at.height.is_finite() { MOST_STEPS } else { 0 } {
        let mut tangent = landscape.tangent(at.point())?;
        for (axis, &share) in at.point().iter().enumerate() {
            // A decay that presses on its bound stays there.
            if share <= 0.0 && tangent.gradient[axis] > 0.0
                || share >= 1.0 && tangent.gradient[axis] < 0.0
            {
                (tangent.gradient[axis], tangent.normal[axis]) = Default::default();
                tangent.normal.iter_mut().for_each(|row| row[axis] = 0.0);
            }
        }
        let (before, promise) = (at.height, step(&tangent, axes, 0.0).1);
        if promise <= NEGLIGIBLE[0] * before
            || before - promise > 2.0 * record + 0.02 * before
            || iteration > 0 && before - 2.0 * promise > record
        {
            break;
        }
        while damping < DAMPING[2] {
            let (step, promise) = step(&tangent, axes, damping);
            let shorten =
                (LONGEST / step.iter().fold(0.0, |most: f64, own| most.max(own.abs()))).min(1.0);
            let moved: [f64; MOST_AXES] =
                from_fn(|a| (at.coordinates[a] + shorten * step[a]).clamp(0.0, 1.0));
            let next = Spot::at(landscape, &moved[..axes])?;
            if next.height < before {
                let is_good = before - next.height > POOR * shorten * promise;
                (at, damping) =
                    (next, if is_good { damping / 10.0 } else { (damping * 4.0).max(DAMPING[1]) });
                break;
            }
            damping = (damping * 10.0).max(DAMPING[1]);
        }
        let joins = |known: &Spot| {
            known.height <= at.height
                && known.point().iter().zip(at.point()).all(|(a, b)| (a - b).abs() < SAME)
        };
        if at.height > before * (1.0 - NEGLIGIBLE[1]) || known.iter().any(joins) {
            break;
        }
    }
    Ok(at)
}
