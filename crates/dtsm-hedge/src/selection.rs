//! The choice of a few instruments from many.
//!
//! Instruments are added one at a time, each the one that cuts the risk most. Then each is
//! exchanged for a better one, until none is. That need not find the best set of all.

use dtsm_core::nalgebra::DVector;
use dtsm_core::{Error, ErrorKind, Result};
use dtsm_numerics::linear::Span;
use dtsm_numerics::sort;

use crate::constraints::Limit;
use crate::exposures::{Exposures, Risk};
use crate::problem::HedgeProblem;

/// In ranking candidates, a condition counts as a risk this many times the largest.
const FIRMNESS: f64 = 100.0;
/// The ranking ignores the limits, so this many of its best are tried under them.
const TRIED: usize = 6;
/// Exchanges seldom gain after three rounds.
const MOST_ROUNDS: usize = 12;
/// An exchange must cut the cost by this share, which is beyond the solver's error.
const WORTHWHILE: f64 = 1e-6;
/// A candidate that the chosen instruments explain to within this share adds only rounding.
const REDUNDANT: f64 = 1e-13;

/// Finds the allowed weights with the least risk, for a problem with no limit on their number.
pub(crate) type Solver = fn(&HedgeProblem, &Risk, &Exposures) -> Result<DVector<f64>>;

/// The weights of the best hedge found that holds at most `most` instruments.
pub(crate) fn solve(
    problem: &HedgeProblem,
    risk: &Risk,
    matched: &Exposures,
    most: usize,
    solver: Solver,
) -> Result<DVector<f64>> {
    let mut problem = problem.clone();
    problem.constraints.limits.retain(|limit| !matches!(limit, Limit::Positions(_)));
    let unlimited = solver(&problem, risk, matched)?;
    let mut largest: Vec<usize> = (0..unlimited.len()).filter(|&j| unlimited[j] != 0.0).collect();
    if largest.len() <= most {
        return Ok(unlimited);
    }
    let search = Search::new(&problem, risk, matched, solver);
    let required =
        (0..unlimited.len()).filter(|&j| search.ranges[j].0 > 0.0 || search.ranges[j].1 < 0.0);
    let mut added: Vec<usize> = required.collect();
    while added.len() < most
        && let Some(&best) = search.ranked(&added).first()
    {
        added.push(best);
    }
    // Under limits, the largest positions of the unlimited hedge may be the better start.
    sort::descending(&mut largest, |&own| unlimited[own].abs());
    largest.truncate(most);
    let starts = [added, largest].into_iter().filter(|start| start.len() <= most);
    let best =
        starts.filter_map(|start| search.exchanged(start)).min_by(|a, b| a.0.total_cmp(&b.0));
    best.map(|(_, weights)| weights).ok_or_else(|| {
        let limit = Limit::Positions(most);
        let message = format!("the constraints cannot be met: no hedge was found that has {limit}");
        Error::new(ErrorKind::Infeasible, message)
    })
}

struct Search<'a> {
    problem: &'a HedgeProblem,
    risk: &'a Risk,
    matched: &'a Exposures,
    solver: Solver,
    /// The risk, with the conditions as rows of it.
    ranking: Risk,
    ranges: Vec<(f64, f64)>,
    held: DVector<f64>,
}

impl<'a> Search<'a> {
    fn new(
        problem: &'a HedgeProblem,
        risk: &'a Risk,
        matched: &'a Exposures,
        solver: Solver,
    ) -> Self {
        let size = risk.common.instruments.amax().max(risk.own.amax());
        let limits: Vec<&Limit> = problem.constraints.limits.iter().collect();
        Self {
            ranking: risk
                .with(&matched.scaled(FIRMNESS * size / matched.instruments.amax().max(1.0))),
            ranges: problem
                .instruments()
                .iter()
                .map(|bond| Limit::range_under(&limits, bond))
                .collect(),
            held: problem.held_weights().into(),
            problem,
            risk,
            matched,
            solver,
        }
    }

    /// The best few instruments to add, by the fall in variance that each would bring.
    fn ranked(&self, chosen: &[usize]) -> Vec<usize> {
        let Risk { common, own, centre } = &self.ranking;
        let (rows, size) = (common.target.len(), chosen.len());
        let mut design =
            common.instruments.select_columns(chosen).resize_vertically(rows + size, 0.0);
        let mut left = common.target.clone().resize_vertically(rows + size, 0.0);
        for (place, &j) in chosen.iter().enumerate() {
            (design[(rows + place, place)], left[rows + place]) = (own[j], own[j] * centre[j]);
        }
        let span = Span::new(&design, 0.0);
        left -= span.basis() * span.basis().tr_mul(&left);
        let explained = span.basis().rows(0, rows).transpose() * &common.instruments;
        let pulls = common.instruments.tr_mul(&left.rows(0, rows));
        let gain = |j: usize| {
            let whole = common.instruments.column(j).norm_squared() + own[j].powi(2);
            let new = whole - explained.column(j).norm_squared();
            let pull = pulls[j] + own[j].powi(2) * centre[j];
            let is_allowed =
                if pull > 0.0 { self.ranges[j].1 > 0.0 } else { self.ranges[j].0 < 0.0 };
            (is_allowed && new > REDUNDANT * whole && !chosen.contains(&j))
                .then(|| (pull * pull / new, j))
        };
        let mut gains: Vec<(f64, usize)> = (0..own.len()).filter_map(gain).collect();
        sort::descending(&mut gains, |own| own.0);
        // What is held already costs nothing to keep, which the ranking cannot see.
        let (held, others): (Vec<usize>, Vec<usize>) =
            gains.into_iter().map(|gain| gain.1).partition(|&j| self.held[j] != 0.0);
        others.into_iter().take(TRIED).chain(held.into_iter().take(TRIED)).collect()
    }

    /// The cost and the weights of the best hedge in these instruments, if there is one.
    fn tried(&self, chosen: &[usize]) -> Option<(f64, DVector<f64>)> {
        let (problem, risk) =
            (self.problem.of_instruments(chosen), self.risk.of_instruments(chosen));
        let few = (self.solver)(&problem, &risk, &self.matched.of_instruments(chosen)).ok()?;
        let mut weights = DVector::zeros(self.held.len());
        chosen.iter().zip(&few).for_each(|(&j, &weight)| weights[j] = weight);
        self.problem.check_constraints(weights.as_slice()).ok()?;
        let trading = self.problem.constraints.cost * (&weights - &self.held).lp_norm(1);
        Some((risk.left(&few) + trading, weights))
    }

    fn exchanged(&self, mut chosen: Vec<usize>) -> Option<(f64, DVector<f64>)> {
        let mut best = self.tried(&chosen);
        for _ in 0..MOST_ROUNDS {
            let before = chosen.clone();
            for place in 0..chosen.len() {
                let (mut others, present) = (chosen.clone(), chosen[place]);
                others.remove(place);
                for candidate in self.ranked(&others).into_iter().filter(|&j| j != present) {
                    let mut trial = others.clone();
                    trial.insert(place, candidate);
                    let bar =
                        best.as_ref().map_or(f64::INFINITY, |best| best.0 * (1.0 - WORTHWHILE));
                    if let Some(better) = self.tried(&trial).filter(|found| found.0 < bar) {
                        (best, chosen) = (Some(better), trial);
                    }
                }
            }
            if chosen == before {
                break;
            }
        }
        best
    }
}
