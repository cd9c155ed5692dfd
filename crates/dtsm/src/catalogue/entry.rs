use std::fmt;
use std::sync::Arc;

use dtsm_core::Result;

use super::estimator::{Ability, AnyEstimator, Erased, ModelEstimator};
use super::options::ModelOption;
use super::settings::Settings;

type Constructor = Arc<dyn Fn(&Settings) -> Result<Arc<dyn AnyEstimator>> + Send + Sync>;

/// The names of a model's first factors.
#[derive(Clone, Debug)]
pub(super) enum FactorNames {
    Rates(Vec<String>),
    Other(Vec<String>),
}

impl Default for FactorNames {
    fn default() -> Self {
        Self::Other(Vec::new())
    }
}

fn owned(names: &[&str]) -> Vec<String> {
    names.iter().map(ToString::to_string).collect()
}

/// A model's line in a [`Catalogue`](super::Catalogue): a name, a summary, the options that it
/// takes, and a constructor.
#[derive(Clone)]
pub struct ModelEntry {
    name: String,
    summary: String,
    options: Vec<ModelOption>,
    /// How many of the options, from the first, shape the model and not its estimator.
    own_options: usize,
    nested: Vec<String>,
    pub(super) factors: FactorNames,
    abilities: &'static [Ability],
    pub(super) construct: Constructor,
}

impl ModelEntry {
    /// The entry for the estimator that `construct` makes.
    ///
    /// A capital letter between the dashes of a name stands for any whole number, which
    /// [`Settings::size`] gives: `factors-K` answers to `factors-3`.
    pub fn new<E: ModelEstimator>(
        name: &str,
        summary: &str,
        construct: impl Fn(&Settings) -> Result<E> + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.to_owned(),
            summary: summary.to_owned(),
            options: E::OPTIONS.to_vec(),
            own_options: 0,
            nested: Vec::new(),
            factors: FactorNames::default(),
            abilities: E::ABILITIES,
            construct: Arc::new(move |settings| {
                Ok(Arc::new(Erased(construct(settings)?.configured(settings)?)))
            }),
        }
    }

    /// Declares options that the constructor reads.
    #[must_use]
    pub fn taking(mut self, options: &[ModelOption]) -> Self {
        self.options.splice(..0, options.iter().copied());
        self.own_options += options.len();
        self
    }

    /// Declares the models that are this one with some parameters held, so that their forecasts
    /// are compared by the right test.
    #[must_use]
    pub fn nesting(mut self, models: &[&str]) -> Self {
        self.nested.extend(owned(models));
        self
    }

    /// Names the first factors, and declares that all are rates, which a report shows in percent.
    #[must_use]
    pub fn with_rates_named(self, factors: &[&str]) -> Self {
        Self { factors: FactorNames::Rates(owned(factors)), ..self }
    }

    /// Names the first factors, where they are in units of the model's own.
    #[must_use]
    pub fn with_factors_named(self, factors: &[&str]) -> Self {
        Self { factors: FactorNames::Other(owned(factors)), ..self }
    }

    pub(super) fn nests(&self, model: &str) -> bool {
        self.nested.iter().any(|nested| nested == model)
    }

    /// The options that change what the model is.
    pub(super) fn shaping_options(&self) -> impl Iterator<Item = &ModelOption> {
        let factors = self.option(ModelOption::FACTORS.name());
        self.options[..self.own_options].iter().chain(factors)
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the model is, in a line.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// Its own options, and then its estimator's.
    pub fn options(&self) -> &[ModelOption] {
        &self.options
    }

    /// Whether its fits have an ability.
    pub fn can(&self, ability: Ability) -> bool {
        self.abilities.contains(&ability)
    }

    pub(super) fn option(&self, name: &str) -> Option<&ModelOption> {
        self.options.iter().find(|option| option.name() == name)
    }

    /// If the entry answers to this name, the number for each of its letters.
    pub(super) fn sizes_in(&self, name: &str) -> Option<Vec<(char, usize)>> {
        let (mut parts, mut sizes) = (name.split('-'), Vec::new());
        for own in self.name.split('-') {
            let part = parts.next()?;
            match own.parse().ok().filter(char::is_ascii_uppercase) {
                Some(letter) => sizes.push((letter, part.parse().ok()?)),
                None => (own == part).then_some(())?,
            }
        }
        parts.next().is_none().then_some(sizes)
    }
}

impl fmt::Debug for ModelEntry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ModelEntry").field("name", &self.name).finish_non_exhaustive()
    }
}
