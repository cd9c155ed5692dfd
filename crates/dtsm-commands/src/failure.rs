//! Why a command gave no result.

use std::fmt;

use clap::error::ErrorKind;
use dtsm::Error;

use crate::advice::advised;

/// A command that was wrongly asked for, or that could not be done.
#[derive(Debug)]
pub enum Failure {
    /// Wrong usage, or a request for help.
    Usage(clap::Error),
    /// Bad input, or a failed computation.
    Work(Error),
}

impl Failure {
    pub(crate) fn usage(cause: impl fmt::Display) -> Self {
        Self::Usage(clap::Error::raw(ErrorKind::InvalidValue, format!("{cause}\n")))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Work(error)
    }
}

/// The cause, and the flag that would settle it.
impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Usage(error) => error.fmt(f),
            Self::Work(error) => f.write_str(&advised(error)),
        }
    }
}
