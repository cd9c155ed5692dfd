//! Ways to forecast by name: rules that need no model, and the forecasts of named models.

use std::fmt;

use dtsm_core::{Date, Error, Estimator, Panel, Result};
use dtsm_estimate::{
    AdjustedFit, AutoForecast, AutoForecastFit, Forecast, ForecastOptions, Forecaster, Nesting,
};

use super::entry::ModelEntry;
use super::estimator::Ability;
use super::list::Catalogue;
use super::model::{Model, ModelFit};
use super::options::ModelOption;
use super::settings::Settings;

const AUTO: &str = "auto";
const RANDOM_WALK: &str = "random-walk";

/// A way to forecast that knows its name: `auto`, `random-walk`, or a model with its options.
///
/// ```
/// use dtsm::catalogue::{Catalogue, Settings};
/// use dtsm::prelude::*;
///
/// let method = Catalogue::standard().forecaster("auto", &Settings::new(), Default::default())?;
/// let forecast = method.estimate(&dtsm::simulated_sample()?.monthly())?.forecast(12)?;
/// assert_eq!(forecast.intervals(0.9)?.len(), forecast.maturities().len());
/// # Ok::<(), dtsm::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ForecastMethod(Method);

#[derive(Clone, Debug)]
enum Method {
    Rule(&'static str, AutoForecast),
    Model(Box<Specified>),
}

#[derive(Clone, Debug)]
struct Specified {
    model: Model,
    entry: ModelEntry,
    settings: Settings,
    options: ForecastOptions,
}

impl Catalogue {
    /// The method of this name. The options apply to a model; the rules start from the observed
    /// yields and calibrate their intervals anyway.
    ///
    /// # Errors
    /// If there is none, the model cannot forecast, or it cannot take the settings.
    pub fn forecaster(
        &self,
        name: &str,
        settings: &Settings,
        options: ForecastOptions,
    ) -> Result<ForecastMethod> {
        let rule = match name {
            AUTO => Method::Rule(AUTO, AutoForecast::new()),
            RANDOM_WALK => ForecastMethod::random_walk().0,
            _ => {
                let rules = format_args!("to forecast, use {AUTO}, {RANDOM_WALK} or a model");
                let entry = self.entry(name).map_err(|error| error.context(rules))?.0.clone();
                let model = self.model(name, settings)?.able_to(Ability::Forecast)?;
                let specified = Specified { model, entry, settings: settings.clone(), options };
                return Ok(ForecastMethod(Method::Model(Box::new(specified))));
            }
        };
        match settings.values.keys().chain(settings.fixed.iter().map(|fixed| &fixed.0)).next() {
            Some(setting) => Err(Error::invalid_input(format!(
                "{name} has no model, and so no {setting} to set"
            ))),
            None => Ok(ForecastMethod(rule)),
        }
    }

    /// The part of another method's settings that a rival of this name shares: those of its
    /// estimator, such as the noise, and none that shape a model or hold its parameters.
    pub fn shared_with_rival(&self, name: &str, settings: &Settings) -> Settings {
        let mut shared = Settings { fixed: Vec::new(), ..settings.clone() };
        shared.values.retain(|option, _| {
            self.entry(name).is_ok_and(|(entry, _)| {
                entry.option(option).is_some()
                    && entry.shaping_options().all(|own| own.name() != option)
            })
        });
        shared
    }
}

impl ForecastMethod {
    pub(crate) fn random_walk() -> Self {
        Self(Method::Rule(RANDOM_WALK, AutoForecast::random_walk()))
    }

    /// The name by which it was asked for.
    pub fn name(&self) -> &str {
        match &self.0 {
            Method::Rule(name, _) => name,
            Method::Model(own) => own.model.name(),
        }
    }

    /// Its model, unless it is a rule.
    pub fn model(&self) -> Option<&Model> {
        match &self.0 {
            Method::Rule(..) => None,
            Method::Model(own) => Some(&own.model),
        }
    }

    pub(crate) fn nesting(&self, rival: &Self) -> Nesting {
        match (self.nests(rival), rival.nests(self)) {
            (true, false) => Nesting::ModelNestsRival,
            (false, true) => Nesting::RivalNestsModel,
            _ => Nesting::None,
        }
    }

    fn nests(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Method::Rule(..), _) => other.name() == RANDOM_WALK,
            // Without drift, a model that starts from the observed yields stays there.
            (Method::Model(own), Method::Rule(name, _)) => {
                *name == RANDOM_WALK && own.options.is_from_observed()
            }
            (Method::Model(own), Method::Model(smaller)) => {
                let is_kin = self.name() == other.name() || own.entry.nests(other.name());
                let (ours, theirs) = (&own.settings, &smaller.settings);
                let is_as_free = smaller.entry.shaping_options().all(|option| {
                    let (ours, theirs) =
                        (ours.values.get(option.name()), theirs.values.get(option.name()));
                    ours == theirs || (theirs.is_none() && ours == Some(&true.into()))
                });
                is_kin && is_as_free && ours.fixed.iter().all(|held| theirs.fixed.contains(held))
            }
        }
    }
}

/// The name, and whatever sets a model apart from others of that name.
impl fmt::Display for ForecastMethod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())?;
        let Method::Model(own) = &self.0 else { return Ok(()) };
        let word =
            |option: &ModelOption| option.saved_word(own.settings.values.get(option.name())?);
        own.entry.shaping_options().filter_map(word).try_for_each(|word| write!(f, " {word}"))
    }
}

impl Estimator for ForecastMethod {
    type Fit = MethodFit;

    fn estimate(&self, history: &Panel) -> Result<MethodFit> {
        match &self.0 {
            Method::Rule(_, rule) => {
                let history = history.without_filled_days();
                Ok(MethodFit(Fitted::Rule(
                    rule.estimate(&history)?,
                    history.clone(),
                    history.last_date(),
                )))
            }
            Method::Model(own) => MethodFit::of(own.model.estimate(history)?, own.options),
        }
    }

    fn estimate_on_each_date(&self, history: &Panel) -> Option<Vec<MethodFit>> {
        let Method::Rule(_, rule) = &self.0 else { return None };
        let fit = |(fit, &date)| MethodFit(Fitted::Rule(fit, history.clone(), date));
        Some(
            rule.estimate_on_each_date(history)?
                .into_iter()
                .zip(history.dates())
                .map(fit)
                .collect(),
        )
    }

    fn needs_every_date(&self) -> bool {
        self.model().is_some_and(Model::needs_every_date)
    }

    fn modelled_yields(&self, history: &Panel) -> Result<Panel> {
        self.model().map_or(Ok(history.clone()), |model| model.modelled_yields(history))
    }
}

/// What a [`ForecastMethod`] has made of a history.
#[derive(Clone, Debug)]
pub struct MethodFit(Fitted);

#[derive(Clone, Debug)]
enum Fitted {
    /// With a history, and the date in it up to which the rule has seen.
    Rule(AutoForecastFit, Panel, Date),
    Model(Box<AdjustedFit<ModelFit>>),
}

impl MethodFit {
    /// The forecasts of a model that is already fitted.
    ///
    /// # Errors
    /// Those of [`ForecastOptions::applied_to`].
    pub fn of(fit: ModelFit, options: ForecastOptions) -> Result<Self> {
        let history = fit.observed().clone();
        Ok(Self(Fitted::Model(Box::new(options.applied_to(fit, &history)?))))
    }

    /// The fit of its model, unless it is a rule.
    pub fn model(&self) -> Option<&ModelFit> {
        match &self.0 {
            Fitted::Rule(..) => None,
            Fitted::Model(fit) => Some(fit.fit()),
        }
    }

    /// The yields from whose last date it forecasts.
    pub fn history(&self) -> Panel {
        match &self.0 {
            Fitted::Rule(_, history, date) => {
                history.between(..=*date).unwrap_or_else(|_| history.clone())
            }
            Fitted::Model(fit) => fit.fit().observed().clone(),
        }
    }
}

impl Forecaster for MethodFit {
    fn forecast(&self, steps: usize) -> Result<Forecast> {
        match &self.0 {
            Fitted::Rule(fit, ..) => fit.forecast(steps),
            Fitted::Model(fit) => fit.forecast(steps),
        }
    }
}
