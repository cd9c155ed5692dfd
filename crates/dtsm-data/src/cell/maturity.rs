//! Maturities, as labels and as lists.

mod label;
mod vocabulary;

use dtsm_core::{Error, Result, check, limits};

pub(crate) use self::label::named_in;
pub(crate) use self::vocabulary::{BUSINESS_DAYS_A_YEAR, is_unit, unit_named_in};
use super::tokens;

/// A maturity in years from a short label such as `90d`, `2w`, `3 Mo`, `1y6m`, `10 Jahre`, or a
/// bare number of years. A year has 12 months, 52 weeks or 365 days.
///
/// # Errors
/// If the text is no maturity, or a negative one.
pub fn parse_maturity(text: &str) -> Result<f64> {
    let text = text.trim();
    let labelled = || {
        let count =
            |numbers: bool| tokens(text, true).filter(|token| token.is_number == numbers).count();
        (count(true) <= count(false) && count(true) + count(false) <= 4).then_some(())?;
        let years = named_in(text).filter(|named| named.plain)?.years;
        let fraction = text.strip_prefix(['.', ',']).map(|rest| named_in(&format!("0.{rest}")));
        let years = fraction.map_or(Some(years), |named| named.map(|named| named.years))?;
        (!text.contains([';', '\t', '|', '/']) || text.eq_ignore_ascii_case("o/n"))
            .then_some(if text.starts_with('-') { -years } else { years })
    };
    let years = super::number::parse(text, None).filter(|_| !text.contains('%')).or_else(labelled);
    let years = years.ok_or_else(|| {
        Error::invalid_input(format!("{text:?} is not a maturity, such as 3m or 10y"))
    })?;
    check::years("a maturity", years)?;
    Ok(years)
}

/// Maturities in years from a list such as `3m,6m,1y..30y`. A range runs in steps of its unit, or
/// of the finer one if its ends have two.
///
/// ```
/// assert_eq!(dtsm_data::parse_maturities("6m,1y..3y")?, [0.5, 1.0, 2.0, 3.0]);
/// # Ok::<(), dtsm_data::Error>(())
/// ```
///
/// # Errors
/// If an item is no maturity, or a range runs backwards, misses its end or is too long.
pub fn parse_maturities(text: &str) -> Result<Vec<f64>> {
    let mut maturities = Vec::new();
    for item in text.split(',') {
        match item.split_once("..") {
            Some((first, last)) => maturities.extend(range(first, last)?),
            None => maturities.push(parse_maturity(item)?),
        }
        check::at_most("maturities", maturities.len(), limits::MATURITIES)?;
    }
    Ok(maturities)
}

fn range(first: &str, last: &str) -> Result<impl Iterator<Item = f64>> {
    let text = format!("{first}..{last}");
    let finest = tokens(&text.to_lowercase(), true)
        .filter_map(|token| vocabulary::per_year(token.text))
        .fold(1.0, f64::max);
    // In "1..12m" the one unit is that of both ends.
    let count = |end: &str| match end.trim().parse::<f64>() {
        Ok(_) => parse_maturity(end),
        Err(_) => Ok(parse_maturity(end)? * finest),
    };
    let (start, steps) = (count(first)?, count(last)? - count(first)?);
    let is_whole = |count: f64| (count - count.round()).abs() < 1e-9;
    if steps < 0.0 || !is_whole(steps) {
        return Err(Error::invalid_input(format!(
            "the range {text:?} does not rise to its end in whole steps of its unit"
        )));
    }
    let start = if is_whole(start) { start.round() } else { start };
    let steps = steps.round() as usize;
    check::at_most("maturities", steps + 1, limits::MATURITIES)?;
    Ok((0..=steps).map(move |step| (start + step as f64) / finest))
}
