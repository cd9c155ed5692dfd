//! The noise of a nonlinear model: a first guess for each kind, and one for each maturity.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Measurements, Result, check};

use super::objective::Quasi;
use super::search::climb;
use crate::search::{Coordinates, Noise, Options, check_identified, judge_peaks};
use crate::summary::Summary;

/// Half the typical change from one date to the next, for each kind.
pub(super) fn guess_noise(data: &Measurements) -> Result<Vec<f64>> {
    let guess = |(name, panel): (&str, &dtsm_core::Panel)| {
        let changes = |j| {
            panel
                .column(j)
                .zip(panel.column(j).skip(1))
                .filter_map(|(before, after)| Some(after? - before?))
        };
        let changes = DVector::from_vec((0..panel.maturities().len()).flat_map(changes).collect());
        let size = 0.5 * changes.norm() / (changes.len() as f64).sqrt();
        check::positive(name, size).map_err(|_| {
            Error::insufficient_data(format!("the {name} measurements are too few, or constant"))
        })?;
        Ok(size)
    };
    data.kinds().map(guess).collect()
}

/// Climbs on from the `common` peak with a noise for each maturity of each kind, and gives the
/// estimates their standard errors unless a constraint holds them.
pub(super) fn fit_each(
    objective: &Quasi,
    data: &Measurements,
    common: &Summary,
    options: &Options,
    is_held: impl Fn(&Summary) -> Result<bool>,
) -> Result<Summary> {
    let (labels, own) = (Noise::labels(data.yields().maturities()), objective.own);
    let each = |of_kinds: &[f64]| -> Vec<f64> {
        of_kinds.iter().flat_map(|&noise| std::iter::repeat_n(noise, labels.len())).collect()
    };
    let mut names = labels.clone();
    for (kind, _) in data.kinds().skip(1) {
        names.extend(labels.iter().map(|label| format!("{kind}_{label}")));
    }
    let noise = Noise::of_kinds(names.iter().map(String::as_str), &each(&guess_noise(data)?));
    let coordinates =
        Coordinates::new(objective.model.parameters(), &noise.of_maturities(names.len()), options)?;
    check_identified(common.observations, objective.likelihood.observed(), 0, coordinates.len())?;
    let (parameters, scores) = (coordinates.parameters(), DMatrix::zeros(0, 0));
    let mut objective = Quasi { parameters, scores, ..*objective };
    let values = common.values();
    let start = [&values[..own], &each(&values[own..])].concat();
    let mut summary = climb(&objective, &coordinates, &start)?;
    summary.evaluations += common.evaluations;
    summary.search_time += common.search_time;
    if !is_held(&summary)? {
        options.standard_errors.fill(&mut summary.estimates, &mut objective, &coordinates)?;
    }
    judge_peaks(&mut summary, &mut objective, &coordinates)?;
    Ok(summary)
}
