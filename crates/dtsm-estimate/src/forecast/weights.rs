//! The weights of the signals, learnt date by date from the changes that were known by then.

use dtsm_core::nalgebra::{SMatrix, SVector};

use super::signals::SIGNALS;
use super::track::{Table, Track};
use super::volatility::Volatility;

type Vector = SVector<f64, SIGNALS>;

/// The prior that nothing can be foreseen counts as this many horizons of data, laid end to end.
const DOUBT: f64 = 5.0;
/// Sweeps of coordinate descent on each date. Each starts from the last date's weights, which
/// barely move.
const SWEEPS: usize = 8;

/// A ridge regression with no negative weight, pooled over maturities.
#[derive(Default)]
struct Regression {
    squares: SMatrix<f64, SIGNALS, SIGNALS>,
    products: Vector,
    dates: usize,
    weights: Vector,
}

impl Regression {
    fn solve(&mut self, steps: usize) {
        let shrinkage = 1.0 + DOUBT * steps as f64 / self.dates as f64;
        for k in (0..SWEEPS * SIGNALS).map(|turn| turn % SIGNALS) {
            self.weights[k] = 0.0;
            let unexplained = self.products[k] - self.squares.column(k).dot(&self.weights);
            if unexplained > 0.0 {
                self.weights[k] = unexplained / (shrinkage * self.squares[(k, k)]);
            }
        }
    }
}

/// The move that is forecast from each date, over `steps` periods.
///
/// The regression proposes a move. It is trusted as far as its earlier proposals have cut the
/// squared error of a random walk, over the cut that they promised: not at all, if they have not.
pub(super) fn moves(
    track: &Track,
    volatility: &Volatility,
    signals: &[Table; SIGNALS],
    steps: usize,
) -> Table {
    let signals_at = |cell: (usize, usize)| Vector::from_fn(|k, _| signals[k][cell]);
    let mut regression = Regression::default();
    let mut proposed = track.yields.map(|_| 0.0);
    let mut moves = proposed.clone();
    let (mut achieved, mut promised) = (0.0, 0.0);
    for t in 0..=track.last() {
        if let Some(origin) = track.before(t, steps) {
            let mut has_taught = false;
            for j in 0..track.maturities.len() {
                let change = track.yields[(j, t)] - track.yields[(j, origin)];
                let (signals, precision) =
                    (signals_at((j, origin)), volatility.steady(j, origin).recip());
                if (change + signals.sum() + precision).is_finite() {
                    regression.squares += precision * signals * signals.transpose();
                    regression.products += precision * change * signals;
                    let proposal = proposed[(j, origin)];
                    achieved += precision * proposal * (2.0 * change - proposal);
                    promised += precision * proposal * proposal;
                    has_taught = true;
                }
            }
            if has_taught {
                regression.dates += 1;
                regression.solve(steps);
            }
        }
        let trust = if achieved > 0.0 { (achieved / promised).min(1.0) } else { 0.0 };
        for j in 0..track.maturities.len() {
            let proposal = regression.weights.dot(&signals_at((j, t)));
            proposed[(j, t)] = if proposal.is_nan() { 0.0 } else { proposal };
            moves[(j, t)] = trust * proposed[(j, t)];
        }
    }
    moves
}
