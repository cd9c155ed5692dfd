//! The noise model that suits a filtered fit.

use dtsm_core::{Result, StateSpace};
use dtsm_numerics::normal::Scatter;

use super::objective::LogLikelihood;
use crate::noise_model::{NoiseModel, NoiseReason, USUAL_FACTORS, is_smoothed, misfit};
use crate::summary::{NoStandardError, Summary};

/// Errors of this many times those of least squares are too high a price for one exact maturity.
const ABANDONED_FOR_ONE: f64 = 1.4;
/// The same where several are exact, which quoted yields seldom allow.
const ABANDONED_FOR_SEVERAL: f64 = 1.2;

/// The estimates under a noise model. `search` gives those under one that is not `Auto`.
pub(super) fn estimate<T>(
    model: NoiseModel,
    objective: &mut LogLikelihood,
    search: impl Fn(NoiseModel, &mut LogLikelihood) -> Result<(Summary, T)>,
) -> Result<(Summary, T)> {
    if model != NoiseModel::Auto {
        return search(model, objective);
    }
    let maturities = objective.maturities();
    let Some((seen, sample)) = objective.fullest_pattern() else {
        return search(NoiseModel::Each, objective);
    };
    let (mut reason, mut spent) = (NoiseReason::SmoothedCurve, 0);
    if !is_smoothed(&sample, seen.partition_point(|&row| row < maturities)) {
        let each = search(NoiseModel::Each, objective)?;
        let values = each.0.values();
        let (own, noise) = objective.split(&values)?;
        let exact = each.0.estimates[own.len()..][..maturities].iter();
        let exact = exact.filter(|noise| noise.std_error == Err(NoStandardError::OnBound)).count();
        if !abandons(&objective.state_space(own)?, noise, exact, &seen, &sample) {
            return Ok(each);
        }
        (reason, spent) = (NoiseReason::AbandonedMaturities, each.0.evaluations);
    }
    let mut common = search(NoiseModel::Common, objective)?;
    common.0.noise_reason = Some(reason);
    common.0.evaluations += spent;
    Ok(common)
}

/// Whether a fit has its `exact` maturities at the cost of the others.
fn abandons(
    space: &StateSpace,
    noise: &[f64],
    exact: usize,
    seen: &[usize],
    sample: &Scatter,
) -> bool {
    // Too few factors must give up some maturities, and deterministic states hide the errors.
    let is_whole_curve = space.stochastic_states() >= USUAL_FACTORS
        && space.states() == space.stochastic_states()
        && space.series().is_empty();
    if exact == 0 || !is_whole_curve || seen.len() <= space.states() {
        return false;
    }
    let (loadings, centre) =
        (space.loadings().select_rows(seen), space.intercept().select_rows(seen));
    let noise: Vec<f64> = seen.iter().map(|&row| noise[row]).collect();
    let own = misfit(sample, &loadings, centre.as_slice(), &noise);
    // The intercept may itself have bent to suit the exact maturities.
    let alike = vec![1.0; seen.len()];
    let least = misfit(sample, &loadings, centre.as_slice(), &alike).min(misfit(
        sample,
        &loadings,
        &vec![0.0; seen.len()],
        &alike,
    ));
    own > least * if exact == 1 { ABANDONED_FOR_ONE } else { ABANDONED_FOR_SEVERAL }
}
