//! The catalogue's view of the shadow-rate model.

use dtsm_core::{Error, Parameter, Result};

use super::estimator::{Ability, ModelEstimator};
use super::options::{ModelOption, OptionKind};
use super::settings::Settings;
use crate::models::WuXia;

const LOWER_BOUND: ModelOption = ModelOption::new(
    "lower-bound",
    OptionKind::Rate,
    "The short rate's lower bound, as 0.0025 or 0.25% [default: 0.25%, or lower as the yields need]",
);

impl ModelEstimator for WuXia {
    const ABILITIES: &'static [Ability] =
        &[Ability::Forecast, Ability::Hedge, Ability::Decompose, Ability::Simulate];
    const OPTIONS: &'static [ModelOption] = &[ModelOption::FACTORS, LOWER_BOUND];

    fn own_parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    fn configured(self, settings: &Settings) -> Result<Self> {
        if let Some((name, _)) = settings.fixed().next() {
            return Err(Error::invalid_input(format!(
                "this model has a search of its own, and cannot hold {name}"
            )));
        }
        let model = settings.count(ModelOption::FACTORS).into_iter().fold(self, Self::factors);
        Ok(settings.number(LOWER_BOUND).into_iter().fold(model, Self::lower_bound))
    }

    #[cfg(feature = "serde")]
    fn restored(&self, saved: &dtsm_estimate::SavedModel) -> Result<Self::Fit> {
        self.restore(saved)
    }
}
