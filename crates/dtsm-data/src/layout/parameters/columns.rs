//! The parameters in a table, with a column for each or a row for each.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use dtsm_core::{Date, Result};

use super::name::Name;
use crate::cell::{date, maturity};
use crate::grid::Grid;
use crate::layout::header::{Headers, MATURITY};
use crate::layout::list::{Names, RATE};
use crate::layout::vocabulary::Text;
use crate::layout::{is_number, rate, units::Marks};
use crate::{DateOrder, layout};

/// The history of one parameter of one curve.
pub(super) struct Column {
    pub(super) name: Name,
    /// All that the file calls it, which tells one curve from another.
    pub(super) label: String,
    pub(super) file: PathBuf,
    pub(super) values: Vec<(Date, f64)>,
}

/// The parameters in these rows, which are dated in the column `key`. There are none if the
/// table has yields.
pub(super) fn columns(
    grid: &Grid,
    rows: &[usize],
    key: usize,
    file: &Path,
    order: Option<DateOrder>,
    marks: &mut Marks,
) -> Result<Vec<Column>> {
    let mut places = in_columns(grid, rows, key, file);
    if places.is_empty() {
        places = in_rows(grid, rows, key)?;
    }
    if places.is_empty() {
        return Ok(Vec::new());
    }
    layout::check_widths(grid, rows, Headers::above(grid, rows[0], key).width().max(2))?;
    let dates = date::Calendar::new(order).column(grid, rows, key)?;
    let read = |Place { name, label, column, indices }| {
        let mut values = Vec::new();
        for index in indices {
            values.extend(rate(grid, rows[index], column, marks)?.map(|it| (dates[index], it)));
        }
        Ok(Column { name, label, file: file.to_owned(), values })
    };
    places.into_iter().map(read).collect()
}

/// Where a parameter's values stand.
struct Place {
    name: Name,
    label: String,
    column: usize,
    /// Among the rows of data.
    indices: Vec<usize>,
}

/// Whether a label names a maturity. `P1D` and `P1M` say how often a series is observed.
fn names_a_maturity(label: &str) -> bool {
    !label.starts_with("P1") && maturity::named_in(label).is_some()
}

fn is_derived(label: &str) -> bool {
    Text::label(&[label]).other().is_some()
}

/// The parameter that some labels name, and those of them that do.
fn named<'a>(labels: impl Iterator<Item = &'a str> + Clone) -> Option<(Name, String)> {
    let name = labels.clone().find_map(Name::within)?;
    let own: Vec<&str> = labels.clone().filter(|label| Name::within(label).is_some()).collect();
    (!labels.into_iter().any(names_a_maturity)).then(|| (name, own.join(", ")))
}

fn in_columns(grid: &Grid, rows: &[usize], key: usize, file: &Path) -> Vec<Place> {
    let has_numbers = |&column: &usize| {
        column != key && rows.iter().any(|&row| is_number(grid.cell(row, column)))
    };
    let headers = Headers::above(grid, rows[0], key);
    let all: Vec<usize> = (0..grid.columns()).filter(|&column| column != key).collect();
    let may_name = |&column: &usize| {
        (0..rows[0].min(100)).any(|row| Name::within(grid.cell(row, column)).is_some())
    };
    let stem = file.file_stem().unwrap_or_default().to_str().unwrap_or_default();
    // Most files have no parameter, and need not be searched for numbers.
    if !all.iter().any(may_name) && Name::within(stem).is_none() {
        return Vec::new();
    }
    let columns: Vec<usize> = all.into_iter().filter(has_numbers).collect();
    let mut labels = headers.labels(&columns);
    if let [only] = &mut labels[..] {
        only.push(stem);
    }
    let has_yields = labels.iter().flatten().copied().any(names_a_maturity);
    let place = |(&column, labels): (&usize, &Vec<&str>)| {
        let (name, label) = named(labels.iter().copied())?;
        Some(Place { name, label, column, indices: (0..rows.len()).collect() })
    };
    let places: Vec<Place> = columns.iter().zip(&labels).filter_map(place).collect();
    // A lone "tau" beside other numbers heads a column of maturities.
    if has_yields || places.len() == 1 && columns.len() > 1 { Vec::new() } else { places }
}

fn in_rows(grid: &Grid, rows: &[usize], key: usize) -> Result<Vec<Place>> {
    let texts = |row: usize| grid.row(row).filter(|cell| cell.contains(char::is_alphabetic));
    let names = Names::above(grid, rows[0]);
    // B1 to B3 are also ratings, of yields that have a maturity.
    let has_maturities = names
        .all(MATURITY)
        .any(|column| maturity::parse_maturity(grid.cell(rows[0], column)).is_ok());
    if has_maturities || named(texts(rows[0])).is_none() {
        return Ok(Vec::new());
    }
    let column = names.values(rows, RATE, &[key], "the parameters", None)?;
    let mut places = BTreeMap::<_, Vec<usize>>::new();
    for (index, &row) in rows.iter().enumerate() {
        match named(texts(row)) {
            Some(parameter) => places.entry(parameter).or_default().push(index),
            // The curve's own yields and spreads add nothing to its parameters.
            None if texts(row).any(|text| names_a_maturity(text) || is_derived(text)) => {}
            None => return Err(grid.error(row, column, "is the value of no parameter")),
        }
    }
    let place = |((name, label), indices)| Place { name, label, column, indices };
    Ok(places.into_iter().map(place).collect())
}
