//! A table with a row for each date and a column for each maturity.

use std::path::Path;

use dtsm_core::{Convention, Error, Result, Setting, check};

use super::curves::{self, Candidate, Choice};
use super::header::Headers;
use super::kind::{self, Label, Title};
use super::row_labels::curve_rows;
use super::vocabulary::{CLOSE, Text};
use super::{Series, Table, check_widths, is_number, rate, units};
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

    /// Whether two columns have different values on some date.
    fn differ(&self, a: usize, b: usize) -> bool {
        self.rows.iter().any(|&row| {
            let (a, b) = (self.grid.cell(row, a), self.grid.cell(row, b));
            is_number(a) && is_number(b) && number::parse(a, None) != number::parse(b, None)
        })
    }
}

pub(crate) fn read(data: &Dated, file: &Path, reader: &Reader) -> Result<Table> {
    let Dated { grid, rows, key } = data;
    let headers = Headers::above(grid, rows[0], *key);
    let mut columns = data.value_columns();
    if reader.columns.as_ref().is_some_and(|given| given.len() != columns.len()) {
        columns.retain(|&column| !data.is_empty(column));
    }
    let labels = headers.labels(&columns);
    let mut context = super::context(grid, rows);
    let named = maturities(data, &headers, &columns, &labels, &mut context, file, reader)?;
    let with_maturity =
        |column| columns.binary_search(&column).is_ok_and(|place| named[place].is_some());
    let others: Vec<usize> =
        (0..grid.columns()).filter(|&column| column != *key && !with_maturity(column)).collect();
    let curve = curve_rows(grid, rows, *key, &others, reader.wanted())?;
    let data = &Dated { grid, rows: curve.rows, key: *key };
    let rows = &data.rows;

    let (places, candidates): (Vec<usize>, Vec<Candidate>) = (0..columns.len())
        .filter_map(|place| {
            Some((
                place,
                Candidate::new(named[place]?, [&labels[place][..], &curve.labels].concat()),
            ))
        })
        .unzip();
    let column = |candidate: usize| columns[places[candidate]];
    let Choice { kept, selected } = match reader.columns {
        Some(_) => Choice { kept: (0..candidates.len()).collect(), selected: false },
        None => {
            curves::choose(&candidates, reader.wanted(), |a, b| data.differ(column(a), column(b)))?
        }
    };
    let series: Vec<_> =
        kept.iter().map(|&index| (candidates[index].maturity, &candidates[index].label)).collect();
    let title = Title::new(&context, grid.sheet.as_deref(), labels.iter().flatten().copied());
    let readings = kind::weigh(&series, &title, reader.given)?;

    let selected = selected || curve.selected;
    let mut table = Table { clues: units::clues(&series, &title), selected, ..Table::default() };
    let mut is_read = vec![false; columns.len()];
    for (&index, reading) in kept.iter().zip(readings) {
        let values = rows.iter().map(|&row| rate(grid, row, column(index), &mut table.clues.marks));
        let values = values.collect::<Result<_>>()?;
        table.series.push(Series { maturity: candidates[index].maturity, reading, values });
        is_read[places[index]] = true;
    }
    if table.clues.marks.has_percent() {
        let columns: Vec<usize> = kept.iter().map(|&index| column(index)).collect();
        fractions_to_percent(data, &columns, &mut table.series);
    }
    for place in
        (0..columns.len()).filter(|&place| !is_read[place] && !data.is_empty(columns[place]))
    {
        let shown = Label::new(&labels[place]).shown;
        table.ignored.push(if shown.is_empty() {
            format!("column {}", columns[place] + 1)
        } else {
            shown
        });
    }
    table.dates = date::Calendar::new(reader.date_order).column(grid, rows, *key)?;
    let has_value = |at: usize| table.series.iter().any(|series| series.values[at].is_some());
    table.lines = crate::Lines::of(grid, *key, rows, has_value);
    Ok(table)
}

/// Puts in percent the bare numbers of a series, if that brings them nearer to the cells with a
/// percent sign at the nearest maturity. In text only a fourth decimal place can make them so.
fn fractions_to_percent(Dated { grid, rows, .. }: &Dated, columns: &[usize], all: &mut [Series]) {
    let cell = |at: usize, index: usize| grid.cell(rows[at], columns[index]);
    let is_marked = |at: usize, index: usize| cell(at, index).ends_with('%');
    let marked: Vec<usize> =
        (0..all.len()).filter(|&index| (0..rows.len()).any(|at| is_marked(at, index))).collect();
    for index in 0..all.len() {
        let gap = |other: usize| (all[other].maturity - all[index].maturity).abs();
        let others = marked.iter().copied().filter(|&other| other != index);
        let Some(nearest) = others.min_by(|&a, &b| gap(a).total_cmp(&gap(b))) else { continue };
        let bare = || (0..rows.len()).filter(|&at| !is_marked(at, index));
        let (mut marks, mut gain) = (units::Marks::default(), 0.0);
        for at in bare().filter(|&at| is_marked(at, nearest)) {
            if let (Some(own), Some(other)) = (all[index].values[at], all[nearest].values[at]) {
                marks.note(cell(at, index), own);
                gain += (own - other).abs() - (100.0 * own - other).abs();
            }
        }
        let is_rate = all[index].reading.convention != Convention::DiscountFactor;
        if is_rate && gain > 0.0 && (grid.sheet.is_some() || marks.is_fine()) {
            for at in bare() {
                all[index].values[at] = all[index].values[at].map(|own| 100.0 * own);
            }
        }
    }
}

/// The maturity of each of the columns of numbers. A `file`'s name that gives one joins `context`.
fn maturities(
    Dated { grid, rows, key }: &Dated,
    headers: &Headers,
    columns: &[usize],
    labels: &[Vec<&str>],
    context: &mut String,
    file: &Path,
    reader: &Reader,
) -> Result<Vec<Option<f64>>> {
    Ok(match &reader.columns {
        Some(given) => {
            check::count("maturities, one for each column of numbers", given.len(), columns.len())
                .map_err(|error| error.settled_by(Setting::Columns))?;
            let header_width = if grid.separator == Some(b' ') { 0 } else { headers.width() };
            check_widths(grid, rows, grid.width(rows[0]).max(header_width))?;
            given.clone()
        }
        None => {
            let mut named = headers.maturities(columns, *key)?;
            // A single series may have its maturity in a title, or in the file's name.
            if named.iter().all(Option::is_none)
                && let Some(only) = single_series(labels, reader)
            {
                *context += &file.file_stem().unwrap_or_default().to_string_lossy();
                // The name of a column of text, such as D1, says nothing of the series.
                let header = rows[0].saturating_sub(1);
                let heads_text = |line: &str| {
                    (0..grid.columns()).any(|own| {
                        own != *key
                            && grid.cell(header, own) == line
                            && grid.cell(rows[0], own).starts_with(char::is_alphabetic)
                    })
                };
                let mut lines = context.lines().filter(|line| !heads_text(line));
                named[only] = lines.find_map(maturity::named_in).map(|named| named.years);
            }
            if named.iter().all(Option::is_none) {
                return Err(
                    Error::invalid_input("no header names a maturity").settled_by(Setting::Columns)
                );
            }
            check_widths(grid, rows, headers.width().max(2))?;
            named
        }
    })
}

/// The one column of a single series: the only one, the one selected, or the close beside a
/// day's high and low.
fn single_series(labels: &[Vec<&str>], reader: &Reader) -> Option<usize> {
    let only = |test: &dyn Fn(&[&str]) -> bool| {
        let mut found = (0..labels.len()).filter(|&index| test(&labels[index]));
        found.next().filter(|_| found.next().is_none())
    };
    let is_selected = |cells: &[&str]| {
        reader
            .selection
            .as_ref()
            .is_some_and(|text| crate::selection::matching(cells, text).contains(&true))
    };
    let is_close = |cells: &[&str]| {
        let text = Text::label(cells);
        text.has(CLOSE) && text.other().is_none()
    };
    only(&|_| true).or_else(|| only(&is_selected)).or_else(|| only(&is_close))
}
