//! From the scattered cells of a sheet to a table.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::ops::Range;

use dtsm_core::{Error, Result, check};

use super::format::Format;
use crate::cell::{is_summary, maturity, mentions, number, words};
use crate::grid::Grid;
use crate::limits;
use crate::lines::HEADER_ROWS;
use crate::source::decode;

/// A longer run of empty columns is closed up, so that a distant cell costs no more than a near one.
const WIDEST_GAP: u32 = 16;
/// The most cells that merges and repeats may add, which take no room in the file.
const MOST_COPIES: usize = 4_000_000;
/// An error names this many formulas.
const MOST_NAMED: usize = 5;
/// The names of columns that no reader takes.
const DERIVED: &str =
    "spread*|slope|change*|chg|difference|diff|check*|duration|convexity|dv 01|comment*|remark*";

pub(super) fn damaged(error: impl Display) -> Error {
    Error::invalid_input(format!("the workbook is damaged: {error}"))
}

pub(super) fn encrypted() -> Error {
    Error::invalid_input("this workbook is encrypted; save it without its password")
}

/// A row and a column, from zero.
pub(super) type Position = (u32, u32);

/// The cells that exist.
#[derive(Debug, Default)]
pub(super) struct Sheet {
    text: String,
    cells: Vec<(Position, Range<u32>)>,
    copies: usize,
    /// The first and last cell of each merged block.
    pub(super) merges: Vec<(Position, Position)>,
    /// The formulas that have no stored value.
    pub(super) uncomputed: Vec<Position>,
}

impl Sheet {
    /// The table of the cells that `fill` sets, or an empty one that carries its error.
    pub(super) fn read(name: &str, fill: impl FnOnce(&mut Self) -> Result<()>) -> Grid {
        let mut sheet = Self::default();
        let mut grid = fill(&mut sheet).and_then(|()| sheet.into_grid()).unwrap_or_else(|error| {
            let mut grid = Grid::new(None);
            grid.fault = Some(error.context(format_args!("sheet {name:?}")));
            grid
        });
        grid.sheet = Some(name.to_owned());
        grid
    }

    pub(super) fn set(&mut self, at: Position, text: &str) -> Result<()> {
        let start = self.text.len();
        match text.is_ascii() {
            true => self.text += text.trim(),
            false => self.text += decode::plain(text).trim(),
        }
        check::at_most("bytes of text", self.text.len(), limits::BYTES)?;
        if self.text.len() > start {
            self.cells.push((at, start as u32..self.text.len() as u32));
        }
        Ok(())
    }

    /// Sets a block of cells to one text.
    pub(super) fn fill(&mut self, first: Position, last: Position, text: &str) -> Result<()> {
        let count = self.cells.len();
        self.set(first, text)?;
        match self.cells.get(count) {
            Some((_, span)) => self.copy(first, last, span.clone()),
            None => Ok(()),
        }
    }

    fn copy(&mut self, first: Position, last: Position, span: Range<u32>) -> Result<()> {
        let block = (first.0..=last.0).flat_map(|row| (first.1..=last.1).map(move |c| (row, c)));
        for at in block.skip(1) {
            self.copies += 1;
            check::at_most("repeated cells", self.copies, MOST_COPIES)?;
            self.cells.push((at, span.clone()));
        }
        Ok(())
    }

    fn text(&self, span: &Range<u32>) -> &str {
        &self.text[span.start as usize..span.end as usize]
    }

    /// The cells of a row, once sorted.
    fn row(cells: &[(Position, Range<u32>)], row: u32) -> &[(Position, Range<u32>)] {
        let rest = &cells[cells.partition_point(|cell| cell.0.0 < row)..];
        &rest[..rest.partition_point(|cell| cell.0.0 == row)]
    }

    fn into_grid(mut self) -> Result<Grid> {
        self.cells.sort_by_key(|cell| cell.0);
        self.check_formulas()?;
        self.continue_percent()?;
        self.spread_merges()?;

        let used: BTreeSet<u32> = self.cells.iter().map(|cell| cell.0.1).collect();
        let mut grid = Grid::new(None);
        for column in used {
            let next = grid.column_numbers.last().map_or(0, |last| last + 1);
            let from = if column - next > WIDEST_GAP { column - 1 } else { next };
            grid.column_numbers.extend(from..=column);
        }
        for row in self.cells.chunk_by(|a, b| a.0.0 == b.0.0) {
            let mut texts = Vec::new();
            for ((_, column), span) in row {
                texts.resize(grid.column_numbers.partition_point(|other| other < column), "");
                texts.push(self.text(span));
            }
            grid.push_row(row[0].0.0 as usize + 1, texts.into_iter())?;
        }
        Ok(grid)
    }

    /// A formula without a value would pass for a gap. Only totals and derived columns can be
    /// done without.
    fn check_formulas(&self) -> Result<()> {
        let is_total = |row| {
            Self::row(&self.cells, row).first().is_some_and(|cell| is_summary(self.text(&cell.1)))
        };
        let mut derived = BTreeMap::new();
        let is_needed = |at: &&Position| {
            !is_total(at.0) && !*derived.entry(at.1).or_insert_with(|| self.is_derived(**at))
        };
        let needed: Vec<_> = self.uncomputed.iter().filter(is_needed).collect();
        if needed.is_empty() {
            return Ok(());
        }
        let mut names: Vec<_> = needed.iter().take(MOST_NAMED).map(|&&at| address(at)).collect();
        if needed.len() > MOST_NAMED {
            names.push(format!("and {} more", needed.len() - MOST_NAMED));
        }
        Err(Error::invalid_input(format!(
            "the formulas in {} have no stored value; open the workbook in a spreadsheet and save it",
            names.join(", ")
        )))
    }

    /// Whether the headers above a cell show that its column is never read: they say so, or name
    /// no maturity in a row where earlier ones do.
    fn is_derived(&self, (row, column): Position) -> bool {
        let above = self.cells.chunk_by(|a, b| a.0.0 == b.0.0).take(HEADER_ROWS);
        let (mut is_derived, mut is_term) = (false, false);
        for cells in above.take_while(|cells| cells[0].0.0 < row) {
            let Ok(own) = cells.binary_search_by_key(&column, |cell| cell.0.1) else { continue };
            let label = self.text(&cells[own].1);
            if own == 0 || !label.contains(char::is_alphabetic) {
                continue;
            }
            let names_term = |text: &str| maturity::named_in(text).is_some();
            let terms = cells[..own].iter().filter(|cell| names_term(self.text(&cell.1)));
            is_derived |= mentions(&words(label), DERIVED) || terms.take(2).count() > 1;
            is_term |= names_term(label) && !mentions(&words(label), DERIVED);
        }
        is_derived && !is_term
    }

    /// Shows as percent the fractions that were added to a column of them without its format.
    fn continue_percent(&mut self) -> Result<()> {
        let mut last_percent = BTreeMap::new();
        for index in 0..self.cells.len() {
            let (at, span) = self.cells[index].clone();
            let text = self.text(&span);
            if let Some(percent) = text.strip_suffix('%').and_then(|text| text.parse::<f64>().ok())
            {
                last_percent.insert(at.1, percent);
            } else if let Some(&above) = last_percent.get(&at.1) {
                let Ok(value) = text.parse::<f64>() else {
                    if !number::is_missing(text) {
                        last_percent.remove(&at.1);
                    }
                    continue;
                };
                if (100.0 * value - above).abs() < (value - above).abs() {
                    self.set(at, &Format::Percent.show(value))?;
                    self.cells.swap_remove(index);
                    last_percent.insert(at.1, 100.0 * value);
                }
            }
        }
        Ok(())
    }

    /// Gives a merged label to each cell that it covers. A title labels no column, and a number
    /// must not count twice.
    fn spread_merges(&mut self) -> Result<()> {
        let count = self.cells.len();
        let columns = || self.cells.iter().map(|cell| cell.0.1);
        let (Some(left), Some(right)) = (columns().min(), columns().max()) else { return Ok(()) };
        let bottom = self.cells[count - 1].0.0;
        for (first, last) in std::mem::take(&mut self.merges) {
            let row = Self::row(&self.cells[..count], first.0);
            let Ok(index) = row.binary_search_by_key(&first, |cell| cell.0) else { continue };
            let (span, is_title) = (row[index].1.clone(), row.len() == 1 && first.1 == left);
            if !is_title && number::parse(self.text(&span), None).is_none() {
                self.copy(first, (last.0.min(bottom), last.1.min(right)), span)?;
            }
        }
        self.cells.sort_by_key(|cell| cell.0);
        self.cells.dedup_by_key(|cell| cell.0);
        Ok(())
    }
}

/// A cell's name, such as C2.
fn address((row, column): Position) -> String {
    let places = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
    let letters = places.map(|rest| char::from(b'A' + (rest % 26) as u8));
    letters.fold((u64::from(row) + 1).to_string(), |name, letter| format!("{letter}{name}"))
}
