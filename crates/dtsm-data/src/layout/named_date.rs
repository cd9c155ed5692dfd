//! The date in a file's name.

use std::path::Path;

use dtsm_core::{Date, Result};

use crate::cell::date::{self, Calendar, DateOrder};
use crate::grid::Grid;

/// The first date in a name such as `rates_20240131.csv`, `2024-01-31 curve.csv` or `Jan 2024.csv`.
pub(crate) fn named_date(file: &Path, order: Option<DateOrder>) -> Result<Option<Date>> {
    let stem = file.file_stem().unwrap_or_default().to_string_lossy().replace('_', "-");
    let is_gap = |c: char| !c.is_alphanumeric();
    let start = |part: &str| part.as_ptr().addr() - stem.as_ptr().addr();
    let parts: Vec<&str> = stem.split(is_gap).filter(|part| !part.is_empty()).collect();
    let is_year = |part: &&str| part.len() == 4 && part.parse().is_ok_and(|year: u32| year >= 1900);
    let spans = |count: usize| {
        let dated = parts.windows(count).filter(|parts| parts.iter().any(is_year));
        dated
            .map(|parts| (parts[0], parts[parts.len() - 1]))
            .map(|(first, last)| &stem[start(first)..start(last) + last.len()])
    };
    let compact = stem.split(|c: char| !c.is_ascii_digit()).filter(|digits| digits.len() == 8);
    // A word before a date must not make a month or a quarter of its start, as in `q-2024-02-15`.
    let numeric = spans(3).filter(|text| !text.contains(char::is_alphabetic));
    let has_year = |part: &&str| part.split(|c: char| !c.is_ascii_digit()).any(|run| is_year(&run));
    let joined = parts.iter().copied().filter(|part| has_year(part) && !is_year(part));
    let mut texts = compact.chain(numeric).chain(spans(3)).chain(spans(2)).chain(joined);
    let Some(text) = texts.find(|text| date::parse(text).is_some()) else {
        return Ok(None);
    };
    let mut cell = Grid::new(None);
    cell.push_row(1, [text].into_iter())?;
    let dates = Calendar::new(order).column(&cell, &[0], 0);
    Ok(dates.map_err(|error| error.context("the date in its name"))?.pop())
}
