//! What the catalogue needs of an estimator, and how ours provide it.

use std::fmt;

use dtsm_core::{Estimator, Panel, Parameter, Result, TimeSteps};
#[cfg(feature = "serde")]
use dtsm_estimate::SavedModel;
use dtsm_estimate::{
    ChangeAnalysis, FactorAnalysis, FittedModel, MaximumLikelihood, NoiseModel, Outliers,
    QuasiMaximumLikelihood,
};

use super::options::{ModelOption, OptionKind};
use super::settings::Settings;

/// Something that only some models can do. It is known before a fit, so that a front end can
/// offer the right names and refuse the wrong ones at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ability {
    /// Its fits have [`as_forecaster`](FittedModel::as_forecaster).
    Forecast,
    /// Its fits have [`as_risk`](FittedModel::as_risk).
    Hedge,
    /// Its fits have [`as_term_premia`](FittedModel::as_term_premia).
    Decompose,
    /// Its fits have [`as_simulator`](FittedModel::as_simulator).
    Simulate,
    /// It observes the [surveys](dtsm_estimate::Survey) that a history has.
    ObserveSurveys,
    /// Its fits have [`no_arbitrage`](FittedModel::no_arbitrage).
    TestNoArbitrage,
}

/// An estimator that a [`ModelEntry`](super::ModelEntry) can hold. The four of
/// [`estimate`](crate::estimate) are, so implement it only for a method of your own.
pub trait ModelEstimator:
    Estimator<Fit: FittedModel + 'static> + fmt::Debug + Sized + 'static
{
    /// What its fits can do.
    const ABILITIES: &'static [Ability];

    /// The options that it takes, whatever the model.
    const OPTIONS: &'static [ModelOption] = &[];

    /// The parameters that can be held, without the noise.
    fn own_parameters(&self) -> Vec<Parameter>;

    /// The estimator with its [`OPTIONS`](Self::OPTIONS) set, and the parameters held.
    ///
    /// # Errors
    /// If it cannot follow a setting.
    fn configured(self, settings: &Settings) -> Result<Self>;

    /// Estimates with all that a reader needs, such as standard errors.
    ///
    /// # Errors
    /// As for [`Estimator::estimate`].
    fn fit_in_full(&self, history: &Panel) -> Result<Self::Fit> {
        self.estimate(history)
    }

    /// The fit that was saved.
    ///
    /// # Errors
    /// If it is of another model. The default restores nothing.
    #[cfg(feature = "serde")]
    fn restored(&self, saved: &SavedModel) -> Result<Self::Fit> {
        Err(dtsm_core::Error::invalid_input(format!("{} cannot be loaded", saved.model())))
    }
}

const NOISE: ModelOption = ModelOption::new(
    "noise",
    OptionKind::Word(&["auto", "each", "common"]),
    "A variance for each maturity, one for all, or whichever suits the yields [default: auto]",
)
.unsaved();

fn noise_model(settings: &Settings) -> NoiseModel {
    match settings.word(NOISE) {
        Some("each") => NoiseModel::Each,
        Some("common") => NoiseModel::Common,
        _ => NoiseModel::Auto,
    }
}

const OUTLIERS: ModelOption = ModelOption::new(
    "outliers",
    OptionKind::Word(&["warn", "drop"]),
    "Name yields that their neighbours contradict, or also treat them as missing [default: warn]",
)
.unsaved();

fn outliers(word: &str) -> Outliers {
    if word == "drop" { Outliers::Drop } else { Outliers::Warn }
}

/// The methods that our estimators have under the same names.
macro_rules! by_inherent_methods {
    ($fit:ident, |$estimator:ident, $settings:ident| $configure:expr) => {
        fn own_parameters(&self) -> Vec<Parameter> {
            self.parameters()
        }

        fn configured(self, $settings: &Settings) -> Result<Self> {
            let held = $settings.fixed().fold(self, |own, (name, value)| own.fix(name, value));
            let held = held.noise(noise_model($settings));
            let held =
                $settings.word(OUTLIERS).map(outliers).into_iter().fold(held, Self::outliers);
            let $estimator =
                $settings.standard_errors.into_iter().fold(held, Self::standard_errors);
            Ok($configure)
        }

        fn fit_in_full(&self, history: &Panel) -> Result<Self::Fit> {
            self.$fit(history)
        }

        #[cfg(feature = "serde")]
        fn restored(&self, saved: &SavedModel) -> Result<Self::Fit> {
            self.restore(saved)
        }
    };
}

impl ModelEstimator for FactorAnalysis {
    const ABILITIES: &'static [Ability] = &[Ability::Hedge];
    const OPTIONS: &'static [ModelOption] = &[NOISE, OUTLIERS];
    by_inherent_methods!(fit, |estimator, settings| estimator);
}

impl ModelEstimator for ChangeAnalysis {
    const ABILITIES: &'static [Ability] = &[Ability::Hedge, Ability::TestNoArbitrage];
    const OPTIONS: &'static [ModelOption] = &[NOISE, OUTLIERS];
    by_inherent_methods!(fit, |estimator, settings| estimator);
}

const ACTUAL_DAYS: ModelOption = ModelOption::new(
    "actual-days",
    OptionKind::Switch,
    "Step a filtered model in continuous time by the actual days between dates",
)
.unsaved();

const START: ModelOption = ModelOption::new(
    "start",
    OptionKind::Word(&["stationary", "diffuse"]),
    "What is known of the factors on the first date [default: stationary]",
)
.unsaved();

const RESTARTS: ModelOption = ModelOption::new(
    "restarts",
    OptionKind::Count,
    "How many drawn starts to climb from, after the usual ones [default: as the peaks suggest]",
)
.unsaved();

impl ModelEstimator for MaximumLikelihood {
    const ABILITIES: &'static [Ability] = &[
        Ability::Forecast,
        Ability::Hedge,
        Ability::Decompose,
        Ability::Simulate,
        Ability::ObserveSurveys,
    ];
    const OPTIONS: &'static [ModelOption] = &[NOISE, OUTLIERS, ACTUAL_DAYS, START, RESTARTS];
    by_inherent_methods!(fit, |estimator, settings| {
        let steps = settings.is_on(ACTUAL_DAYS).then_some(TimeSteps::Actual);
        let is_diffuse = settings.word(START).map(|start| start == "diffuse");
        let estimator = is_diffuse.into_iter().fold(estimator, Self::diffuse_start);
        let estimator = settings.count(RESTARTS).into_iter().fold(estimator, Self::restarts);
        steps.into_iter().fold(estimator, Self::time_steps).progress(settings.progress.clone())
    });
}

const CLIMBS: ModelOption = ModelOption::new(
    "climbs",
    OptionKind::Count,
    "How many of the best random starts to climb from [default: 4]",
)
.unsaved();

impl ModelEstimator for QuasiMaximumLikelihood {
    const ABILITIES: &'static [Ability] =
        &[Ability::Forecast, Ability::Hedge, Ability::Decompose, Ability::Simulate];
    const OPTIONS: &'static [ModelOption] = &[NOISE, OUTLIERS, CLIMBS];
    by_inherent_methods!(fit_yields, |estimator, settings| {
        let estimator = estimator.seed(settings.seed).progress(settings.progress.clone());
        settings.count(CLIMBS).into_iter().fold(estimator, Self::climbs)
    });
}

/// A [`ModelEstimator`] with its type erased.
pub(super) trait AnyEstimator: fmt::Debug + Send + Sync {
    fn parameters(&self) -> Vec<Parameter>;
    fn needs_every_date(&self) -> bool;
    fn modelled_yields(&self, history: &Panel) -> Result<Panel>;
    fn fit(&self, history: &Panel) -> Result<Box<dyn FittedModel>>;
    fn fit_briefly(&self, history: &Panel) -> Result<Box<dyn FittedModel>>;
    #[cfg(feature = "serde")]
    fn load(&self, saved: &SavedModel) -> Result<Box<dyn FittedModel>>;
}

#[derive(Debug)]
pub(super) struct Erased<E>(pub(super) E);

impl<E: ModelEstimator> AnyEstimator for Erased<E> {
    fn parameters(&self) -> Vec<Parameter> {
        self.0.own_parameters()
    }

    fn needs_every_date(&self) -> bool {
        self.0.needs_every_date()
    }

    fn modelled_yields(&self, history: &Panel) -> Result<Panel> {
        self.0.modelled_yields(history)
    }

    fn fit(&self, history: &Panel) -> Result<Box<dyn FittedModel>> {
        Ok(Box::new(self.0.fit_in_full(history)?))
    }

    fn fit_briefly(&self, history: &Panel) -> Result<Box<dyn FittedModel>> {
        Ok(Box::new(self.0.estimate(history)?))
    }

    #[cfg(feature = "serde")]
    fn load(&self, saved: &SavedModel) -> Result<Box<dyn FittedModel>> {
        Ok(Box::new(self.0.restored(saved)?))
    }
}
