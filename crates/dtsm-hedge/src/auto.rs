//! The recommended hedge. Each source of risk is a block of rows in one least-squares problem.
//!
//! 1. Past changes, over several spans and with fading weights, give the sample's rows. Each
//!    bond's own noise is added to them.
//! 2. The hedge that suits them alone leaves an error, which sets the scale of two more blocks:
//!    smooth Hull-White shocks, and independent noise in each yield.
//! 3. The hedge is the least squares of all three, with value matched.
//! 4. If constraints forbid it, the allowed hedge that tracks it best under the sample and the
//!    noise is taken.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{ExpPoly, Panel, Parameter, Result, TimeSteps};

use crate::benchmarks::KeyRateMatching;
use crate::bond_noise::BondNoise;
use crate::bond_risk::BondRisk;
use crate::exposures::Exposures;
use crate::hedge::{Hedge, HedgeWarning};
use crate::history::History;
use crate::least_squares::least_risk;
use crate::problem::HedgeProblem;
use crate::strategy::Strategy;

/// The half-lives, in dates, of the weights that are averaged. No one memory suits every market.
const HALF_LIVES: [f64; 4] = [21.0, 63.0, 252.0, f64::INFINITY];
/// The spans of the changes, as shares of the horizon; the shortest is one date. Short changes
/// are many, and long ones are free of quote noise.
const SPANS: [f64; 3] = [0.0, 0.25, 1.0];
/// The model's variance beside the sample's, for the error of the hedge that suits the sample.
const MODEL_SHARE: f64 = 0.25;
/// The same where bonds have no noise, so that the model is the only restraint.
const MODEL_SHARE_ALONE: f64 = 0.5;
/// Enough speeds that neighbours' loadings are nearly alike, so more would add no new shape.
const MODEL_SHOCKS: usize = 12;
/// Fewer changes than this for each instrument say nothing of a hedge.
const LEAST_CHANGES: usize = 3;
/// The history must hold a span this many times, or its overlapping changes are all but one.
const LEAST_SPANS: usize = 4;
/// An error below this share of the target's risk is rounding: the instruments span the target.
const SPANNED: f64 = 1e-9;

/// The recommended hedge: the least variance, with value matched, under a covariance that
/// averages several memories and spans of the past and leans toward a consistent model.
///
/// The model is a sum of Hull-White shocks of every speed. It holds that yields move smoothly
/// across maturities, and it is scaled to the error that the sample leaves, so it acts only where
/// the sample says little. A history that is too short gives, with a warning, the hedge nearest to
/// the key-rate one that matches both value and duration.
///
/// ```
/// use dtsm_core::{CashFlows, Date, Panel, Sampling};
/// use dtsm_hedge::{AutoHedging, HedgeProblem, History, Strategy};
///
/// let today = [(Date::new(2024, 1, 31)?, [Some(0.03), Some(0.04)])];
/// let panel = Panel::from_rows(&[2.0, 10.0], today)?;
/// let problem = HedgeProblem::new(CashFlows::new([(4.0, 1e6)])?, &panel.last_curve())?;
/// let hedge = AutoHedging::new().hedge(&History::window(&panel, 4.0, Sampling::Automatic)?, &problem)?;
/// println!("{hedge}");
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AutoHedging;

impl AutoHedging {
    /// The strategy.
    pub fn new() -> Self {
        Self
    }
}

impl Strategy for AutoHedging {
    fn hedge(&self, history: &History, problem: &HedgeProblem) -> Result<Hedge> {
        let (panel, count) = (history.finest(), problem.instruments().len());
        let (times, yields) = complete_curves(panel);
        let changes = times.len().saturating_sub(1);
        // More instruments than yields give no more to estimate.
        let unknowns = count.min(panel.maturities().len() + 1);
        if changes < LEAST_CHANGES * unknowns {
            let noise = problem.bond_noise.clone().unwrap_or_default();
            let mut hedge = KeyRateMatching.immunized(history, problem, &noise)?;
            hedge.warnings.push(HedgeWarning::ShortHistory);
            return Ok(hedge.warning_of_units(panel));
        }
        let durations = problem.key_rate_exposures(panel.maturities())?;
        let by_span = past_shocks(&yields, &times, panel.period(), problem.horizon());
        let usual = BondNoise::default();
        let bonds = BondRisk::new(problem, problem.bond_noise.as_ref().unwrap_or(&usual))?;
        let sample = bonds.whole().with(&durations.through(&mean_covariance(&by_span)));
        let value = problem.value_match();
        let fitted = least_risk(&sample, &value)?.weights;
        let scaled = |risk: Exposures, share: f64| {
            let own = risk.net(&fitted).norm();
            let is_spanned = own <= SPANNED * risk.target.norm();
            risk.scaled(if is_spanned { 0.0 } else { share.sqrt() * sample.left(&fitted) / own })
        };
        // With more instruments than yields the fitted hedge leaves next to nothing to scale by, and
        // the bonds' own noise is all the restraint that it needs.
        let restraint = f64::from(count == unknowns);
        let smooth = durations.through(&hull_white_shocks(panel.maturities())?);
        let share = if sample.own.amax() > 0.0 { MODEL_SHARE } else { MODEL_SHARE_ALONE };
        let model = scaled(smooth, restraint * share);
        // Noise in each yield, as large as the error of estimating the weights.
        let noise =
            scaled(durations.clone(), restraint * count as f64 / (changes - unknowns) as f64);
        let measured = sample.with(&noise);
        let mut risk = measured.with(&model);
        let best = least_risk(&risk, &value)?.weights;
        if !problem.allows(&best) {
            // The model's scale suits only hedges near the best. What leaving that costs is the sample's to say.
            risk =
                measured.tracking(&best).with(&Exposures::unhedgeable(count, measured.left(&best)));
        }
        let mut hedge = Hedge::minimising(problem, &risk, &value)?;
        // Quote noise swells the short changes, so the longest predict the error.
        let weights = hedge.weights().into();
        let longest = durations.through(&by_span[by_span.len() - 1]).stacked(&noise);
        hedge.predicted_error =
            Some(bonds.predicted_error(&weights, longest.net(&weights).norm())?);
        Ok(history.warn(hedge).warning_of_units(panel))
    }
}

/// The time of each date that has every yield, and those yields in columns.
fn complete_curves(panel: &Panel) -> (Vec<f64>, DMatrix<f64>) {
    let gaps =
        panel.steps(TimeSteps::Regular).into_iter().map(|step| step.period * step.count as f64);
    let (mut now, mut times, mut yields) = (0.0, Vec::new(), Vec::new());
    for (date, gap) in std::iter::once(0.0).chain(gaps).enumerate() {
        now += gap;
        if panel.row(date).all(|value| value.is_some()) {
            times.push(now);
            yields.extend(panel.row(date).flatten());
        }
    }
    let yields = DMatrix::from_vec(panel.maturities().len(), times.len(), yields);
    (times, yields)
}

/// For each span, a square root of the yields' covariance over the horizon, from their overlapping
/// changes.
fn past_shocks(
    yields: &DMatrix<f64>,
    times: &[f64],
    period: f64,
    horizon: f64,
) -> Vec<DMatrix<f64>> {
    let longest = (times.len() / LEAST_SPANS).max(1);
    let mut spans =
        SPANS.map(|share| ((share * horizon / period).round() as usize).clamp(1, longest)).to_vec();
    spans.dedup();
    let changes = |&span: &usize| {
        let count = times.len() - span;
        let weights = memory(count);
        let scale = DVector::from_fn(count, |t, _| {
            (weights[t] * horizon / (times[t + span] - times[t])).sqrt()
        });
        let change = |t: usize, j: usize| scale[t] * (yields[(j, t + span)] - yields[(j, t)]);
        condensed(DMatrix::from_fn(count, yields.nrows(), change))
    };
    spans.iter().map(changes).collect()
}

/// A square root of the mean of the covariances that have these roots.
fn mean_covariance(roots: &[DMatrix<f64>]) -> DMatrix<f64> {
    let columns: Vec<_> = roots.iter().flat_map(DMatrix::column_iter).collect();
    condensed(DMatrix::from_columns(&columns).transpose()) / (roots.len() as f64).sqrt()
}

/// Shocks in rows, as the fewest columns that have the same products.
fn condensed(shocks: DMatrix<f64>) -> DMatrix<f64> {
    shocks.qr().unpack_r().transpose()
}

/// Weights that sum to one, and are largest for the last of `count` changes.
fn memory(count: usize) -> DVector<f64> {
    let fading = |half_life: f64| {
        let weights =
            DVector::from_fn(count, |t, _| f64::exp2((t as f64 - count as f64) / half_life));
        &weights / (weights.sum() * HALF_LIVES.len() as f64)
    };
    HALF_LIVES.map(fading).iter().sum()
}

/// The response of yields to shocks whose speeds spread evenly over the range of a decay.
fn hull_white_shocks(maturities: &[f64]) -> Result<DMatrix<f64>> {
    let range = Parameter::decay("decay");
    let step = (range.upper() / range.lower()).powf(1.0 / (MODEL_SHOCKS - 1) as f64);
    let shock = |index: usize| ExpPoly::exponential(range.lower() * step.powi(index as i32));
    ExpPoly::yield_loadings(&(0..MODEL_SHOCKS).map(shock).collect::<Vec<_>>(), maturities)
}
