use std::collections::BTreeMap;

use dtsm_core::{Error, ProgressCallback, Result};
use dtsm_estimate::StandardErrors;

use super::options::{ModelOption, OptionValue};

/// What a caller asks of a named model: values of its options, and what every estimator takes.
///
/// ```
/// let settings = dtsm::catalogue::Settings::new().set("correlated", true).fix("decay", 0.7);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub(super) values: BTreeMap<String, OptionValue>,
    /// The number that each letter of the entry's name stands for.
    pub(super) sizes: Vec<(char, usize)>,
    pub(super) fixed: Vec<(String, f64)>,
    pub(super) standard_errors: Option<StandardErrors>,
    pub(super) seed: u64,
    pub(super) progress: ProgressCallback,
}

impl Settings {
    /// Every default.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives an option a value. A switch that is off is as good as not given.
    #[must_use]
    pub fn set(mut self, option: &str, value: impl Into<OptionValue>) -> Self {
        match value.into() {
            OptionValue::Switch(false) => self.values.remove(option),
            value => self.values.insert(option.to_owned(), value),
        };
        self
    }

    /// Holds a parameter at a value.
    #[must_use]
    pub fn fix(mut self, parameter: &str, value: f64) -> Self {
        self.fixed.push((parameter.to_owned(), value));
        self
    }

    /// Chooses how standard errors are computed, in place of the estimator's own way.
    #[must_use]
    pub fn standard_errors(self, method: StandardErrors) -> Self {
        Self { standard_errors: Some(method), ..self }
    }

    /// Sets the seed of anything random.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reports a long fit's progress to a callback, which may cancel it.
    #[must_use]
    pub fn progress(self, progress: ProgressCallback) -> Self {
        Self { progress, ..self }
    }

    /// Whether a switch is on.
    pub fn is_on(&self, option: ModelOption) -> bool {
        self.values.contains_key(option.name())
    }

    /// The number that an option was given.
    pub fn number(&self, option: ModelOption) -> Option<f64> {
        match self.values.get(option.name())? {
            OptionValue::Number(number) => Some(*number),
            _ => None,
        }
    }

    /// The whole number that an option was given.
    pub fn count(&self, option: ModelOption) -> Option<usize> {
        self.number(option).map(|number| number as usize)
    }

    /// The word that an option was given.
    pub fn word(&self, option: ModelOption) -> Option<&str> {
        match self.values.get(option.name())? {
            OptionValue::Word(word) => Some(word),
            _ => None,
        }
    }

    /// The number that stands for a letter of the entry's name: 3 for the `K` of `factors-K`, if
    /// `factors-3` was asked for.
    ///
    /// # Errors
    /// If the name has no such letter.
    pub fn size(&self, letter: char) -> Result<usize> {
        let found = self.sizes.iter().find(|size| size.0 == letter).map(|size| size.1);
        found.ok_or_else(|| Error::invalid_input(format!("the model's name has no {letter}")))
    }

    /// Each parameter that is held, with its value.
    pub fn fixed(&self) -> impl Iterator<Item = (&str, f64)> {
        self.fixed.iter().map(|(name, value)| (&name[..], *value))
    }
}
