use std::fmt::Display;
use std::sync::Arc;

use crate::setting::Setting;

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The class of an [`Error`], for callers that react to some and not to others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum ErrorKind {
    /// A value is malformed, out of range or of the wrong size.
    InvalidInput,
    /// The data are too few, or vary too little, for the job.
    InsufficientData,
    /// The input has two readings. [`Error::setting`] names the choice that settles it, if any.
    Ambiguous,
    /// A model is not defined at these parameters. A search steps back and goes on.
    Inadmissible,
    /// A model broke the contract of its trait.
    InvalidModel,
    /// No portfolio meets the constraints.
    Infeasible,
    /// A computation overflowed or met a singular matrix.
    Numerical,
    /// A size is beyond a stated limit.
    LimitExceeded,
    /// A file could not be read or written.
    Io,
    /// A progress callback asked to stop.
    Cancelled,
    /// A caller's own error, kept as the [source](std::error::Error::source).
    External,
}

/// The one error of every `dtsm` crate. Its message names the cause and the offending value.
///
/// ```
/// use dtsm_core::{Error, ErrorKind};
///
/// let error = Error::inadmissible("the decay is -1").context("my model");
/// assert_eq!(error.kind(), ErrorKind::Inadmissible);
/// assert_eq!(error.to_string(), "my model: the decay is -1");
/// ```
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    setting: Option<Setting>,
    #[source]
    source: Option<Source>,
}

/// Dereferences to the caller's error, so that `source()` can be downcast to it.
#[derive(Clone, Debug)]
struct Source(Arc<dyn std::error::Error + Send + Sync>);

impl std::ops::Deref for Source {
    type Target = dyn std::error::Error + Send + Sync;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

impl Error {
    /// An error of any kind.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), setting: None, source: None }
    }

    /// An error of kind [`ErrorKind::InvalidInput`].
    pub fn invalid_input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidInput, message)
    }

    /// An error of kind [`ErrorKind::InsufficientData`].
    pub fn insufficient_data(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::InsufficientData, message)
    }

    /// An error of kind [`ErrorKind::Inadmissible`].
    pub fn inadmissible(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Inadmissible, message)
    }

    /// An error of kind [`ErrorKind::Numerical`].
    pub fn numerical(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Numerical, message)
    }

    /// Wraps a caller's own error, which passes through the library and comes back as the
    /// [source](std::error::Error::source).
    pub fn external(error: impl std::error::Error + Send + Sync + 'static) -> Self {
        let plain = Self::new(ErrorKind::External, error.to_string());
        Self { source: Some(Source(Arc::new(error))), ..plain }
    }

    /// Says where the error arose, in front of its message.
    #[must_use]
    pub fn context(mut self, place: impl Display) -> Self {
        self.message = format!("{place}: {}", self.message);
        self
    }

    /// Names the choice that would settle the error.
    #[must_use]
    pub fn settled_by(self, setting: Setting) -> Self {
        Self { setting: Some(setting), ..self }
    }

    /// The choice that would settle the error, if there is one.
    ///
    /// ```
    /// use dtsm_core::{Error, Setting};
    ///
    /// let error = Error::invalid_input("the list has no dates").settled_by(Setting::Settlement);
    /// assert_eq!(error.context("bonds.csv").setting(), Some(Setting::Settlement));
    /// ```
    pub fn setting(&self) -> Option<Setting> {
        self.setting
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl From<dtsm_numerics::Error> for Error {
    fn from(error: dtsm_numerics::Error) -> Self {
        match error {
            dtsm_numerics::Error::InvalidInput(message) => Self::invalid_input(message),
            dtsm_numerics::Error::Inadmissible(message) => Self::inadmissible(message),
            other => Self::numerical(other.to_string()),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::error::Error as _;

    use super::*;

    #[test]
    fn an_external_error_can_be_downcast() {
        let error = Error::external(std::fmt::Error).context("outer");
        assert!(error.source().is_some_and(|source| source.is::<std::fmt::Error>()));
    }
}
