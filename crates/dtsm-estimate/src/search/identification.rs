//! Which parameters an information matrix determines.
//!
//! Parameters are eliminated one at a time, the most independent first, as in a pivoted Cholesky
//! factorisation. One that the earlier ones leave no curvature is held at its estimate, which
//! changes nothing for those that do not move with it.

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{Result, check};

/// The share of a parameter's curvature, left by the others, below which it is only rounding.
const FLAT: f64 = 1e-9;
/// The same for the exact derivatives behind a search's guess at the information.
const REDUNDANT: f64 = 1e-11;
/// The share that a curved ridge can seem to have, since a search stops just short of its crest.
const NEARLY_FLAT: f64 = 1e-2;
/// A parameter that moves by this share of a held one's move, in conditional standard errors, moves
/// with it, beyond any error of the differences.
const INVOLVED: f64 = 1e-2;

/// The inverse of `information` with the redundant parameters held, and whether each parameter is
/// identified. `guess` is an approximation that is singular wherever the model has two ways to
/// say one thing, even off the peak.
pub(super) fn invert(
    information: &DMatrix<f64>,
    guess: &DMatrix<f64>,
) -> (DMatrix<f64>, Vec<bool>) {
    let size = information.nrows();
    let (mut found, mut guessed) = (Sweep::new(information), Sweep::new(guess));
    let (mut open, mut kept) = ((0..size).collect::<Vec<_>>(), Vec::new());
    let mut identified = vec![false; size];
    while let Some(place) =
        (0..open.len()).max_by(|&a, &b| found.left(open[a]).total_cmp(&found.left(open[b])))
    {
        let next = open.swap_remove(place);
        let is_redundant = guessed.scales[next] > 0.0 && guessed.left(next) <= REDUNDANT;
        if found.left(next) > if is_redundant { NEARLY_FLAT } else { FLAT } {
            found.eliminate(next);
            if guessed.left(next) > REDUNDANT {
                guessed.eliminate(next);
            }
            identified[next] = true;
            kept.push(next);
        } else {
            let ridge = if is_redundant { &guessed } else { &found };
            kept.iter().for_each(|&other| {
                identified[other] &= ridge.matrix[(other, next)].abs() < INVOLVED
            });
        }
    }
    let mut inverse = DMatrix::zeros(size, size);
    for (&i, &j) in kept.iter().flat_map(|i| kept.iter().map(move |j| (i, j))) {
        inverse[(i, j)] = -found.matrix[(i, j)] * found.scales[i] * found.scales[j];
    }
    (inverse, identified)
}

/// A symmetric matrix, scaled to a unit diagonal, under the sweep operator. Among the eliminated
/// it holds minus their inverse, beside them the regression of each other on them, and among the
/// rest what that regression leaves.
struct Sweep {
    matrix: DMatrix<f64>,
    /// Zero for a parameter with no curvature of its own.
    scales: Vec<f64>,
}

impl Sweep {
    fn new(matrix: &DMatrix<f64>) -> Self {
        let scale =
            |&own: &f64| if own.is_normal() && own > 0.0 { own.sqrt().recip() } else { 0.0 };
        let scales: Vec<f64> = matrix.diagonal().iter().map(scale).collect();
        let scaled = |i: usize, j: usize, entry: f64| {
            if entry.is_finite() { entry * scales[i] * scales[j] } else { 0.0 }
        };
        Self { matrix: matrix.map_with_location(scaled), scales }
    }

    /// The share of a parameter's curvature that the eliminated leave.
    fn left(&self, parameter: usize) -> f64 {
        self.matrix[(parameter, parameter)]
    }

    fn eliminate(&mut self, parameter: usize) {
        let (pivot, mut column) =
            (self.left(parameter), self.matrix.column(parameter).into_owned());
        self.matrix.ger(-1.0 / pivot, &column, &column, 1.0);
        column[parameter] = -1.0;
        column /= pivot;
        self.matrix.set_column(parameter, &column);
        self.matrix.set_row(parameter, &column.transpose());
    }
}

/// Checks that a sample has more numbers than the model has parameters, and some dates to spare.
/// Twice the bare count leaves as much to measure the errors by as the estimates use up.
pub(crate) fn check_identified(
    dates: usize,
    yields: usize,
    states: usize,
    parameters: usize,
) -> Result<()> {
    check::at_least("dates to identify the model", dates, 2 * states + 2)?;
    check::at_least("yields to identify the model", yields, 2 * parameters)
}
