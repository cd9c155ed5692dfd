//! The catalogue's names, as parsers and help texts.

use std::sync::LazyLock;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use dtsm::Result;
use dtsm::catalogue::{
    Ability, Catalogue, DynamicsEntry, ModelEntry, Settings, ShapeEntry, StrategyEntry,
};

pub(crate) static CATALOGUE: LazyLock<Catalogue> = LazyLock::new(Catalogue::standard);

/// The names of all models, or of those with an ability.
pub(crate) fn models(ability: Option<Ability>) -> impl Iterator<Item = &'static str> {
    let is_able = move |entry: &&ModelEntry| ability.is_none_or(|ability| entry.can(ability));
    CATALOGUE.model_entries().iter().filter(is_able).map(ModelEntry::name)
}

/// The names of the strategies that need no model.
pub(crate) fn rules() -> impl Iterator<Item = &'static str> {
    CATALOGUE.strategy_entries().iter().map(StrategyEntry::name)
}

pub(crate) fn listed(names: impl Iterator<Item = &'static str>) -> String {
    names.collect::<Vec<_>>().join(", ")
}

/// A line on each model, for the long help.
pub(crate) fn described_models() -> String {
    let line = |entry: &ModelEntry| format!("\n- {}: {}", entry.name(), entry.summary());
    format!("One of:{}", CATALOGUE.model_entries().iter().map(line).collect::<String>())
}

pub(crate) fn model(name: &str) -> Result<String> {
    CATALOGUE.model(name, &Settings::new()).map(|_| name.to_owned())
}

pub(crate) fn forecaster(name: &str) -> Result<String> {
    CATALOGUE.forecaster(name, &Settings::new(), Default::default()).map(|_| name.to_owned())
}

pub(crate) fn strategy_or_group(name: &str) -> Result<String> {
    CATALOGUE.strategies(&[name], &Settings::new(), Default::default()).map(|_| name.to_owned())
}

pub(crate) fn strategy(name: &str) -> Result<String> {
    if CATALOGUE.group_names().any(|group| group == name) {
        let cause = format!("there is no strategy {name:?}: it stands for several, in a backtest");
        return Err(dtsm::Error::invalid_input(cause));
    }
    strategy_or_group(name)
}

pub(crate) fn shape() -> impl TypedValueParser<Value = &'static ShapeEntry> {
    let offer = |of: &'static ShapeEntry| PossibleValue::new(of.name()).help(of.summary());
    PossibleValuesParser::new(CATALOGUE.shape_entries().iter().map(offer))
        .try_map(|name| CATALOGUE.shape(&name))
}

pub(crate) fn dynamics() -> impl TypedValueParser<Value = &'static DynamicsEntry> {
    let offer = |of: &'static DynamicsEntry| PossibleValue::new(of.name()).help(of.summary());
    PossibleValuesParser::new(CATALOGUE.dynamics_entries().iter().map(offer))
        .try_map(|name| CATALOGUE.dynamics(&name))
}
