//! Parsers for the values of flags.

use dtsm::data::parse_maturity;
use dtsm::hedge::Target;
use dtsm::{Error, Result};

/// A parameter and the value at which to hold it.
#[derive(Clone, Debug)]
pub(crate) struct Fixed {
    pub(crate) name: String,
    pub(crate) value: f64,
}

pub(crate) fn number(text: &str) -> Result<f64> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| Error::invalid_input(format!("{text:?} is not a number")))
}

pub(crate) fn fixed(text: &str) -> Result<Fixed> {
    let (name, value) =
        text.split_once('=').ok_or_else(|| Error::invalid_input("expected NAME=VALUE"))?;
    Ok(Fixed { name: name.trim().to_owned(), value: number(value)? })
}

/// The maturity of a column, or `-` to skip it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Column(pub(crate) Option<f64>);

pub(crate) fn column(text: &str) -> Result<Column> {
    Ok(Column(if ["-", "_", ""].contains(&text.trim()) {
        None
    } else {
        Some(parse_maturity(text)?)
    }))
}

pub(crate) fn target(text: &str) -> Result<Target> {
    let holding = |part: &str| match part.split_once(['x', 'X', '*']) {
        Some((value, maturity)) => Ok((parse_maturity(maturity)?, number(value)?)),
        None => Ok((parse_maturity(part)?, 1.0)),
    };
    Ok(Target::par_bonds(text.split(',').map(holding).collect::<Result<Vec<_>>>()?))
}
