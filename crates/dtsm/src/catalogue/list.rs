//! The lists of entries, and the way from a name to what it stands for.

use dtsm_core::{Error, Result};
#[cfg(feature = "serde")]
use dtsm_estimate::SavedModel;
use dtsm_hedge::HedgeOptions;

use super::entry::ModelEntry;
use super::estimator::Ability;
use super::model::Model;
#[cfg(feature = "serde")]
use super::model::ModelFit;
use super::options::ModelOption;
use super::settings::Settings;
use super::shape::{DynamicsEntry, ShapeEntry};
use super::strategy::{NamedStrategy, StrategyEntry};

/// Models, shapes, dynamics and strategies by name. A new entry replaces any of its name.
#[derive(Clone, Debug, Default)]
pub struct Catalogue {
    models: Vec<ModelEntry>,
    shapes: Vec<ShapeEntry>,
    dynamics: Vec<DynamicsEntry>,
    strategies: Vec<StrategyEntry>,
    /// Names that stand for several strategies.
    groups: Vec<(String, Vec<String>)>,
}

fn put<T>(entries: &mut Vec<T>, entry: T, name: impl Fn(&T) -> &str) {
    entries.retain(|known| name(known) != name(&entry));
    entries.push(entry);
}

fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    names.into_iter().collect::<Vec<_>>().join(", ")
}

fn find<'a, T>(kind: &str, entries: &'a [T], wanted: &str, name: fn(&T) -> &str) -> Result<&'a T> {
    entries.iter().find(|entry| name(entry) == wanted).ok_or_else(|| {
        let known = listed(entries.iter().map(name));
        Error::invalid_input(format!("there is no {kind} {wanted:?}, only {known}"))
    })
}

impl Catalogue {
    /// Adds a model.
    #[must_use]
    pub fn with_model(mut self, entry: ModelEntry) -> Self {
        put(&mut self.models, entry, ModelEntry::name);
        self
    }

    /// Adds a shape.
    #[must_use]
    pub fn with_shape(mut self, entry: ShapeEntry) -> Self {
        put(&mut self.shapes, entry, ShapeEntry::name);
        self
    }

    /// Adds dynamics.
    #[must_use]
    pub fn with_dynamics(mut self, entry: DynamicsEntry) -> Self {
        put(&mut self.dynamics, entry, DynamicsEntry::name);
        self
    }

    /// Adds a hedging rule.
    #[must_use]
    pub fn with_strategy(mut self, entry: StrategyEntry) -> Self {
        put(&mut self.strategies, entry, StrategyEntry::name);
        self
    }

    /// Lets a name stand for several strategies.
    #[must_use]
    pub fn with_group(mut self, name: &str, strategies: &[&str]) -> Self {
        let members = strategies.iter().map(ToString::to_string).collect();
        put(&mut self.groups, (name.to_owned(), members), |group| &group.0);
        self
    }

    /// The entries of models.
    pub fn model_entries(&self) -> &[ModelEntry] {
        &self.models
    }

    /// The entries of shapes.
    pub fn shape_entries(&self) -> &[ShapeEntry] {
        &self.shapes
    }

    /// The entries of dynamics.
    pub fn dynamics_entries(&self) -> &[DynamicsEntry] {
        &self.dynamics
    }

    /// The entries of hedging rules.
    pub fn strategy_entries(&self) -> &[StrategyEntry] {
        &self.strategies
    }

    /// The names that stand for several strategies.
    pub fn group_names(&self) -> impl Iterator<Item = &str> {
        self.groups.iter().map(|group| &group.0[..])
    }

    /// Every option that some model takes, each once.
    pub fn options(&self) -> Vec<ModelOption> {
        let mut options: Vec<ModelOption> = Vec::new();
        for option in self.models.iter().flat_map(ModelEntry::options) {
            if options.iter().all(|known| known.name() != option.name()) {
                options.push(*option);
            }
        }
        options
    }

    /// The names of the models that take an option.
    pub fn models_taking(&self, option: &str) -> impl Iterator<Item = &str> {
        self.models.iter().filter(move |entry| entry.option(option).is_some()).map(ModelEntry::name)
    }

    /// The shape of this name.
    ///
    /// # Errors
    /// If there is none; the message lists those that there are.
    pub fn shape(&self, name: &str) -> Result<&ShapeEntry> {
        find("shape", &self.shapes, name, ShapeEntry::name)
    }

    /// The dynamics of this name.
    ///
    /// # Errors
    /// If there are none; the message lists those that there are.
    pub fn dynamics(&self, name: &str) -> Result<&DynamicsEntry> {
        find("volatility", &self.dynamics, name, DynamicsEntry::name)
    }

    /// The latest entry that answers to a name, so that `factors-3` can be added beside `factors-K`.
    pub(super) fn entry(&self, name: &str) -> Result<(&ModelEntry, Vec<(char, usize)>)> {
        let found = self.models.iter().rev().find_map(|entry| Some((entry, entry.sizes_in(name)?)));
        found.ok_or_else(|| {
            let known = listed(self.models.iter().map(ModelEntry::name));
            Error::invalid_input(format!("there is no model {name:?}; the models are {known}"))
        })
    }

    /// The model of this name, with these settings.
    ///
    /// # Errors
    /// If there is none, it lacks an option or cannot take its value, or its constructor fails.
    pub fn model(&self, name: &str, settings: &Settings) -> Result<Model> {
        let (entry, sizes) = self.entry(name)?;
        for (option, value) in &settings.values {
            entry.option(option).ok_or_else(|| self.lacks_option(name, option))?.check(value)?;
        }
        Model::new(name, entry, &Settings { sizes, ..settings.clone() })
    }

    fn lacks_option(&self, model: &str, option: &str) -> Error {
        Error::invalid_input(match listed(self.models_taking(option)) {
            others if others.is_empty() => format!("no model has an option {option:?}"),
            others => format!("{model} has no {option} form: that option is for {others}"),
        })
    }

    /// The fit that was saved, rebuilt by the entry of its name without a search.
    ///
    /// # Errors
    /// If there is no such model, or the file is damaged or is of another model.
    #[cfg(feature = "serde")]
    pub fn restore(&self, saved: &SavedModel) -> Result<ModelFit> {
        let mut settings = Settings::new();
        for option in self.entry(saved.model())?.0.options() {
            if let Some(value) = saved.options().find_map(|word| option.read_saved(word)) {
                settings = settings.set(option.name(), value?);
            }
        }
        self.model(saved.model(), &settings)?.restore(saved)
    }

    /// The strategies of these names, each once: rules, models that give risk, or groups of them.
    /// Each option and each fixed value of the settings goes to every model that has it.
    ///
    /// # Errors
    /// If a name is none of those, or no model has an option or a fixed parameter.
    pub fn strategies(
        &self,
        names: &[impl AsRef<str>],
        settings: &Settings,
        options: HedgeOptions,
    ) -> Result<Vec<NamedStrategy>> {
        let (mut strategies, mut unused) = (Vec::<NamedStrategy>::new(), settings.clone());
        for name in names.iter().flat_map(|name| self.members(name.as_ref())) {
            if strategies.iter().any(|known| known.name() == name) {
                continue;
            }
            if let Some(entry) = self.strategies.iter().find(|entry| entry.name() == name) {
                strategies.push(entry.strategy.clone());
                continue;
            }
            let own = self.share_of(settings, name)?;
            unused.values.retain(|option, _| !own.values.contains_key(option));
            unused.fixed.retain(|fixed| !own.fixed.contains(fixed));
            let model = self.model(name, &own)?.able_to(Ability::Hedge)?;
            strategies.push(NamedStrategy::of_model(model, options));
        }
        let unused_options = unused.values.keys().map(|name| format!("an option {name:?}"));
        let unused_values = unused.fixed().map(|(name, _)| format!("a parameter {name:?}"));
        match unused_options.chain(unused_values).next() {
            Some(what) => Err(Error::invalid_input(format!("no strategy has {what}"))),
            None => Ok(strategies),
        }
    }

    fn members<'a>(&'a self, name: &'a str) -> Vec<&'a str> {
        match self.groups.iter().find(|group| group.0 == name) {
            Some((_, members)) => members.iter().map(String::as_str).collect(),
            None => vec![name],
        }
    }

    /// The part of the settings that a strategy's model has a use for.
    fn share_of(&self, settings: &Settings, name: &str) -> Result<Settings> {
        let (entry, _) = self.entry(name).map_err(|_| {
            let rules = listed(self.strategies.iter().map(StrategyEntry::name));
            let hedgers = self.models.iter().filter(|entry| entry.can(Ability::Hedge));
            let models = listed(hedgers.map(ModelEntry::name));
            Error::invalid_input(format!(
                "there is no strategy {name:?}; use {rules} or a model: {models}"
            ))
        })?;
        let mut own = settings.clone();
        own.values.retain(|option, _| entry.option(option).is_some());
        let parameters = self.model(name, &own)?.parameters();
        // Which noise parameters there are depends on the data.
        own.fixed.retain(|(fixed, _)| {
            fixed.starts_with("noise_") || parameters.iter().any(|own| own.name() == fixed)
        });
        Ok(own)
    }
}
