//! Where in a table its data lie, and what its rows and columns are.

pub(crate) mod curves;
pub(crate) mod header;
pub(crate) mod kind;
pub(crate) mod labelled;
pub(crate) mod list;
pub(crate) mod long;
pub(crate) mod named_date;
pub(crate) mod parameters;
pub(crate) mod row_labels;
pub(crate) mod rows;
pub(crate) mod units;
pub(crate) mod vocabulary;
pub(crate) mod wide;

use dtsm_core::{Date, Result};

use crate::cell::{date, number};
use crate::grid::Grid;
use crate::reading::Reading;
pub(crate) use rows::{check_widths, context, data_rows};

/// The yields of one table, still in its own units.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub(crate) dates: Vec<Date>,
    pub(crate) series: Vec<Series>,
    pub(crate) clues: units::Clues,
    /// Whether some label has the text of the selection.
    pub(crate) selected: bool,
    /// The series that were not read.
    pub(crate) ignored: Vec<String>,
    pub(crate) lines: crate::Lines,
}

/// The yields at one maturity, by the table's dates.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub(crate) maturity: f64,
    pub(crate) reading: Reading,
    pub(crate) values: Vec<Option<f64>>,
}

pub(crate) fn is_number(text: &str) -> bool {
    number::parse(text, None).is_some() && !number::is_missing(text)
}

/// The names that tell the dates of observations from those of updates or payments.
const DATE_NAMES: [&str; 3] = ["date", "time_period", "observation_date"];

/// The score of a date that is more than a number.
const SPELT_DATE: usize = 3;

/// How much a cell looks like a date. A number may be one, but words and slashes say more.
fn date_score(text: &str) -> usize {
    date::parse(text).map_or(0, |written| if written.numeric { SPELT_DATE - 1 } else { SPELT_DATE })
}

/// The column that holds the dates. If they run along a row, the table is turned first.
pub(crate) fn find_dates(grid: &mut Grid) -> Option<usize> {
    let best = |grid: &Grid, candidates: usize| {
        let rows = grid.sample_rows();
        let score = |column| {
            (rows.clone().map(|row| date_score(grid.cell(row, column))).sum::<usize>(), column)
        };
        // Of equals, the one that is named so, or else the first.
        let is_name = |text: &str| DATE_NAMES.iter().any(|name| text.eq_ignore_ascii_case(name));
        let named = |column| rows.clone().take(30).any(|row| is_name(grid.cell(row, column)));
        (0..grid.columns().min(candidates))
            .rev()
            .map(score)
            .max_by_key(|&(score, column)| (score, score > 0 && named(column)))
    };
    let down = best(grid, 2000).filter(|best| best.0 > 0)?;
    grid.transpose();
    // A row that says when each series was last updated repeats a date or two.
    let is_history = |row: usize| {
        let mut dates: Vec<_> =
            grid.sample_rows().filter_map(|at| date::parse(grid.cell(at, row))).collect();
        dates.dedup();
        dates.len() * SPELT_DATE > down.0
    };
    match best(grid, 30).filter(|across| is_history(across.1)) {
        // One dated row, with a second spelling of its date, is no row of dates.
        Some(across) if across.0 > down.0 && (across.0 > 6 || across.1 + 2 < grid.columns()) => {
            Some(across.1)
        }
        _ => {
            grid.transpose();
            Some(down.1)
        }
    }
}

/// The value in a cell of rates, unless it is missing.
#[inline]
pub(crate) fn rate(
    grid: &Grid,
    row: usize,
    column: usize,
    marks: &mut units::Marks,
) -> Result<Option<f64>> {
    let text = grid.cell(row, column);
    if number::is_missing(text) {
        return Ok(None);
    }
    let value =
        number::parse(text, None).ok_or_else(|| grid.error(row, column, "is not a number"))?;
    marks.note(text, value);
    Ok(Some(value))
}

/// The number in a cell that may not be empty.
pub(crate) fn required(grid: &Grid, row: usize, column: usize) -> Result<f64> {
    rate(grid, row, column, &mut units::Marks::default())?
        .ok_or_else(|| grid.error(row, column, "is not a number"))
}
