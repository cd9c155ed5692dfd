//! The options that a model declares, from which a front end makes its flags or keywords.

use std::fmt;

use dtsm_core::{Error, Result};

/// What an option takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OptionKind {
    /// Nothing: it is on or off.
    Switch,
    /// A whole number, from zero.
    Count,
    /// A finite number, and a word for it such as `RATIO`.
    Number(&'static str),
    /// A rate, as a decimal or, in a text, with a percent sign.
    Rate,
    /// One of these words.
    Word(&'static [&'static str]),
}

/// The value that an option is given. It converts from `bool`, `usize`, `f64` and `&str`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum OptionValue {
    /// For [`OptionKind::Switch`].
    Switch(bool),
    /// For [`OptionKind::Count`], [`OptionKind::Number`] or [`OptionKind::Rate`].
    Number(f64),
    /// For [`OptionKind::Word`].
    Word(String),
}

impl From<bool> for OptionValue {
    fn from(is_on: bool) -> Self {
        Self::Switch(is_on)
    }
}

impl From<usize> for OptionValue {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

impl From<f64> for OptionValue {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for OptionValue {
    fn from(word: &str) -> Self {
        Self::Word(word.to_owned())
    }
}

impl fmt::Display for OptionValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Switch(is_on) => is_on.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Word(word) => word.fmt(f),
        }
    }
}

/// A choice that a model or its estimator offers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ModelOption {
    name: &'static str,
    help: &'static str,
    kind: OptionKind,
    is_saved: bool,
}

impl ModelOption {
    /// Correlated factors, which several models offer.
    pub const CORRELATED: Self =
        Self::new("correlated", OptionKind::Switch, "Let the model's factors be correlated");

    /// The number of factors, which several models offer.
    pub const FACTORS: Self = Self::new(
        "factors",
        OptionKind::Count,
        "The number of factors [default: 5 for acm, else 3]",
    );

    /// An option that changes the model, and so is kept in a saved file. Its name is in lower case
    /// with dashes, and its help is one line.
    pub const fn new(name: &'static str, kind: OptionKind, help: &'static str) -> Self {
        Self { name, help, kind, is_saved: true }
    }

    /// The same option left out of saved files, because a fit can be restored without it.
    #[must_use]
    pub const fn unsaved(self) -> Self {
        Self { is_saved: false, ..self }
    }

    /// The name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it does.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// What it takes.
    pub fn kind(&self) -> OptionKind {
        self.kind
    }

    /// The value that a text gives it.
    ///
    /// # Errors
    /// If the option does not take that.
    pub fn parse(&self, text: &str) -> Result<OptionValue> {
        let text = text.trim();
        let value = match self.kind {
            OptionKind::Switch => text.parse().ok().map(OptionValue::Switch),
            OptionKind::Count | OptionKind::Number(_) => text.parse().ok().map(OptionValue::Number),
            OptionKind::Rate => {
                let (number, unit) = text.strip_suffix('%').map_or((text, 1.0), |own| (own, 100.0));
                number.trim().parse().ok().map(|rate: f64| OptionValue::Number(rate / unit))
            }
            OptionKind::Word(_) => None,
        };
        let value = value.unwrap_or_else(|| text.into());
        self.check(&value).map(|()| value)
    }

    pub(super) fn check(&self, value: &OptionValue) -> Result<()> {
        let wanted = match (self.kind, value) {
            (OptionKind::Switch, OptionValue::Switch(_)) => return Ok(()),
            (OptionKind::Count, &OptionValue::Number(n)) if n >= 0.0 && n.fract() == 0.0 => {
                return Ok(());
            }
            (OptionKind::Number(_) | OptionKind::Rate, OptionValue::Number(n)) if n.is_finite() => {
                return Ok(());
            }
            (OptionKind::Word(words), OptionValue::Word(word)) if words.contains(&&word[..]) => {
                return Ok(());
            }
            (OptionKind::Switch, _) => "true or false".to_owned(),
            (OptionKind::Count, _) => "a whole number".to_owned(),
            (OptionKind::Number(_), _) => "a finite number".to_owned(),
            (OptionKind::Rate, _) => "a rate such as 0.0025 or 0.25%".to_owned(),
            (OptionKind::Word(words), _) => format!("one of {}", words.join(", ")),
        };
        Err(Error::invalid_input(format!("{} takes {wanted}, not {value}", self.name)))
    }

    /// The word by which a saved file keeps this value: `name` or `name=value`.
    pub(super) fn saved_word(&self, value: &OptionValue) -> Option<String> {
        self.is_saved.then(|| match value {
            OptionValue::Switch(_) => self.name.to_owned(),
            value => format!("{}={value}", self.name),
        })
    }

    /// The value in a word of a saved file, if the word is this option's.
    #[cfg(feature = "serde")]
    pub(super) fn read_saved(&self, word: &str) -> Option<Result<OptionValue>> {
        let (name, value) = word.split_once('=').unwrap_or((word, "true"));
        (name == self.name).then(|| self.parse(value))
    }
}
