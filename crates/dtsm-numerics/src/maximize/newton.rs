//! The quadratic model of an objective: its update, and its best step inside a box.
//!
//! The step solves Newton's equations, holds on a face each coordinate that would cross it, and
//! solves again for the rest. That may miss the model's best, so it competes with two steps that
//! are sure to rise: Newton's cut at the first face, and a scaled steepest ascent.

use nalgebra::{DMatrix, DVector};

use crate::linear::solve_definite;
use crate::series::{add_combinations, add_products};

/// The least share of the curvature along a step that an update keeps: Powell's (1978) value.
const KEPT: f64 = 0.2;
/// Shares added to the diagonal in turn until it factorises: from none, past rounding, to double.
const RIDGES: [f64; 4] = [0.0, 1e-8, 1e-4, 1.0];

/// One coordinate's range, and its longest step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Side {
    pub(super) lower: f64,
    pub(super) upper: f64,
    pub(super) reach: f64,
}

/// The BFGS update, with Powell's damping to keep the curvature positive definite.
pub(super) fn update(curvature: &mut DMatrix<f64>, step: &DVector<f64>, mut change: DVector<f64>) {
    let expected = applied(curvature, step);
    let (predicted, observed) = (step.dot(&expected), step.dot(&change));
    if predicted > 0.0 {
        if observed < KEPT * predicted {
            let trust = (1.0 - KEPT) * predicted / (predicted - observed);
            change.axpy(1.0 - trust, &expected, trust);
        }
        let directions = [change.as_slice(), expected.as_slice()].concat();
        let (gained, lost) = (1.0 / step.dot(&change), -1.0 / predicted);
        let weights: Vec<f64> =
            change.iter().zip(&expected).flat_map(|(a, b)| [a * gained, b * lost]).collect();
        add_combinations(curvature.as_mut_slice(), &directions, &weights, step.len());
    }
}

pub(super) fn applied(curvature: &DMatrix<f64>, step: &DVector<f64>) -> DVector<f64> {
    let mut product = DVector::zeros(step.len());
    add_products(product.as_mut_slice(), curvature.as_slice(), step.as_slice(), step.len());
    product
}

/// The Newton step, with coordinates that would leave the box held on its faces.
pub(super) fn box_step(
    curvature: &DMatrix<f64>,
    point: &DVector<f64>,
    gradient: &DVector<f64>,
    sides: &[Side],
) -> DVector<f64> {
    let size = point.len();
    let room = |i: usize| {
        let Side { lower, upper, reach } = sides[i];
        ((lower - point[i]).clamp(-reach, 0.0), (upper - point[i]).clamp(0.0, reach))
    };
    let pressed = |i: usize| if gradient[i] > 0.0 { room(i).1 == 0.0 } else { room(i).0 == 0.0 };
    let mut free: Vec<usize> = (0..size).collect();
    free.retain(|&i| !pressed(i));
    let mut step = DVector::zeros(size);
    // The first face that the Newton direction meets bounds a step that is sure to rise.
    let mut safe = None;
    while let Some(newton) = solve_among(curvature, gradient, &step, &free) {
        let inside = |(&i, &length): (&usize, &f64)| length.clamp(room(i).0, room(i).1);
        let shares = free.iter().zip(&newton).map(|own| match (inside(own), *own.1) {
            (allowed, wanted) if allowed == wanted => 1.0,
            (allowed, wanted) => allowed / wanted,
        });
        let share = shares.fold(1.0, f64::min);
        if share == 1.0 && free.len() == size {
            return newton;
        }
        if share > 0.0 && safe.is_none() {
            let shortened = safe.insert(step.clone());
            free.iter().zip(&newton).for_each(|(&i, length)| shortened[i] = share * length);
        }
        // Coordinates that are on a face already are held first, and the rest tried again.
        let mut lengths = newton.iter();
        free.retain(|i| {
            let wanted = lengths.next().unwrap_or(&0.0);
            let allowed = inside((i, wanted));
            let is_held = allowed != *wanted && (share > 0.0 || allowed == 0.0);
            if share == 1.0 || is_held {
                step[*i] = allowed;
            }
            !is_held
        });
        if share == 1.0 {
            break;
        }
    }
    let gain = |step: &DVector<f64>| step.dot(gradient) - 0.5 * step.dot(&applied(curvature, step));
    let steepest = || {
        let length = |i: usize| gradient[i] / (size as f64 * curvature[(i, i)].abs());
        DVector::from_fn(size, |i, _| length(i).clamp(room(i).0, room(i).1))
    };
    let candidates = [Some(step), safe, Some(steepest())].into_iter().flatten();
    let scored = candidates.map(|step| (gain(&step), step)).filter(|(gain, _)| gain.is_finite());
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).map_or_else(|| DVector::zeros(size), |best| best.1)
}

/// Newton's equations for the `free` coordinates, given the others' part of `step`.
fn solve_among(
    curvature: &DMatrix<f64>,
    gradient: &DVector<f64>,
    step: &DVector<f64>,
    free: &[usize],
) -> Option<DVector<f64>> {
    let size = free.len();
    let pull = applied(curvature, step);
    RIDGES.into_iter().find_map(|ridge| {
        let mut matrix = Vec::with_capacity(size * size);
        let mut solution =
            DVector::from_iterator(size, free.iter().map(|&i| gradient[i] - pull[i]));
        for (place, &j) in free.iter().enumerate() {
            let column = &curvature.as_slice()[j * step.len()..][..step.len()];
            matrix.extend(free.iter().map(|&i| column[i]));
            matrix[place * (size + 1)] *= 1.0 + ridge;
        }
        let solved = solve_definite(&mut matrix, solution.as_mut_slice());
        (solved && solution.sum().is_finite()).then_some(solution)
    })
}
