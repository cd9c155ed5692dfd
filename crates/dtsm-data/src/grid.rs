use std::fmt::Display;

use dtsm_core::{Error, Result, check};

use crate::limits;

/// A table of text cells, without its empty rows, that knows where in its file each one stood.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grid {
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<u32>,
    /// Each row's line in the file, and where its cells end in `ends`.
    rows: Vec<(u32, u32)>,
    /// The rows that take several lines, each with its last.
    long_rows: Vec<(usize, usize)>,
    columns: usize,
    transposed: bool,
    /// None in a workbook.
    pub(crate) separator: Option<u8>,
    pub(crate) sheet: Option<String>,
    /// The lines of a text file, with any empty ones at its end.
    pub(crate) line_count: usize,
    /// Whether its first line, which is no row, names the separator.
    pub(crate) names_separator: bool,
    /// Why this sheet could not be read.
    pub(crate) fault: Option<Error>,
    /// The days by which its workbook's serial dates start later than the usual ones.
    pub(crate) epoch_shift: i32,
    /// Each column's number in its sheet, from zero, where empty ones may have been closed up.
    pub(crate) column_numbers: Vec<u32>,
    /// In a feed, which has no lines to speak of, the row of the first record.
    pub(crate) first_record: Option<usize>,
}

impl Grid {
    pub(crate) fn new(separator: Option<u8>) -> Self {
        Self { separator, ..Self::default() }
    }

    pub(crate) fn push_row<'a>(
        &mut self,
        line: usize,
        cells: impl Iterator<Item = &'a str>,
    ) -> Result<()> {
        let (first, length) = (self.ends.len(), self.text.len());
        for cell in cells.take(limits::COLUMNS + 1) {
            self.text.push_str(cell);
            self.ends.push(self.text.len() as u32);
        }
        let width = self.ends.len() - first;
        check::at_most("columns", width, limits::COLUMNS)?;
        check::at_most("bytes of text", self.text.len(), limits::BYTES)?;
        check::at_most("cells", self.ends.len(), limits::CELLS)?;
        if self.text.len() == length {
            self.ends.truncate(first);
            return Ok(());
        }
        self.columns = self.columns.max(width);
        self.rows.push((line as u32, self.ends.len() as u32));
        check::at_most("rows", self.rows.len(), limits::ROWS)?;
        check::at_most("cells", self.rows.len().saturating_mul(self.columns), limits::CELLS)
    }

    /// Notes that the row which began on one line, if it was kept, runs on to another.
    pub(crate) fn run_on(&mut self, first: usize, last: usize) {
        if self.rows.last().is_some_and(|row| row.0 as usize == first) {
            self.long_rows.push((self.rows.len() - 1, last));
        }
    }

    /// The lines of a row, as the file has it and not as it may be turned.
    pub(crate) fn lines(&self, row: usize) -> std::ops::RangeInclusive<usize> {
        let first = self.rows[row].0 as usize;
        let long = self.long_rows.binary_search_by_key(&row, |long| long.0);
        first..=long.map_or(first, |index| self.long_rows[index].1)
    }

    pub(crate) fn is_transposed(&self) -> bool {
        self.transposed
    }

    /// Swaps rows and columns.
    pub(crate) fn transpose(&mut self) {
        self.transposed = !self.transposed;
    }

    pub(crate) fn rows(&self) -> usize {
        if self.transposed { self.columns } else { self.rows.len() }
    }

    pub(crate) fn columns(&self) -> usize {
        if self.transposed { self.rows.len() } else { self.columns }
    }

    fn span(&self, row: usize) -> std::ops::Range<usize> {
        row.checked_sub(1).map_or(0, |above| self.rows[above].1 as usize)..self.rows[row].1 as usize
    }

    /// The number of cells that a row was written with.
    pub(crate) fn width(&self, row: usize) -> usize {
        if self.transposed { self.rows.len() } else { self.span(row).len() }
    }

    /// A cell's text, which is empty beyond the end of its row.
    #[inline]
    pub(crate) fn cell(&self, row: usize, column: usize) -> &str {
        let (row, column) = if self.transposed { (column, row) } else { (row, column) };
        let Some(index) = self.span(row).nth(column) else { return "" };
        &self.text[index.checked_sub(1).map_or(0, |before| self.ends[before] as usize)
            ..self.ends[index] as usize]
    }

    pub(crate) fn row(&self, row: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.width(row)).map(move |column| self.cell(row, column))
    }

    /// Where a cell stood, as a person would look for it.
    pub(crate) fn place(&self, row: usize, column: usize) -> String {
        let (row, column) = if self.transposed { (column, row) } else { (row, column) };
        let sheet = self.sheet.as_ref().map_or(String::new(), |sheet| format!("sheet {sheet:?}, "));
        let column = self.column_numbers.get(column).map_or(column, |&number| number as usize);
        if let Some(record) = self.first_record.and_then(|first| row.checked_sub(first)) {
            return format!("record {}, field {}", record + 1, column + 1);
        }
        format!("{sheet}line {}, column {}", self.rows[row].0, column + 1)
    }

    /// An error about a cell: its place, its text and then `problem`.
    pub(crate) fn error(&self, row: usize, column: usize, problem: impl Display) -> Error {
        let text: String = self.cell(row, column).chars().take(60).collect();
        Error::invalid_input(format!("{}: {text:?} {problem}", self.place(row, column)))
    }

    /// Some rows from all over the table, on which to decide what each column holds.
    pub(crate) fn sample_rows(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let rows = self.rows();
        // An odd stride does not fall in step with the maturities of a table in long form.
        (0..rows.min(100)).chain((100..rows).step_by((rows / 100) | 1))
    }
}
