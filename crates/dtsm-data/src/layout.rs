//! Where in a table its data lie, and what its rows and columns are.

pub(crate) mod header;
pub(crate) mod kind;
pub(crate) mod list;
pub(crate) mod long;
pub(crate) mod units;
pub(crate) mod wide;

use dtsm_core::{Date, Result, Setting};

use crate::QuoteKind;
use crate::cell::{date, number};
use crate::grid::Grid;

/// The yields of one table, still in its own units.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub(crate) dates: Vec<Date>,
    pub(crate) series: Vec<Series>,
    /// The text around the yields, which may give their units.
    pub(crate) context: String,
    pub(crate) marks: units::Marks,
    /// Columns of numbers that were not read.
    pub(crate) ignored: Vec<String>,
}

/// The yields at one maturity, by the table's dates.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub(crate) maturity: f64,
    pub(crate) kind: QuoteKind,
    pub(crate) values: Vec<Option<f64>>,
}

pub(crate) fn is_number(text: &str) -> bool {
    number::parse(text, None).is_some() && !number::is_missing(text)
}

/// How much a cell looks like a date. A number may be one, but words and slashes say more.
fn date_score(text: &str) -> usize {
    date::parse(text).map_or(0, |written| if written.numeric { 2 } else { 3 })
}

/// The column that holds the dates. If they run along a row, the table is turned first.
pub(crate) fn find_dates(grid: &mut Grid) -> Option<usize> {
    let best = |grid: &Grid, candidates: usize| {
        let rows = grid.sample_rows();
        let score = |column| {
            (rows.clone().map(|row| date_score(grid.cell(row, column))).sum::<usize>(), column)
        };
        // Of equals, the one that is named so, or else the first.
        let named = |column| {
            rows.clone().take(30).any(|row| grid.cell(row, column).eq_ignore_ascii_case("date"))
        };
        (0..grid.columns().min(candidates))
            .rev()
            .map(score)
            .max_by_key(|&(score, column)| (score, score > 0 && named(column)))
    };
    let down = best(grid, 2000).filter(|best| best.0 > 0)?;
    grid.transpose();
    match best(grid, 30) {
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

/// The rows of data: those whose `key` cell passes `is_key`, from the first that has a number.
///
/// Titles, notes, totals and repeated headers are left out. A row that has numbers and a broken
/// key is an error, since leaving it out would lose data.
pub(crate) fn data_rows(
    grid: &Grid,
    key: usize,
    what: &str,
    is_key: impl Fn(&str) -> bool,
) -> Result<Vec<usize>> {
    let has_numbers = |row: usize| {
        grid.row(row).enumerate().any(|(column, cell)| column != key && is_number(cell))
    };
    let keyed: Vec<usize> = (0..grid.rows()).filter(|&row| is_key(grid.cell(row, key))).collect();
    let Some(first) = keyed.iter().position(|&row| has_numbers(row)) else {
        return Err(dtsm_core::Error::insufficient_data(format!(
            "no row has both {what} and a number"
        )));
    };
    let (top, bottom) = (keyed[first], keyed[keyed.len() - 1]);
    let mut keys = keyed.iter().copied().peekable();
    for row in (0..grid.rows()).filter(|&row| keys.next_if_eq(&row).is_none()) {
        let label = grid.cell(row, key);
        let digits = label.bytes().filter(u8::is_ascii_digit).count();
        // A spreadsheet's error, such as #REF!, is no comment.
        let is_fault =
            label.starts_with('#') && label.ends_with(['!', '?']) && !label.contains(' ')
                || label.contains(char::is_alphabetic) && number::is_missing(label);
        let is_broken_key = (is_fault || digits > 0 && 2 * digits >= label.len()) && row + 1 >= top;
        let inside = top < row && row < bottom;
        let is_header =
            || (0..top.min(row).min(50)).any(|header| grid.row(header).eq(grid.row(row)));
        let is_summary = || {
            crate::cell::mentions(&crate::cell::words(label), SUMMARIES)
                || label.starts_with('#') && !is_fault
        };
        if (is_broken_key || inside) && has_numbers(row) && !is_header() && !is_summary() {
            return Err(grid.error(row, key, format_args!("is not {what}")));
        }
    }
    Ok(keyed[first..].to_vec())
}

const SUMMARIES: &str = "total*|subtotal|sum|summe|gesamt*|average|avg|mean|mittel*|durchschnitt*|moyenne|media|min|minimum|max|maximum|合計|平均";

/// Checks that no row has cells beyond the header's, which is what an unquoted decimal comma
/// leaves. Where spaces separate, a short row is as bad, since its gap could be anywhere.
pub(crate) fn check_widths(grid: &Grid, rows: &[usize], width: usize) -> Result<()> {
    for &row in rows.iter().filter(|_| grid.separator.is_some()) {
        if let Some(column) =
            (width..grid.width(row)).find(|&column| is_number(grid.cell(row, column)))
        {
            return Err(grid.error(
                row,
                column,
                format_args!("lies beyond the table's {width} columns"),
            ));
        }
        if grid.separator == Some(b' ') && (2..width).contains(&grid.width(row)) {
            return Err(grid.error(
                row,
                0,
                format_args!("begins a row with fewer than {width} cells"),
            ));
        }
    }
    Ok(())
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

/// All the text in the rows above the data, and in the first few below.
pub(crate) fn context(grid: &Grid, rows: &[usize]) -> String {
    let around = (0..rows[0].min(100)).chain((rows[rows.len() - 1] + 1..grid.rows()).take(20));
    let cells = around.flat_map(|row| grid.row(row).take(500)).filter(|cell| !cell.is_empty());
    cells.chain(grid.sheet.as_deref()).fold(String::new(), |text, cell| text + cell + "\n")
}

pub(crate) fn not_yields(label: &str) -> dtsm_core::Error {
    crate::ambiguous(format!("{label:?} does not look like zero or par yields"))
        .settled_by(Setting::QuoteKind)
}
