//! Rows that each hold one rate and say what it is: a history in long form, or a single curve.

use std::collections::{HashMap, HashSet};

use dtsm_core::{Date, Error, Result};

use super::curves::{self, Candidate, Wanted};
use super::header::MATURITY;
use super::kind::{self, Label, Title};
use super::list::{Names, RATE};
use super::row_labels::label_columns;
use super::units::{self, Clues};
use super::vocabulary::{IDENTIFIERS, MORE_RATES};
use super::{is_number, rate};
use crate::cell::{mentions, number};
use crate::grid::Grid;
use crate::lines::Lines;
use crate::reading::{Given, Reading};
use crate::selection;

/// The rows of headers that a list may have.
const HEADER_ROWS: usize = 3;

/// The rows of a list, with what is known of each.
pub(crate) struct List<'a> {
    pub(crate) grid: &'a Grid,
    pub(crate) rows: &'a [usize],
    /// The row below the headers.
    pub(crate) top: usize,
    pub(crate) maturities: &'a [f64],
    /// Empty for a single curve.
    pub(crate) dates: &'a [Date],
    /// The column that marks a row as data.
    pub(crate) key: usize,
    /// The column that gave the maturities.
    pub(crate) maturity_column: usize,
    /// The other columns that hold no rates.
    pub(crate) taken: &'a [usize],
}

/// One row's rate, in the table's units.
pub(crate) struct Entry {
    /// Its place among the list's rows.
    pub(crate) index: usize,
    pub(crate) value: f64,
    pub(crate) reading: Reading,
}

/// The rates of the curve that is meant, in the file's order.
pub(crate) struct Entries {
    pub(crate) entries: Vec<Entry>,
    pub(crate) clues: Clues,
    pub(crate) ignored: Vec<String>,
    pub(crate) selected: bool,
    pub(crate) lines: Lines,
}

impl<'a> List<'a> {
    pub(crate) fn read(&self, wanted: Wanted, given: Given) -> Result<Entries> {
        let Self { grid, rows, .. } = *self;
        let names = Names::above(grid, self.top);
        let (column, by_column) = self.value_column(&names, wanted)?;
        let (mut candidates, owners) = self.series(&names, column);
        let mut members = vec![Vec::new(); candidates.len()];
        for (index, owner) in owners.iter().enumerate() {
            owner.iter().for_each(|&owner| members[owner].push(self.dates.get(index)));
        }
        let conflict = |a: usize, b: usize| {
            let dates: HashSet<_> = members[a].iter().collect();
            members[b].iter().any(|date| dates.contains(date))
        };
        let choice = curves::choose(&candidates, wanted, conflict)?;
        let mut ignored: Vec<String> = (0..candidates.len())
            .filter(|index| choice.kept.binary_search(index).is_err())
            .map(|index| candidates[index].label.shown.clone())
            .collect();
        ignored.dedup();

        let header = self.header(column);
        for &index in &choice.kept {
            let Candidate { cells, label, .. } = &mut candidates[index];
            *label = Label::new(&[&header[..], cells].concat());
        }
        let series: Vec<(f64, &Label)> = choice
            .kept
            .iter()
            .map(|&index| (candidates[index].maturity, &candidates[index].label))
            .collect();
        let headers = (0..grid.columns()).flat_map(|column| self.header(column));
        let title = Title::new(&super::context(grid, rows), grid.sheet.as_deref(), headers);
        let readings = kind::weigh(&series, &title, given)?;
        let mut clues = units::clues(&series, &title);
        for other in (0..grid.columns()).filter(|&other| by_column && other != self.maturity_column)
        {
            clues.marks.note_fellow(rows.iter().map(|&row| grid.cell(row, other)));
        }
        let mut entries = Vec::with_capacity(rows.len());
        for (index, owner) in owners.iter().enumerate() {
            if let Some(Ok(kept)) = owner.map(|owner| choice.kept.binary_search(&owner))
                && let Some(value) = rate(grid, rows[index], column, &mut clues.marks)?
            {
                entries.push(Entry { index, value, reading: readings[kept] });
            }
        }
        let is_chosen = |owner: usize| choice.kept.binary_search(&owner).is_ok();
        let own = rows.iter().zip(&owners).filter(|(_, owner)| owner.is_none_or(is_chosen));
        let (own, filled): (Vec<usize>, Vec<bool>) =
            own.map(|(&row, owner)| (row, owner.is_some())).unzip();
        let lines = Lines::of(grid, self.key, &own, |index| filled[index]);
        Ok(Entries { lines, entries, clues, ignored, selected: by_column || choice.selected })
    }

    /// A column's headers, nearest first.
    fn header(&self, column: usize) -> Vec<&'a str> {
        let is_header = |&row: &usize| {
            self.grid.row(row).filter(|cell| cell.contains(char::is_alphabetic)).nth(1).is_some()
        };
        let rows = (self.top.saturating_sub(HEADER_ROWS)..self.top).rev().filter(is_header);
        rows.map(|row| self.grid.cell(row, column)).filter(|cell| !cell.is_empty()).collect()
    }

    /// The column of rates, and whether the selection picked it.
    fn value_column(&self, names: &Names, wanted: Wanted) -> Result<(usize, bool)> {
        let is_numeric = |&column: &usize| {
            column != self.maturity_column
                && !self.taken.contains(&column)
                && self.rows.iter().any(|&row| is_number(self.grid.cell(row, column)))
        };
        let mut columns: Vec<usize> = (0..self.grid.columns()).filter(is_numeric).collect();
        let narrow = |columns: &mut Vec<usize>, keep: &dyn Fn(usize) -> bool| {
            let any = columns.iter().any(|&column| keep(column));
            columns.retain(|&column| !any || keep(column));
            any
        };
        let cells = columns
            .iter()
            .flat_map(|&column| self.header(column).into_iter().map(move |cell| (column, cell)));
        let (owners, cells): (Vec<usize>, Vec<&str>) = cells.unzip();
        let matches =
            wanted.selection.map(|text| selection::matching(&cells, text)).unwrap_or_default();
        let matched: HashSet<usize> =
            owners.into_iter().zip(matches).filter(|own| own.1).map(|own| own.0).collect();
        // A selection that no column has may be meant for the rows, or for another file.
        let selected = narrow(&mut columns, &|column| matched.contains(&column));

        let contents: Vec<_> =
            columns.iter().map(|&column| (0.0, Label::new(&self.header(column)).content)).collect();
        let mut preferred = curves::prefer(&contents, wanted.kind).into_iter();
        columns.retain(|_| preferred.next().unwrap_or(true));
        let is_named = |column, phrases| mentions(names.words(column), phrases);
        narrow(&mut columns, &|column| is_named(column, RATE) || is_named(column, MORE_RATES));
        narrow(&mut columns, &|column| {
            !is_named(column, MATURITY) && !is_named(column, IDENTIFIERS)
        });

        let label = |&column: &usize| {
            self.header(column).last().map_or_else(|| names.label(column), |&cell| cell.to_owned())
        };
        let (what, labels) =
            ("columns that may hold the yields", columns.iter().map(label).collect::<Vec<_>>());
        match (&columns[..], wanted.selection.filter(|_| !selected)) {
            ([], _) => Err(Error::invalid_input("no column holds the yields")),
            (&[column], _) => Ok((column, selected)),
            (_, Some(text)) => Err(selection::none_has(what, &labels, text)),
            (_, None) => Err(selection::several(what, &labels)),
        }
    }

    /// The series that the rows' texts and maturities make, and that of each row that has a rate.
    fn series(&self, names: &Names, values: usize) -> (Vec<Candidate<'a>>, Vec<Option<usize>>) {
        let Self { grid, rows, .. } = *self;
        let others =
            (0..grid.columns()).filter(|column| *column != values && !self.taken.contains(column));
        let columns = label_columns(grid, rows, names, others);
        let (mut candidates, mut known, mut cells) = (Vec::new(), HashMap::new(), Vec::new());
        let mut owner = |(&row, &maturity): (&usize, &f64)| {
            if number::is_missing(grid.cell(row, values)) {
                return None;
            }
            cells.clear();
            cells.extend(columns.iter().map(|&column| grid.cell(row, column)));
            let known: &mut HashMap<Vec<&str>, usize> =
                known.entry(maturity.to_bits()).or_default();
            Some(known.get(&cells).copied().unwrap_or_else(|| {
                known.insert(cells.clone(), candidates.len());
                candidates.push(Candidate::new(maturity, cells.clone()).with_identifiers());
                candidates.len() - 1
            }))
        };
        let owners = rows.iter().zip(self.maturities).map(&mut owner).collect();
        (candidates, owners)
    }
}
