//! Which rows of a table hold its data.

use dtsm_core::Result;

use super::is_number;
use crate::cell::{holds_a_row, is_value, maturity, number};
use crate::grid::Grid;
use crate::lines::HEADER_ROWS;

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
    // A first row whose only number has a misprint is no title.
    if let Some(above) = top.checked_sub(1).filter(|above| keyed[..first].last() == Some(above)) {
        let is_misprint = |&column: &usize| {
            let cell = grid.cell(above, column);
            is_number(grid.cell(top, column))
                && cell.starts_with(|c: char| c.is_ascii_digit() || c == '#')
                && !(number::is_missing(cell)
                    || is_value(cell)
                    || maturity::named_in(cell).is_some())
        };
        if let Some(column) = (0..grid.width(above)).find(is_misprint) {
            return Err(grid.error(above, column, "is not a number"));
        }
    }
    let mut keys = keyed.iter().copied().peekable();
    for row in (0..grid.rows()).filter(|&row| keys.next_if_eq(&row).is_none()) {
        if row + 1 >= top && is_unsplit(grid, row, &is_key) {
            return Err(grid.error(row, 0, "has a stray quotation mark or another separator"));
        }
        let label = grid.cell(row, key);
        let digits = label.bytes().filter(u8::is_ascii_digit).count();
        // A spreadsheet's error, such as #REF!, is no comment.
        let is_fault =
            label.starts_with('#') && label.ends_with(['!', '?']) && !label.contains(' ')
                || label.contains(char::is_alphabetic) && number::is_missing(label);
        let is_broken_key = (is_fault || digits > 0 && 2 * digits >= label.len()) && row + 1 >= top;
        let inside = top < row && row < bottom;
        let is_header =
            || (0..top.min(row).min(HEADER_ROWS)).any(|header| grid.row(header).eq(grid.row(row)));
        let is_summary = || crate::cell::is_summary(label) || label.starts_with('#') && !is_fault;
        if (is_broken_key || inside) && has_numbers(row) && !is_header() && !is_summary() {
            return Err(grid.error(row, key, format_args!("is not {what}")));
        }
    }
    Ok(keyed[first..].to_vec())
}

/// Whether a row of data has ended up in one cell, where it would pass for a note.
fn is_unsplit(grid: &Grid, row: usize, is_key: impl Fn(&str) -> bool) -> bool {
    const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];
    let mut filled = grid.row(row).filter(|cell| !cell.is_empty());
    let (Some(cell), None) = (filled.next(), filled.next()) else { return false };
    grid.separator.is_some()
        && !cell.starts_with('#')
        && holds_a_row(cell, &SEPARATORS)
        && cell.split(SEPARATORS).any(is_key)
}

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

/// All the text in the rows above the data, and in the first few below.
pub(crate) fn context(grid: &Grid, rows: &[usize]) -> String {
    let around = (0..rows[0].min(100)).chain((rows[rows.len() - 1] + 1..grid.rows()).take(20));
    let cells = around.flat_map(|row| grid.row(row).take(500)).filter(|cell| !cell.is_empty());
    cells.chain(grid.sheet.as_deref()).fold(String::new(), |text, cell| text + cell + "\n")
}
