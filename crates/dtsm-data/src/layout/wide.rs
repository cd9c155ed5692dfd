//! A table with a row for each date and a column for each maturity.

use std::path::Path;

use dtsm_core::{Error, Result, Setting, check};

use super::header::Headers;
use super::kind::{self, Content};
use super::{Series, Table, check_widths, is_number, rate};
use crate::Reader;
use crate::cell::{date, maturity, number};
use crate::grid::Grid;

/// The rows of data, with their dates in one column.
pub(crate) struct Dated<'a> {
    pub(crate) grid: &'a Grid,
    pub(crate) rows: Vec<usize>,
    pub(crate) key: usize,
}

impl Dated<'_> {
    /// The columns that hold numbers, or nothing at all. Text and flags are left out.
    fn value_columns(&self) -> Vec<usize> {
        let holds_values = |&column: &usize| {
            let mut cells = self
                .rows
                .iter()
                .map(|&row| self.grid.cell(row, column))
                .filter(|cell| !number::is_missing(cell));
            // A rate with a misprint or a footnote must be reported, not taken for text.
            let is_rate = |cell: &str| {
                is_number(cell)
                    || cell.contains(['.', ',']) && cell.starts_with(|c: char| c.is_ascii_digit())
            };
            cells.clone().next().is_none()
                || cells.any(|cell| is_rate(cell) && date::parse(cell).is_none())
        };
        (0..self.grid.columns()).filter(|&column| column != self.key).filter(holds_values).collect()
    }

    fn is_empty(&self, column: usize) -> bool {
        self.rows.iter().all(|&row| number::is_missing(self.grid.cell(row, column)))
    }
}

pub(crate) fn read(data: &Dated, file: &Path, reader: &Reader) -> Result<Table> {
    let Dated { grid, rows, key } = data;
    let headers = Headers::above(grid, rows[0], *key);
    let mut columns = data.value_columns();
    let labelled = headers.labels(&columns);
    let mut table = Table { context: super::context(grid, rows), ..Table::default() };
    let named = match &reader.columns {
        Some(given) => {
            if given.len() != columns.len() {
                columns.retain(|&column| !data.is_empty(column));
            }
            check::count("maturities, one for each column of numbers", given.len(), columns.len())
                .map_err(|error| error.settled_by(Setting::Columns))?;
            let header_width = if grid.separator == Some(b' ') { 0 } else { headers.width() };
            check_widths(grid, rows, grid.width(rows[0]).max(header_width))?;
            given.clone()
        }
        None => {
            let mut named = headers.maturities(&columns, *key)?;
            // A single series may have its maturity in a title, or in the file's name.
            if let [only @ None] = &mut named[..] {
                let stem = file.file_stem().unwrap_or_default().to_string_lossy();
                table.context += &stem;
                *only = table.context.lines().find_map(maturity::named_in).map(|named| named.years);
            }
            if named.iter().all(Option::is_none) {
                return Err(
                    Error::invalid_input("no header names a maturity").settled_by(Setting::Columns)
                );
            }
            check_widths(grid, rows, headers.width().max(2))?;
            named
        }
    };
    let labels = if labelled.len() == columns.len() { labelled } else { headers.labels(&columns) };

    let (mut found, mut contents) = (Vec::new(), Vec::new());
    for ((&column, maturity), labels) in columns.iter().zip(named).zip(&labels) {
        let label = labels.iter().copied().find(|label| !label.is_empty());
        match maturity {
            Some(maturity) => {
                found.push((column, maturity, label.unwrap_or("")));
                contents.push(labels.iter().find_map(|label| kind::stated(label)));
            }
            None if data.is_empty(column) => {}
            None => table
                .ignored
                .push(label.map_or_else(|| format!("column {}", column + 1), str::to_owned)),
        }
    }
    let implied = kind::implied(&table.context, found.iter().map(|column| column.2));
    let kept = kind::choose(&contents, reader.kind);
    for (((column, maturity, label), content), kept) in found.into_iter().zip(contents).zip(kept) {
        let kind = match content {
            _ if !kept && reader.columns.is_none() => {
                table.ignored.push(label.to_owned());
                continue;
            }
            Some(Content::Other) if reader.kind.is_none() => return Err(super::not_yields(label)),
            Some(Content::Yields(kind)) => kind,
            _ => implied,
        };
        let values = rows
            .iter()
            .map(|&row| rate(grid, row, column, &mut table.marks))
            .collect::<Result<_>>()?;
        table.series.push(Series { maturity, kind, values });
    }
    table.dates = date::Calendar::new(reader.date_order).column(grid, rows, *key)?;
    let has_value = |at: usize| table.series.iter().any(|series| series.values[at].is_some());
    table.lines = crate::Lines::of(grid, *key, rows, has_value);
    Ok(table)
}
