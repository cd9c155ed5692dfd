//! Tables whose columns are known by their names: yields in long form, cash flows and bonds.

use dtsm_core::Result;

use super::header::{guess_unit, snap};
use super::is_number;
use crate::cell::{maturity, mentions, number, words};
use crate::grid::Grid;
use crate::selection;

pub(crate) const RATE: &str = "yield*|rate|rates|zero|spot|par|value|rendite*|zins*|wert|taux|rendement*|valeur|rendimiento|tipo|tasa|valor|tasso|rendimento|rente|ränta|利回り|金利";

/// The rows of a list. Its header has no numbers, so a row of them just above the data is a
/// broken row of data.
pub(crate) fn data_rows(
    grid: &Grid,
    key: usize,
    what: &str,
    is_key: impl Fn(&str) -> bool,
) -> Result<Vec<usize>> {
    let rows = super::data_rows(grid, key, what, is_key)?;
    let is_like_data =
        |&row: &usize| grid.width(row) == grid.width(rows[0]) && grid.row(row).any(is_number);
    match rows[0].checked_sub(1).filter(is_like_data) {
        Some(row) => Err(grid.error(row, key, format_args!("is not {what}"))),
        None => Ok(rows),
    }
}

/// The names of a table's columns.
pub(crate) struct Names<'a> {
    grid: &'a Grid,
    row: Option<usize>,
    words: Vec<String>,
}

impl<'a> Names<'a> {
    /// The nearest row above `first` that has more than one cell of text and is not just units.
    pub(crate) fn above(grid: &'a Grid, first: usize) -> Self {
        let named =
            |row: usize| grid.row(row).filter(|cell| cell.contains(char::is_alphabetic)).count();
        let rows: Vec<usize> =
            (first.saturating_sub(3)..first).rev().filter(|&row| named(row) > 1).collect();
        let text = |column| {
            rows.iter().fold(String::new(), |text, &row| text + grid.cell(row, column) + " ")
        };
        let words = (0..grid.columns().min(2000)).map(|column| words(&text(column))).collect();
        Self { grid, row: rows.first().copied(), words }
    }

    pub(crate) fn exist(&self) -> bool {
        self.row.is_some()
    }

    pub(crate) fn width(&self) -> Option<usize> {
        self.row.map(|row| self.grid.width(row))
    }

    pub(crate) fn words(&self, column: usize) -> &str {
        self.words.get(column).map_or("", String::as_str)
    }

    /// A column's name as it is written.
    pub(crate) fn label(&self, column: usize) -> String {
        let written = self.row.map_or("", |row| self.grid.cell(row, column));
        if written.is_empty() { format!("column {}", column + 1) } else { written.to_owned() }
    }

    /// The columns whose name mentions one of the phrases.
    pub(crate) fn all(&self, phrases: &'a str) -> impl Iterator<Item = usize> {
        (0..self.words.len()).filter(move |&column| mentions(&self.words[column], phrases))
    }

    /// The one column of numbers, other than `taken`, that is selected, is named so or is the only
    /// one.
    pub(crate) fn values(
        &self,
        rows: &[usize],
        phrases: &'a str,
        taken: &[usize],
        what: &str,
        selection: Option<&str>,
    ) -> Result<usize> {
        let numeric = |column: &usize| {
            !taken.contains(column)
                && rows.iter().any(|&row| is_number(self.grid.cell(row, *column)))
        };
        let all: Vec<usize> = (0..self.words.len()).filter(numeric).collect();
        let labels = |columns: &[usize]| columns.iter().map(|&c| self.label(c)).collect::<Vec<_>>();
        // A selection that no column has may be meant for the rows, or for another file.
        let selection =
            selection.filter(|text| selection::matching(&labels(&all), text).contains(&true));
        let named: Vec<usize> = self.all(phrases).filter(numeric).collect();
        let found = if named.is_empty() || selection.is_some() { all } else { named };
        if found.is_empty() {
            return Err(dtsm_core::Error::invalid_input(format!("no column holds {what}")));
        }
        Ok(found[selection::only(
            &format!("columns that may hold {what}"),
            &labels(&found),
            selection,
        )?])
    }
}

/// The maturities in a column, where bare numbers are in the unit that its name gives. Without
/// one they are years, unless `guess` lets their pattern say months.
pub(crate) fn maturities(
    grid: &Grid,
    rows: &[usize],
    column: usize,
    name: &str,
    guess: bool,
) -> Result<Vec<f64>> {
    let unit = maturity::unit_named_in(name);
    // Days are whole, so the mark in 1.260 parts thousands.
    let in_days = unit.is_some_and(|unit| unit >= maturity::BUSINESS_DAYS_A_YEAR);
    let bare = |row: usize| {
        let text = grid.cell(row, column);
        let number = number::parse(text, None)?;
        let is_grouped = in_days && number.fract() != 0.0 && number::evidence(text).is_none();
        Some(if is_grouped { (number * 1000.0).round() } else { number })
    };
    let per_year = match unit {
        Some(unit) => unit,
        None if guess && rows.iter().all(|&row| bare(row).is_some()) => {
            let remedy = "write them like 3m or 10y, or name the unit in the header";
            guess_unit(rows.iter().filter_map(|&row| bare(row)))
                .map_err(|error| crate::ambiguous(format!("{error}; {remedy}")))?
        }
        None => 1.0,
    };
    let mut known = std::collections::HashMap::new();
    let read = |&row: &usize| {
        let text = grid.cell(row, column);
        let years = known.entry(text).or_insert_with(|| match bare(row) {
            Some(number) => dtsm_core::check::years("a maturity", number / per_year)
                .map(|()| snap(number / per_year)),
            None => maturity::parse_maturity(text).or_else(|error| {
                maturity::named_in(text)
                    .filter(|_| !text.starts_with('-'))
                    .map(|named| named.years)
                    .ok_or(error)
            }),
        });
        years.clone().map_err(|error| error.context(grid.place(row, column)))
    };
    rows.iter().map(read).collect()
}
