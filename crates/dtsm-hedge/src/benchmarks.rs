//! The simple rules against which a model must prove itself.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, ErrorKind, Panel, Result, SlopeAdjustedChanges, check};
use dtsm_numerics::sort;

use crate::bond_noise::BondNoise;
use crate::bond_risk::BondRisk;
use crate::choice::typical_moves;
use crate::exposures::Exposures;
use crate::hedge::{Hedge, HedgeWarning};
use crate::history::History;
use crate::key_rate;
use crate::problem::HedgeProblem;
use crate::strategy::Strategy;

/// A duration that is open by less than this share of the target's is not worth a warning.
const OPEN_DURATION: f64 = 0.01;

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
        sort::ascending(&mut order, |&own| duration(own));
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
        Hedge::nearest_keeping(problem, &weights, &problem.duration_match()?)
    }
}

impl Strategy for DurationMatching {
    fn hedge(&self, history: &History, problem: &HedgeProblem) -> Result<Hedge> {
        Ok(with_sample_prediction(self.solve(problem)?, history, problem))
    }
}

/// Shares each payment's exposure linearly between the instruments that mature around it, and
/// puts the remaining value in the shortest. That value brings duration of its own, so the hedge
/// [warns](HedgeWarning::DurationOpen) when it is not immune to a parallel move.
///
/// ```
/// use dtsm_hedge::{CashFlows, Curve, HedgeProblem, KeyRateMatching};
///
/// let curve = Curve::new([(2.0, 0.03), (5.0, 0.035), (10.0, 0.04)])?;
/// let problem = HedgeProblem::new(CashFlows::new([(4.0, 1e6), (8.0, 1e6)])?, &curve)?;
/// println!("{}", KeyRateMatching.solve(&problem)?);
/// # Ok::<(), dtsm_hedge::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct KeyRateMatching;

impl KeyRateMatching {
    /// The hedge, which needs no history.
    ///
    /// # Errors
    /// If an exposure overflows, or the constraints cannot be met.
    pub fn solve(self, problem: &HedgeProblem) -> Result<Hedge> {
        let mut hedge = Hedge::nearest(problem, key_rate::weights(problem)?.as_slice())?;
        let open: f64 = hedge.exposures.iter().map(|exposure| exposure.after).sum();
        let whole: f64 = problem.book.priced.parallel_durations().map(|part| part.1.abs()).sum();
        hedge
            .warnings
            .extend((open.abs() > OPEN_DURATION * whole).then_some(HedgeWarning::DurationOpen));
        Ok(hedge)
    }

    /// The hedge nearest to this rule's that matches duration too, or else this rule's own.
    pub(crate) fn immunized(
        self,
        history: &History,
        problem: &HedgeProblem,
        noise: &BondNoise,
    ) -> Result<Hedge> {
        let (weights, matched) = (key_rate::weights(problem)?, problem.duration_match()?);
        let hedge = if matched.net(&weights).amax() <= 1e-12 * matched.target.amax() {
            Hedge::nearest_keeping(problem, &weights, &matched)
        } else {
            // The bonds' own noise settles what the curve's few yields cannot.
            let distance = BondRisk::new(problem, noise)?.whole().with(&typical_moves(problem)?);
            Hedge::minimising(problem, &distance.tracking(&weights), &matched)
        };
        match hedge {
            Err(error) if error.kind() == ErrorKind::Infeasible => self.hedge(history, problem),
            hedge => Ok(with_sample_prediction(hedge?, history, problem)),
        }
    }
}

impl Strategy for KeyRateMatching {
    fn hedge(&self, history: &History, problem: &HedgeProblem) -> Result<Hedge> {
        Ok(with_sample_prediction(self.solve(problem)?, history, problem))
    }
}

/// The least variance under the sample covariance of slope-adjusted changes, with value matched.
///
/// ```
#[doc = crate::example::example_history!()]
/// use dtsm_hedge::{CashFlows, CovarianceHedging, HedgeProblem, History, Sampling, Strategy};
///
/// let problem = HedgeProblem::new(CashFlows::new([(4.0, 1e6)])?, &history.last_curve())?;
/// let window = History::window(&history, 10.0, Sampling::Automatic)?;
/// println!("{}", CovarianceHedging::new().hedge(&window, &problem)?);
/// # Ok::<(), dtsm_hedge::Error>(())
/// ```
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
