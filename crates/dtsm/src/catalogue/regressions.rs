//! The catalogue's view of the models whose factors are portfolios of yields.

use dtsm_core::{Error, Parameter, Result};
#[cfg(feature = "serde")]
use dtsm_estimate::{AffineFit, SavedModel};

use super::estimator::{Ability, ModelEstimator};
use super::options::ModelOption;
use super::settings::Settings;
use crate::models::{Acm, Jsz};

macro_rules! by_regression {
    ($($model:ty),*) => {$(
        impl ModelEstimator for $model {
            const ABILITIES: &'static [Ability] =
                &[Ability::Forecast, Ability::Hedge, Ability::Decompose, Ability::Simulate];
            const OPTIONS: &'static [ModelOption] = &[ModelOption::FACTORS];

            fn own_parameters(&self) -> Vec<Parameter> {
                Vec::new()
            }

            fn configured(self, settings: &Settings) -> Result<Self> {
                match settings.fixed().next() {
                    Some((name, _)) => Err(Error::invalid_input(format!(
                        "this model is estimated by regressions, and cannot hold {name}"
                    ))),
                    None => Ok(settings.count(ModelOption::FACTORS).into_iter().fold(self, Self::factors)),
                }
            }

            #[cfg(feature = "serde")]
            fn restored(&self, saved: &SavedModel) -> Result<AffineFit> {
                self.restore(saved)
            }
        }
    )*};
}
by_regression!(Acm, Jsz);
