//! The noise model that suits a filtered fit.

use dtsm_core::{NoiseFloor, Result};
use dtsm_numerics::normal::Scatter;

use super::objective::LogLikelihood;
use crate::noise_model::{
    NoiseModel, NoiseReason, USUAL_FACTORS, is_smoothed, least_misfit, misfit,
};
use crate::summary::Summary;

/// A noise below this share of the typical one is as good as none.
const EXACT: f64 = 0.05;
/// With one maturity exact, errors of this many times the least that any loadings could leave are
/// worth a second search. Weekly US quotes have 1.5, and gain little by it.
const SUSPECT: f64 = 1.6;
/// Errors of this many times those under a common noise are too high a price for exact maturities.
const ABANDONED: f64 = 1.15;

/// The estimates under a noise model. `search` gives those under one that is not `Auto`.
pub(super) fn estimate<T>(
    model: NoiseModel,
    floor: NoiseFloor,
    objective: &mut LogLikelihood,
    search: impl Fn(NoiseModel, &mut LogLikelihood) -> Result<(Summary, T)>,
) -> Result<(Summary, T)> {
    if model != NoiseModel::Auto {
        return search(model, objective);
    }
    let Some((seen, scatter)) = objective.fullest_pattern() else {
        return search(NoiseModel::Each, objective);
    };
    if is_smoothed(&scatter, seen.partition_point(|&row| row < objective.maturities())) {
        let mut common = search(NoiseModel::Common, objective)?;
        common.0.noise_reason = Some(NoiseReason::SmoothedCurve);
        return Ok(common);
    }
    let (sample, each) = (Sample { seen, scatter }, search(NoiseModel::Each, objective)?);
    // A floor that is a share of each variance already keeps any maturity from being exact.
    if matches!(floor, NoiseFloor::ShareOfVariance(_)) || !sample.is_suspect(objective, &each.0)? {
        return Ok(each);
    }
    let mut common = search(NoiseModel::Common, objective)?;
    let evaluations = each.0.evaluations + common.0.evaluations;
    common.0.noise_reason = Some(NoiseReason::AbandonedMaturities);
    let abandons =
        sample.misfit(objective, &each.0)? > ABANDONED * sample.misfit(objective, &common.0)?;
    let mut chosen = if abandons { common } else { each };
    chosen.0.evaluations = evaluations;
    Ok(chosen)
}

/// The dates on which the same rows are seen.
struct Sample {
    seen: Vec<usize>,
    scatter: Scatter,
}

impl Sample {
    fn noise(&self, all: &[f64]) -> Vec<f64> {
        self.seen.iter().map(|&row| all[row]).collect()
    }

    fn misfit(&self, objective: &LogLikelihood, fit: &Summary) -> Result<f64> {
        let values = fit.values();
        let (own, noise) = objective.split(&values)?;
        let space = objective.state_space(own)?;
        let (loadings, centre) =
            (space.loadings().select_rows(&self.seen), space.intercept().select_rows(&self.seen));
        Ok(misfit(&self.scatter, &loadings, centre.as_slice(), &self.noise(noise)))
    }

    /// Whether a fit may have some maturities exact at the cost of the others.
    fn is_suspect(&self, objective: &LogLikelihood, fit: &Summary) -> Result<bool> {
        let values = fit.values();
        let (own, noise) = objective.split(&values)?;
        let (space, noise) = (objective.state_space(own)?, self.noise(noise));
        // Too few factors must give up some maturities, and deterministic states hide the errors.
        let factors = space.stochastic_states();
        let is_whole_curve =
            (USUAL_FACTORS..noise.len()).contains(&factors) && space.states() == factors;
        if !is_whole_curve || !space.series().is_empty() {
            return Ok(false);
        }
        let typical = (noise.iter().map(|own| own * own).sum::<f64>() / noise.len() as f64).sqrt();
        Ok(match noise.iter().filter(|&&own| own < EXACT * typical).count() {
            0 => false,
            1 => self.misfit(objective, fit)? > SUSPECT * least_misfit(&self.scatter, factors),
            _ => true,
        })
    }
}
