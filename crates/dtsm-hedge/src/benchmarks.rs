//! The simple rules against which a model must prove itself.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, ErrorKind, Panel, Result, SlopeAdjustedChanges, check};

use crate::bond_risk::BondRisk;
use crate::exposures::Exposures;
use crate::hedge::Hedge;
use crate::history::History;
use crate::least_squares::{self, Solution, nothing};
use crate::problem::HedgeProblem;
use crate::strategy::Strategy;

/// Classical immunization: match duration and value with the two instruments around the target's
/// duration, or the nearest two if it lies beyond them all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DurationMatching;

impl DurationMatching {
    /// The hedge, which needs no history.
    ///
    /// # Errors
    /// If no two instruments differ in duration, or the constraints cannot be met.
    pub fn solve(self, problem: &HedgeProblem) -> Result<Hedge> {
        let duration = |index: usize| problem.priced[index].duration();
        let mut order: Vec<usize> = (0..problem.priced.len()).collect();
        order.sort_by(|&a, &b| duration(a).total_cmp(&duration(b)));
        order.dedup_by(|a, b| duration(*a) == duration(*b));
        if order.len() < 2 {
            let message = "too few instruments: matching duration needs two whose durations differ";
            return Err(Error::new(ErrorKind::Infeasible, message));
        }
        let target = problem.book.priced.duration();
        let above =
            order.partition_point(|&index| duration(index) < target).clamp(1, order.len() - 1);
        let (short, long) = (order[above - 1], order[above]);
        let mut weights = DVector::zeros(problem.priced.len());
        let total = problem.total_weight();
        weights[long] = (target - total * duration(short)) / (duration(long) - duration(short));
        weights[short] = total - weights[long];
        let kept = problem.key_rate_exposures(&[0.0])?.stacked(&problem.value_match());
        Hedge::nearest_keeping(problem, &weights, &kept)
    }
}

impl Strategy for DurationMatching {
    fn hedge(&self, history: &History, problem: &HedgeProblem) -> Result<Hedge> {
        Ok(with_sample_prediction(self.solve(problem)?, history, problem))
    }
}

/// Shares each payment's exposure linearly between the instruments that mature around it, and
/// puts the remaining value in the shortest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct KeyRateMatching;

impl KeyRateMatching {
    /// The hedge, which needs no history.
    ///
    /// # Errors
    /// If an exposure overflows, or the constraints cannot be met.
    pub fn solve(self, problem: &HedgeProblem) -> Result<Hedge> {
        let ends: Vec<f64> =
            problem.instruments().iter().map(|bond| bond.cash_flows().maturity()).collect();
        let mut grid = ends.clone();
        grid.sort_by(f64::total_cmp);
        grid.dedup();
        let Solution { mut weights, independence } =
            least_squares::solve(&problem.key_rate_exposures(&grid)?, &nothing(ends.len()))?;
        let shortest = DVector::from(ends).imin();
        weights[shortest] = 0.0;
        weights[shortest] = problem.total_weight() - weights.sum();
        Ok(Hedge::nearest(problem, weights.as_slice())?.warning_of(independence))
    }
}

impl Strategy for KeyRateMatching {
    fn hedge(&self, history: &History, problem: &HedgeProblem) -> Result<Hedge> {
        Ok(with_sample_prediction(self.solve(problem)?, history, problem))
    }
}

/// The least variance under the sample covariance of slope-adjusted changes, with value matched.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CovarianceHedging;

impl CovarianceHedging {
    /// The strategy.
    pub fn new() -> Self {
        Self
    }
}

impl Strategy for CovarianceHedging {
    fn hedge(&self, history: &History, problem: &HedgeProblem) -> Result<Hedge> {
        let returns = sample_returns(history.sample(), problem)?;
        check::at_least(
            "changes to estimate a covariance",
            returns.target.len(),
            problem.priced.len().min(history.sample().maturities().len() + 1) + 1,
        )?;
        let risk = BondRisk::of(problem)?.with(&returns);
        let mut hedge = Hedge::minimising(problem, &risk, &problem.value_match())?;
        hedge.predicted_error = Some(predicted_error(&hedge, &returns, problem)?);
        Ok(hedge.warning_of_units(history.sample()))
    }
}

/// Each stream's past returns about their mean, scaled so that their squares sum to the variance
/// over the horizon.
fn sample_returns(sample: &Panel, problem: &HedgeProblem) -> Result<Exposures> {
    let changes = SlopeAdjustedChanges::new(sample)?;
    let panel = changes.changes();
    let complete =
        (0..panel.dates().len()).filter_map(|t| panel.row(t).collect::<Option<Vec<f64>>>());
    let columns: Vec<DVector<f64>> = complete.map(DVector::from).collect();
    check::at_least("changes to estimate a covariance", columns.len(), 3)?;
    let mut shocks = DMatrix::from_columns(&columns);
    let mean = shocks.column_mean();
    shocks.column_iter_mut().for_each(|mut shock| shock -= &mean);
    shocks *= (problem.horizon() / changes.period() / columns.len() as f64).sqrt();
    Ok(problem.key_rate_exposures(panel.maturities())?.through(&shocks))
}

fn predicted_error(hedge: &Hedge, returns: &Exposures, problem: &HedgeProblem) -> Result<f64> {
    let weights = hedge.weights().into();
    BondRisk::added_to(problem, &weights, returns.net(&weights).norm())
}

/// Adds the error that the sample covariance predicts, where the history is long enough.
fn with_sample_prediction(mut hedge: Hedge, history: &History, problem: &HedgeProblem) -> Hedge {
    let predicted = sample_returns(history.sample(), problem)
        .and_then(|returns| predicted_error(&hedge, &returns, problem));
    hedge.predicted_error = predicted.ok().filter(|error| error.is_finite());
    hedge.warning_of_units(history.sample())
}
