//! A model that was asked for by name, and its fit.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use dtsm_core::{Error, Estimator, FactorRisk, Panel, Parameter, Result};
#[cfg(feature = "serde")]
use dtsm_estimate::SavedModel;
use dtsm_estimate::{FittedModel, Forecast, Forecaster, Simulator, TermPremia};

use super::entry::{FactorNames, ModelEntry};
use super::estimator::{Ability, AnyEstimator};
use super::settings::Settings;

/// The estimator of a named model, with its settings.
#[derive(Clone, Debug)]
pub struct Model {
    label: Label,
    entry: ModelEntry,
    estimator: Arc<dyn AnyEstimator>,
}

/// What a saved file needs in order to make the estimator again.
#[derive(Clone, Debug)]
struct Label {
    name: String,
    #[cfg_attr(not(feature = "serde"), expect(dead_code))]
    options: Vec<String>,
    factors: FactorNames,
}

impl Model {
    /// The entry takes each of the settings' options, and their values are sound.
    pub(super) fn new(name: &str, entry: &ModelEntry, settings: &Settings) -> Result<Self> {
        let options = entry.options().iter();
        let words = options.filter_map(|own| own.saved_word(settings.values.get(own.name())?));
        Ok(Self {
            label: Label {
                name: name.to_owned(),
                options: words.collect(),
                factors: entry.factors.clone(),
            },
            entry: entry.clone(),
            estimator: (entry.construct)(settings)?,
        })
    }

    /// The name by which it was asked for.
    pub fn name(&self) -> &str {
        &self.label.name
    }

    /// The parameters, without the noise.
    pub fn parameters(&self) -> Vec<Parameter> {
        self.estimator.parameters()
    }

    /// The model, if its fits will have an ability.
    ///
    /// # Errors
    /// If they will not.
    pub fn able_to(self, ability: Ability) -> Result<Self> {
        if self.entry.can(ability) { Ok(self) } else { Err(self.label.lacks(ability)) }
    }

    /// Estimates the model, with standard errors.
    ///
    /// # Errors
    /// Those of its estimator.
    pub fn fit(&self, history: &Panel) -> Result<ModelFit> {
        Ok(self.label.on(self.estimator.fit(history)?))
    }

    #[cfg(feature = "serde")]
    pub(super) fn restore(&self, saved: &SavedModel) -> Result<ModelFit> {
        Ok(self.label.on(self.estimator.load(saved)?))
    }
}

impl Estimator for Model {
    type Fit = ModelFit;

    fn estimate(&self, history: &Panel) -> Result<ModelFit> {
        Ok(self.label.on(self.estimator.fit_briefly(history)?))
    }

    fn needs_every_date(&self) -> bool {
        self.estimator.needs_every_date()
    }

    fn modelled_yields(&self, history: &Panel) -> Result<Panel> {
        self.estimator.modelled_yields(history)
    }
}

impl Label {
    fn on(&self, fit: Box<dyn FittedModel>) -> ModelFit {
        ModelFit { label: self.clone(), fit: fit.into() }
    }

    fn lacks(&self, ability: Ability) -> Error {
        let name = &self.name;
        Error::invalid_input(match ability {
            Ability::Forecast => format!(
                "{name} cannot forecast: that needs a filtered model, such as dns, afns or slsc"
            ),
            Ability::Hedge => format!("{name} gives no risk with which to hedge"),
            Ability::Decompose => format!("{name} has no expected short rates, and so no premium"),
            Ability::Simulate => format!("{name} has no dynamics to simulate"),
            Ability::TestNoArbitrage => format!(
                "{name} has no test of no arbitrage: that needs a model of changes, such as hjm2 or slsc-changes"
            ),
            Ability::ObserveSurveys => format!(
                "{name} cannot observe surveys: that needs a model whose expectations a Kalman filter estimates, such as afns or dns"
            ),
        })
    }
}

/// A fit of any kind that knows its model's name and options. It dereferences to a
/// [`FittedModel`], and prints as that does.
#[derive(Clone, Debug)]
pub struct ModelFit {
    label: Label,
    fit: Arc<dyn FittedModel>,
}

impl ModelFit {
    /// Any fit under a name, as records and reports take it.
    pub fn new(name: &str, fit: impl FittedModel + 'static) -> Self {
        Label { name: name.to_owned(), options: Vec::new(), factors: FactorNames::default() }
            .on(Box::new(fit))
    }

    /// The model's name.
    pub fn name(&self) -> &str {
        &self.label.name
    }

    /// The name of a factor, counted from zero: the model's own, or else a number.
    pub fn factor_name(&self, factor: usize) -> String {
        let (FactorNames::Rates(names) | FactorNames::Other(names)) = &self.label.factors;
        let kind = if self.is_of_changes() { "shock" } else { "factor" };
        names.get(factor).cloned().unwrap_or_else(|| format!("{kind} {}", factor + 1))
    }

    /// Whether the factors are known to be rates.
    pub(crate) fn has_rates_as_factors(&self) -> bool {
        matches!(self.label.factors, FactorNames::Rates(_))
    }

    /// The risk that it gives a hedge.
    ///
    /// # Errors
    /// If it gives none.
    pub fn risk(&self) -> Result<&dyn FactorRisk> {
        self.as_risk().ok_or_else(|| self.label.lacks(Ability::Hedge))
    }

    /// The fit as a source of term premia.
    ///
    /// # Errors
    /// If it has none.
    pub fn term_premia(&self) -> Result<&dyn TermPremia> {
        self.as_term_premia().ok_or_else(|| self.label.lacks(Ability::Decompose))
    }

    /// The fit as a source of scenarios.
    ///
    /// # Errors
    /// If it has no dynamics.
    pub fn simulator(&self) -> Result<&dyn Simulator> {
        self.as_simulator().ok_or_else(|| self.label.lacks(Ability::Simulate))
    }

    /// The same estimates filtered through newer yields, or `None` if the model has no state to
    /// bring up to date.
    ///
    /// # Errors
    /// If the yields do not suit the model's maturities or frequency.
    pub fn updated(&self, newer: &Panel) -> Result<Option<Self>> {
        Ok(self.brought_up_to(newer)?.map(|fit| self.label.on(fit)))
    }

    /// The fit as it is saved, from which [`Catalogue::restore`](super::Catalogue::restore) makes
    /// it again.
    ///
    /// # Errors
    /// If its kind cannot be saved.
    #[cfg(feature = "serde")]
    pub fn saved(&self) -> Result<SavedModel> {
        let Label { name, options, .. } = &self.label;
        let unsaveable = || Error::invalid_input(format!("{name} cannot be saved"));
        let saved = self.to_saved(name).ok_or_else(unsaveable)?;
        Ok(options.iter().fold(saved, |saved, option| saved.with_option(option)))
    }
}

impl Deref for ModelFit {
    type Target = dyn FittedModel;

    fn deref(&self) -> &Self::Target {
        &*self.fit
    }
}

impl Forecaster for ModelFit {
    fn forecast(&self, steps: usize) -> Result<Forecast> {
        self.as_forecaster().ok_or_else(|| self.label.lacks(Ability::Forecast))?.forecast(steps)
    }

    fn past_forecasts(&self, steps: usize) -> Result<Option<Panel>> {
        self.as_forecaster().map_or(Ok(None), |own| own.past_forecasts(steps))
    }
}

impl fmt::Display for ModelFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.fit, f)
    }
}
