//! The choice of the maturities that a model fits exactly.
//!
//! On a smooth curve, k factors can be read off any k maturities, the anchors, and the likelihood
//! has a peak for each choice. No climb leads from one to another. But with exact anchors the
//! other yields' errors are plain residuals, so a choice can be scored without a filter.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Panel, StateSpace};
use dtsm_numerics::sort;

/// How many of the best choices have every exchange of one anchor scored.
const EXPLORED: usize = 8;
/// An anchor's first noise as a share of the least residual: low enough to make it one, and far
/// enough from the floor that a climb may still release it.
const ANCHOR_NOISE: f64 = 0.1;

/// The dates that have every yield, about a model's intercept.
pub(super) struct Anchors {
    loadings: DMatrix<f64>,
    moments: DMatrix<f64>,
}

struct Choice {
    anchors: Vec<usize>,
    /// A date's log-likelihood, less the part that the factors' own moves explain.
    score: f64,
    noise: DVector<f64>,
    is_explored: bool,
}

impl Anchors {
    /// `None` if too few dates have every yield to leave residuals, or the model sees more than yields.
    pub(super) fn new(history: &Panel, space: &StateSpace) -> Option<Self> {
        let (size, factors) = (history.maturities().len(), space.stochastic_states());
        let complete =
            (0..history.dates().len()).filter_map(|t| history.row(t).collect::<Option<Vec<_>>>());
        let cells: Vec<f64> = complete.flatten().collect();
        let mut yields = DMatrix::from_vec(size, cells.len() / size, cells);
        if yields.ncols() <= 2 * factors || space.loadings().nrows() != size {
            return None;
        }
        // Deterministic states can take up the mean.
        let centre =
            if space.states() > factors { yields.column_mean() } else { space.intercept().clone() };
        yields.column_iter_mut().for_each(|mut curve| curve -= &centre);
        let moments = &yields * yields.transpose() / yields.ncols() as f64;
        Some(Self { loadings: space.loadings().columns(0, factors).into_owned(), moments })
    }

    /// The `count` best choices near `present`, by a best-first search, each with its noise.
    pub(super) fn best(
        &self,
        present: Vec<usize>,
        count: usize,
    ) -> Vec<(Vec<usize>, DVector<f64>)> {
        let mut choices = vec![self.choice(present)];
        for _ in 0..EXPLORED {
            let Some(next) = choices.iter_mut().find(|choice| !choice.is_explored) else { break };
            next.is_explored = true;
            let from = next.anchors.clone();
            for other in (0..self.moments.nrows()).filter(|other| !from.contains(other)) {
                for place in 0..from.len() {
                    let mut anchors = from.clone();
                    anchors[place] = other;
                    anchors.sort_unstable();
                    if choices.iter().all(|choice| choice.anchors != anchors) {
                        choices.push(self.choice(anchors));
                    }
                }
            }
            sort::descending(&mut choices, |own| own.score);
            choices.truncate(count.max(EXPLORED));
        }
        let usable = choices.into_iter().filter(|choice| choice.score.is_finite());
        usable.take(count).map(|choice| (choice.anchors, choice.noise)).collect()
    }

    fn choice(&self, anchors: Vec<usize>) -> Choice {
        let own = self.loadings.select_rows(&anchors).lu();
        let (mut score, mut noise) = (f64::NEG_INFINITY, DVector::zeros(self.moments.nrows()));
        if let Some(inverse) = own.try_inverse() {
            let (weights, across) =
                (&self.loadings * inverse, self.moments.select_columns(&anchors));
            let explained = &weights * across.select_rows(&anchors) - across * 2.0;
            let others = (0..noise.len()).filter(|j| !anchors.contains(j));
            let (mut sum, mut least) = (own.determinant().abs().ln(), f64::INFINITY);
            for j in others {
                noise[j] = (self.moments[(j, j)] + explained.row(j).dot(&weights.row(j))).sqrt();
                (sum, least) = (sum + noise[j].ln(), least.min(noise[j]));
            }
            anchors.iter().for_each(|&anchor| noise[anchor] = ANCHOR_NOISE * least);
            if (sum + least).is_finite() {
                score = -sum;
            }
        }
        Choice { anchors, score, noise, is_explored: false }
    }
}
