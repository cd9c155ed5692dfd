use crate::scalar::Scalar;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a computation was refused, with a message that names the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is out of range or of the wrong size.
    #[error("{0}")]
    InvalidInput(String),
    /// There is no answer at these values, though there may be one at others.
    #[error("{0}")]
    Inadmissible(String),
    /// The arithmetic overflowed.
    #[error("{0}")]
    Numerical(String),
}

#[inline]
pub(crate) fn check_count(what: &str, found: usize, expected: usize) -> Result<()> {
    if found == expected {
        return Ok(());
    }
    Err(Error::InvalidInput(format!("expected {expected} {what}, found {found}")))
}

pub(crate) fn check_finite<'a, T: Scalar>(
    what: &str,
    values: impl IntoIterator<Item = &'a T>,
    kind: fn(String) -> Error,
) -> Result<()> {
    let first = values.into_iter().map(|value| value.value()).find(|value| !value.is_finite());
    first.map_or(Ok(()), |value| Err(kind(format!("{what} must be finite, not {value}"))))
}
