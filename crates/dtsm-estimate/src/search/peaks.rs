//! What the ends of a search's climbs say about its best one.

use dtsm_core::{Parameter, Result};
use dtsm_numerics::sort;

use super::coordinates::Coordinates;
use super::objective::Objective;
use crate::faults::is_bad_point;
use crate::summary::{Estimate, LikelihoodPeak, NoStandardError, Summary};
use crate::warning::FitWarning;

/// Ends closer in height than this are one peak, or its image under a relabelling or a sign flip.
const SAME_HEIGHT: f64 = 1e-2;
/// A peak within this of the best is not rejected beside it at 5%, even with two restrictions.
const CLOSE: f64 = 3.0;
/// The squared differences of two points' likelihoods, date by date, sum to about their squared
/// distance in standard errors, whatever their labels and signs. This is two standard errors.
const SUBSTANTIAL: f64 = 4.0;
/// How many of the parameters in which a rival differs are named.
const NAMED: usize = 3;
/// A parameter of this many times the size of its starts, or of one, has left any plausible range.
const RUNAWAY: f64 = 1e3;
/// The same where a climb was still rising: a mean reversion with a half-life of under three days.
const RUNAWAY_IN_STALL: f64 = 1e2;

/// The `best`, and then one of each lower height among the `others`, highest first.
pub(crate) fn distinct(
    best: LikelihoodPeak,
    others: impl Iterator<Item = LikelihoodPeak>,
) -> Vec<LikelihoodPeak> {
    let mut others: Vec<_> = others.collect();
    // Of two at one height, the converged one is kept.
    others.sort_by_key(|peak| !peak.converged);
    let mut peaks = vec![best];
    for other in others {
        if peaks.iter().all(|peak| (peak.log_likelihood - other.log_likelihood).abs() > SAME_HEIGHT)
        {
            peaks.push(other);
        }
    }
    sort::descending(&mut peaks, |own| own.log_likelihood);
    peaks
}

/// Warns of a ridge that runs off, or else of a rival to the best peak. Standard errors, if there
/// are to be any, come first.
pub(crate) fn judge_peaks(
    summary: &mut Summary,
    objective: &mut dyn Objective,
    coordinates: &Coordinates,
) -> Result<()> {
    summary.peaks[0].estimates.clone_from(&summary.estimates);
    let warning = match ridge(&summary.peaks, coordinates.parameters()) {
        None => match rival(&summary.peaks, objective) {
            Err(error) if is_bad_point(&error) => None,
            rival => rival?,
        },
        ridge => ridge,
    };
    summary.warnings.extend(warning);
    Ok(())
}

fn ridge(peaks: &[LikelihoodPeak], parameters: &[Parameter]) -> Option<FitWarning> {
    let runaways = |peak: &LikelihoodPeak| -> Vec<Estimate> {
        let far = if peak.converged { RUNAWAY } else { RUNAWAY_IN_STALL };
        let has_run_off = |(estimate, parameter): &(&Estimate, &Parameter)| {
            let starts = || Parameter::start_grid(std::slice::from_ref(parameter)).concat();
            let is_inside = (parameter.lower()..parameter.upper()).contains(&estimate.value);
            is_inside
                && estimate.value.abs() > far
                && starts().iter().all(|start| estimate.value.abs() > far * start.abs())
        };
        peak.estimates.iter().zip(parameters).filter(has_run_off).map(|own| own.0.clone()).collect()
    };
    let mut far = runaways(&peaks[0]);
    // A ridge can level off until a climb stops. A large value that the data determine is no ridge.
    far.retain(|own| !peaks[0].converged || own.std_error == Err(NoStandardError::NotIdentified));
    if far.is_empty() {
        return None;
    }
    let interior = peaks.iter().position(|peak| peak.converged && runaways(peak).is_empty());
    Some(FitWarning::Ridge {
        names: far.into_iter().map(|estimate| estimate.name).collect(),
        interior,
        gap: interior.map(|place| peaks[0].log_likelihood - peaks[place].log_likelihood),
    })
}

fn rival(peaks: &[LikelihoodPeak], objective: &mut dyn Objective) -> Result<Option<FitWarning>> {
    let gap = |peak: &LikelihoodPeak| peaks[0].log_likelihood - peak.log_likelihood;
    let mut close =
        (1..peaks.len()).filter(|&i| peaks[i].converged && gap(&peaks[i]) <= CLOSE).peekable();
    if close.peek().is_none() {
        return Ok(None);
    }
    let best = objective.contributions(&peaks[0].values())?;
    for place in close {
        let own = objective.contributions(&peaks[place].values())?;
        if best.iter().zip(own).map(|(best, own)| (best - own).powi(2)).sum::<f64>() > SUBSTANTIAL {
            let names = most_different(&peaks[0], &peaks[place]);
            return Ok(Some(FitWarning::RivalPeak { place, gap: gap(&peaks[place]), names }));
        }
    }
    Ok(None)
}

/// The parameters whose sizes differ most: in standard errors where there are any, or else in ratio.
fn most_different(best: &LikelihoodPeak, other: &LikelihoodPeak) -> Vec<String> {
    let distance = |(best, other): (&Estimate, &Estimate)| {
        let (own, rival) = (best.value.abs(), other.value.abs());
        let unit = best.std_error.unwrap_or(own.max(rival));
        ((own - rival).abs() / unit, best.name.clone())
    };
    let mut distances: Vec<_> = best
        .estimates
        .iter()
        .zip(&other.estimates)
        .map(distance)
        .filter(|own| own.0 > 0.0)
        .collect();
    sort::descending(&mut distances, |own| own.0);
    distances.into_iter().take(NAMED).map(|(_, name)| name).collect()
}
