//! Parsers for the values of flags.

use dtsm::data::parse_maturities;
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

/// One item of a list of maturities: a maturity, or a range of them.
#[derive(Clone, Debug)]
pub(crate) struct Span(Vec<f64>);

pub(crate) fn span(text: &str) -> Result<Span> {
    parse_maturities(text).map(Span)
}

pub(crate) fn maturities(spans: &[Span]) -> Vec<f64> {
    spans.iter().flat_map(|span| &span.0).copied().collect()
}

/// The maturities of a list, or these if it was not given.
pub(crate) fn maturities_or(spans: &[Span], default: &[f64]) -> Vec<f64> {
    if spans.is_empty() { default.to_vec() } else { maturities(spans) }
}

/// The maturities of a run of columns, or `-` to skip one.
#[derive(Clone, Debug)]
pub(crate) struct Columns(pub(crate) Vec<Option<f64>>);

pub(crate) fn columns(text: &str) -> Result<Columns> {
    Ok(Columns(if ["-", "_", ""].contains(&text.trim()) {
        vec![None]
    } else {
        parse_maturities(text)?.into_iter().map(Some).collect()
    }))
}

pub(crate) fn target(text: &str) -> Result<Target> {
    holdings(text).map(Target::par_bonds)
}

pub(crate) fn target_bonds(text: &str) -> Result<Target> {
    holdings(text).map(Target::market_bonds)
}

/// Maturities and amounts, from a list such as `-1x2y,3x5y,10y..30y`.
fn holdings(text: &str) -> Result<Vec<(f64, f64)>> {
    let mut holdings = Vec::new();
    for part in text.split(',') {
        let (value, maturities) = part.split_once(['x', 'X', '*']).unwrap_or(("1", part));
        let (maturities, value) = (parse_maturities(maturities)?, number(value)?);
        holdings.extend(maturities.into_iter().map(|maturity| (maturity, value)));
    }
    Ok(holdings)
}

/// A rate for a CSV file. Rounding drops the noise that scaling would show in the last digit.
pub(crate) fn in_percent(rate: f64) -> f64 {
    (rate * 1e14).round() / 1e12
}
