//! What a reader should know before trusting a filtered fit.

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{Panel, Start, StateSpace};
use dtsm_transition::Transition;

use crate::summary::Estimate;
use crate::warning::FitWarning;

pub(super) fn warnings(
    estimates: &[Estimate],
    space: &StateSpace,
    history: &Panel,
) -> Vec<FitWarning> {
    let decays: Vec<&Estimate> =
        estimates.iter().filter(|estimate| estimate.name.starts_with("decay")).collect();
    let mut warnings = Vec::from_iter(FitWarning::of_units(history));
    for (index, first) in decays.iter().enumerate() {
        for second in decays[..index]
            .iter()
            .filter(|other| (other.value - first.value).abs() < 0.05 * first.value.abs())
        {
            warnings.push(FitWarning::NearlyEqualDecays {
                names: [second.name.clone(), first.name.clone()],
            });
        }
    }
    let (period, stochastic) = (history.period(), space.stochastic_states());
    let root = Transition::over_period(space.dynamics(), period)
        .map(|step| largest_root(step.matrix().view_range(..stochastic, ..stochastic).into()));
    let periods = history.last_date().years_since(history.dates()[0]) / period;
    if let Some(root) =
        root.ok().filter(|root| *space.start() == Start::Stationary && root.powf(periods) > 0.5)
    {
        warnings.push(FitWarning::NearUnitRoot { root });
    }
    warnings
}

/// The spectral radius, as the growth of a high power (Gelfand's formula).
fn largest_root(mut power: DMatrix<f64>) -> f64 {
    let mut logarithm = 0.0;
    for squarings in 0..32 {
        let size = power.amax().max(f64::MIN_POSITIVE);
        logarithm += size.ln() / f64::from(squarings).exp2();
        power /= size;
        power = &power * &power;
    }
    logarithm.exp()
}
