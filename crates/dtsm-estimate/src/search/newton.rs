//! The quadratic model of an objective: its update, and its best step inside a box.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_numerics::linear::solve_definite;
use dtsm_numerics::series::{add_combinations, add_products};

use super::Coordinates;

/// The longest step in a logarithm.
const REACH: f64 = 1.5;

/// The BFGS update, with Powell's damping to keep the curvature positive definite.
pub(super) fn update(curvature: &mut DMatrix<f64>, step: &DVector<f64>, mut change: DVector<f64>) {
    let expected = applied(curvature, step);
    let (predicted, observed) = (step.dot(&expected), step.dot(&change));
    if predicted > 0.0 {
        if observed < 0.2 * predicted {
            let trust = 0.8 * predicted / (predicted - observed);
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
    coordinates: &Coordinates,
) -> DVector<f64> {
    let size = point.len();
    let room = |i: usize| {
        let axis = &coordinates.axes[i];
        let reach = if axis.is_relative() { REACH } else { f64::INFINITY };
        ((axis.lower - point[i]).clamp(-reach, 0.0), (axis.upper - point[i]).clamp(0.0, reach))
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
    [0.0, 1e-8, 1e-4, 1.0].into_iter().find_map(|ridge| {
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
