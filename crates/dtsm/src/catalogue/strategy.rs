//! Hedging strategies by name: rules that need no model, and the hedges of named models.

use std::fmt;
use std::sync::Arc;

use dtsm_core::{Estimator, Result};
use dtsm_hedge::{Hedge, HedgeOptions, HedgeProblem, History, Immunization, Strategy};

use super::model::{Model, ModelFit};

/// The line of a hedging rule in a [`Catalogue`](super::Catalogue). A model that gives risk is a
/// strategy already, and needs none.
#[derive(Clone, Debug)]
pub struct StrategyEntry {
    pub(super) strategy: NamedStrategy,
    summary: String,
}

impl StrategyEntry {
    /// The entry for a rule.
    pub fn new(name: &str, summary: &str, strategy: impl Strategy + 'static) -> Self {
        let strategy = NamedStrategy { name: name.to_owned(), rule: Arc::new(strategy) };
        Self { strategy, summary: summary.to_owned() }
    }

    /// The name.
    pub fn name(&self) -> &str {
        self.strategy.name()
    }

    /// What the rule does, in a line.
    pub fn summary(&self) -> &str {
        &self.summary
    }
}

/// A strategy of any kind that knows its name.
#[derive(Clone)]
pub struct NamedStrategy {
    name: String,
    rule: Arc<dyn Strategy>,
}

impl NamedStrategy {
    /// The strategy that estimates a model on each history, and hedges with it.
    pub fn of_model(model: Model, options: HedgeOptions) -> Self {
        Self { name: model.name().to_owned(), rule: Arc::new(Estimating(model, options)) }
    }

    /// The strategy that hedges with one fit, whatever the history.
    pub fn of_fit(fit: ModelFit, options: HedgeOptions) -> Self {
        Self { name: fit.name().to_owned(), rule: Arc::new(Estimated(fit, options)) }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }
}

impl Strategy for NamedStrategy {
    fn hedge(&self, history: &History, problem: &HedgeProblem) -> Result<Hedge> {
        self.rule.hedge(history, problem)
    }

    fn estimated_on(&self, history: &History) -> Result<Option<Box<dyn Strategy>>> {
        self.rule.estimated_on(history)
    }
}

impl fmt::Debug for NamedStrategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NamedStrategy").field("name", &self.name).finish_non_exhaustive()
    }
}

struct Estimating(Model, HedgeOptions);

impl Estimating {
    fn on(&self, history: &History) -> Result<Estimated> {
        Ok(Estimated(self.0.estimate(history.dates_for(&self.0))?, self.1))
    }
}

impl Strategy for Estimating {
    fn hedge(&self, history: &History, problem: &HedgeProblem) -> Result<Hedge> {
        self.on(history)?.hedge(history, problem)
    }

    fn estimated_on(&self, history: &History) -> Result<Option<Box<dyn Strategy>>> {
        Ok(Some(Box::new(self.on(history)?)))
    }
}

struct Estimated(ModelFit, HedgeOptions);

impl Strategy for Estimated {
    fn hedge(&self, history: &History, problem: &HedgeProblem) -> Result<Hedge> {
        let mut hedge = Immunization::new(self.0.risk()?).with(self.1).solve(problem)?;
        let estimates = self.0.estimates().iter();
        hedge.estimates = estimates.map(|own| (own.name.clone(), own.value)).collect();
        Ok(history.warn(hedge))
    }
}
