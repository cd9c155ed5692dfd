//! Checks of input, worded alike wherever they are made. A model of your own can use them too.
//!
//! ```
//! let error = dtsm_core::check::positive("the decay", -1.0).unwrap_err();
//! assert_eq!(error.to_string(), "the decay must be positive and finite, not -1");
//! ```

use dtsm_numerics::Scalar;

use crate::error::{Error, ErrorKind, Result};
use crate::limits;

/// Checks that no value is NaN or infinite.
///
/// # Errors
/// Names `what` and the first value that is.
pub fn finite<'a, T: Scalar>(what: &str, values: impl IntoIterator<Item = &'a T>) -> Result<()> {
    let values = values.into_iter().map(|value| value.value());
    match values.fold(None, |first, value| first.or((!value.is_finite()).then_some(value))) {
        Some(value) => Err(Error::invalid_input(format!("{what} must be finite, not {value}"))),
        None => Ok(()),
    }
}

/// Checks that a value is finite and above zero.
///
/// # Errors
/// Names `what` and the value if it is not.
#[inline]
pub fn positive(what: &str, value: f64) -> Result<()> {
    if value > 0.0 && value.is_finite() {
        return Ok(());
    }
    Err(Error::invalid_input(format!("{what} must be positive and finite, not {value}")))
}

/// Checks that a probability lies strictly between zero and one.
///
/// # Errors
/// Names `what` and the value if it does not.
pub fn probability(what: &str, value: f64) -> Result<()> {
    if value > 0.0 && value < 1.0 {
        return Ok(());
    }
    Err(Error::invalid_input(format!("{what} must lie between 0 and 1, not {value}")))
}

/// Checks that a span of time lies between zero and [`limits::YEARS`].
///
/// # Errors
/// Names `what` and the value if it does not.
#[inline]
pub fn years(what: &str, value: f64) -> Result<()> {
    if (0.0..=limits::YEARS).contains(&value) { Ok(()) } else { refuse_years(what, value) }
}

#[cold]
fn refuse_years(what: &str, value: f64) -> Result<()> {
    finite(what, [&value])?;
    if value < 0.0 {
        return Err(Error::invalid_input(format!("{what} is negative: {value} years")));
    }
    let message = format!("{what} of {value} years is beyond the limit of {}", limits::YEARS);
    Err(Error::new(ErrorKind::LimitExceeded, message))
}

/// Checks each maturity with [`years`].
///
/// # Errors
/// Names the first maturity that is negative, too long or not finite.
pub fn maturities(values: &[f64]) -> Result<()> {
    values.iter().try_for_each(|&maturity| years("a maturity", maturity))
}

/// Checks that there are exactly as many of something as there must be.
///
/// # Errors
/// Names `what` and both counts if they differ.
#[inline]
pub fn count(what: &str, found: usize, expected: usize) -> Result<()> {
    if found == expected {
        return Ok(());
    }
    Err(Error::invalid_input(format!("expected {expected} {what}, found {found}")))
}

/// Checks that there is enough of something.
///
/// # Errors
/// [`ErrorKind::InsufficientData`], naming `what` and both counts.
pub fn at_least(what: &str, found: usize, needed: usize) -> Result<()> {
    if found >= needed {
        return Ok(());
    }
    Err(Error::insufficient_data(format!("too few {what}: {found}, of at least {needed} needed")))
}

/// Checks a size against a limit.
///
/// # Errors
/// [`ErrorKind::LimitExceeded`], naming `what` and both counts.
#[inline]
pub fn at_most(what: &str, found: usize, limit: usize) -> Result<()> {
    if found <= limit {
        return Ok(());
    }
    let message = format!("too many {what}: {found}, and the limit is {limit}");
    Err(Error::new(ErrorKind::LimitExceeded, message))
}

/// Checks that a computed result has not overflowed.
///
/// # Errors
/// [`ErrorKind::Numerical`], naming `what`.
pub fn no_overflow<'a, T: Scalar>(
    what: &str,
    values: impl IntoIterator<Item = &'a T>,
) -> Result<()> {
    // With no early exit, the loop vectorises.
    if values.into_iter().fold(true, |all, value| all & value.value().is_finite()) {
        return Ok(());
    }
    Err(Error::numerical(format!("{what} overflowed")))
}

/// Checks that what a model made of its parameters is finite.
///
/// # Errors
/// [`ErrorKind::Inadmissible`], so that a search steps back, naming `what` and the value.
pub fn defined<'a, T: Scalar>(what: &str, values: impl IntoIterator<Item = &'a T>) -> Result<()> {
    finite(what, values).map_err(|error| Error::inadmissible(error.to_string()))
}

/// Checks that every value is finite and not below zero.
///
/// # Errors
/// Names `what` and the first value that is not.
pub fn non_negative<'a>(what: &str, values: impl IntoIterator<Item = &'a f64>) -> Result<()> {
    match values.into_iter().find(|value| !(0.0..f64::INFINITY).contains(*value)) {
        Some(value) => Err(Error::invalid_input(format!(
            "{what} must be finite and at least zero, not {value}"
        ))),
        None => Ok(()),
    }
}
