//! The account of a file's lines: each was read, or left out for a reason.

use std::fmt;
use std::ops::RangeInclusive;

use crate::cell::{is_summary, is_value, maturity, number};
use crate::grid::Grid;

/// Why a line of a file was not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum LineOmission {
    /// It is a single text above the data.
    Title,
    /// It labels the columns.
    Header,
    /// It has a date or a maturity, and no value.
    NoValue,
    /// It has numbers, and no date or maturity.
    Unlabelled,
    /// It is a row of data of another curve or kind than the one read.
    NotChosen,
    /// It is a total or an average.
    Total,
    /// It is text among or below the data.
    Note,
    /// It has nothing but separators.
    Empty,
}

impl fmt::Display for LineOmission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Title => "of titles",
            Self::Header => "of headers",
            Self::NoValue => "with no value",
            Self::Unlabelled => "with numbers but no date or maturity",
            Self::NotChosen => "of other data",
            Self::Total => "of totals",
            Self::Note => "of notes",
            Self::Empty => "empty",
        })
    }
}

/// What became of each line of a text file, row of a sheet or record of a feed. It prints as a
/// few words.
///
/// ```
/// use dtsm_data::{LineOmission, Reader, Source};
///
/// let file = Source::bytes("flows.csv", "maturity,amount\n1,100\n2,200\nTotal,300\n");
/// let lines = Reader::new().cash_flow_list(file, None)?.lines;
/// assert_eq!((lines.total(), lines.read(), lines.count(LineOmission::Total)), (4, 2, 1));
/// assert_eq!(lines.to_string(), "2 of 4 lines read (1 of headers, 1 of totals at line 4)");
/// # Ok::<(), dtsm_data::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Lines {
    total: usize,
    read: usize,
    left_out: Vec<(RangeInclusive<usize>, LineOmission)>,
}

impl Lines {
    /// The number of lines.
    pub fn total(&self) -> usize {
        self.total
    }

    /// The number that were read.
    pub fn read(&self) -> usize {
        self.read
    }

    /// The runs of lines that were left out, in order and numbered from 1.
    pub fn left_out(&self) -> impl Iterator<Item = (RangeInclusive<usize>, LineOmission)> {
        self.left_out.iter().cloned()
    }

    /// The number left out for a reason.
    pub fn count(&self, reason: LineOmission) -> usize {
        self.left_out().filter(|run| run.1 == reason).map(|run| run.0.count()).sum()
    }

    /// Whether nothing was left out but titles, headers and empty lines.
    pub fn is_complete(&self) -> bool {
        self.left_out().all(|run| is_frame(run.1))
    }

    /// The words to add to a line that says what was read from some files, if it needs any.
    pub(crate) fn remark(files: &[Self]) -> String {
        if files.iter().all(Self::is_complete) {
            String::new()
        } else {
            format!(", {}", summary(files))
        }
    }

    /// The account of a table whose data are `rows`, ascending, each with a date or maturity in
    /// the column `key`. Those that gave a value pass `has_value`, by their index in `rows`.
    pub(crate) fn of(
        grid: &Grid,
        key: usize,
        rows: &[usize],
        has_value: impl Fn(usize) -> bool,
    ) -> Self {
        let fates = if grid.is_transposed() {
            across(grid, key, rows)
        } else {
            down(grid, key, rows, has_value)
        };
        let mut lines = Self::default();
        if grid.names_separator {
            lines.extend(1, Some(LineOmission::Header));
        }
        for (row, fate) in fates.into_iter().enumerate() {
            let span = grid.lines(row);
            lines.extend(span.start() - 1, Some(LineOmission::Empty));
            lines.extend(*span.end(), fate);
        }
        lines.extend(grid.line_count, Some(LineOmission::Empty));
        lines
    }

    /// Corrects the reason of some lines that were left out by themselves.
    pub(crate) fn recount(&mut self, lines: RangeInclusive<usize>, reason: LineOmission) {
        if let Ok(index) = self.left_out.binary_search_by_key(&lines.start(), |run| run.0.start())
            && self.left_out[index].0 == lines
        {
            self.left_out[index].1 = reason;
        }
    }

    /// Gives one fate to the lines not yet counted, as far as `last`.
    fn extend(&mut self, last: usize, fate: Option<LineOmission>) {
        if last <= self.total {
            return;
        }
        match (fate, self.left_out.last_mut()) {
            (None, _) => self.read += last - self.total,
            (Some(reason), Some((run, same))) if *same == reason && *run.end() == self.total => {
                *run = *run.start()..=last;
            }
            (Some(reason), _) => self.left_out.push((self.total + 1..=last, reason)),
        }
        self.total = last;
    }
}

fn is_frame(reason: LineOmission) -> bool {
    matches!(reason, LineOmission::Title | LineOmission::Header | LineOmission::Empty)
}

fn is_figure(cell: &str) -> bool {
    !number::is_missing(cell) && number::parse(cell, None).is_some()
}

/// Why each row of an upright table was left out, if it was.
fn down(
    grid: &Grid,
    key: usize,
    rows: &[usize],
    has_value: impl Fn(usize) -> bool,
) -> Vec<Option<LineOmission>> {
    let others = |row| grid.row(row).enumerate().filter(|cell| cell.0 != key).map(|cell| cell.1);
    let is_keyed = |row| is_value(grid.cell(row, key));
    // The data begin with the first row that is like them, whether or not it was read.
    let is_like_data = |&row: &usize| {
        is_keyed(row)
            && grid.width(row) > 1
            && !others(row).all(|cell| is_value(cell) && !is_figure(cell))
    };
    // Below a header, a row that begins like data or has a time and a figure is data, though broken.
    let header = (0..grid.rows())
        .find(|&row| grid.row(row).filter(|cell| !cell.is_empty()).nth(1).is_some());
    let is_broken = |row: usize| {
        let is_time = |cell: &str| is_value(cell) && number::parse(cell, None).is_none();
        let is_garbled = |cell: &str| {
            let is_label = || is_value(cell) || maturity::named_in(cell).is_some();
            cell.trim_start_matches(['"', ';']).starts_with(|c: char| c.is_ascii_digit())
                && !is_label()
        };
        header.is_some_and(|header| header < row)
            && (grid.row(row).take(key + 2).any(is_garbled)
                || grid.cell(row, key).starts_with(|c: char| c.is_ascii_digit())
                || grid.row(row).any(is_time) && grid.row(row).any(is_figure))
    };
    let first = rows.first().copied().unwrap_or(grid.rows());
    let mut top = first;
    // A broken row may have fallen into two lines, of which the second looks like nothing.
    while let Some(row) = (top.saturating_sub(2)..top)
        .find(|row| is_broken(*row) || row + 1 == top && is_like_data(row))
    {
        top = row;
    }
    let mut taken = rows.iter().copied().enumerate().peekable();
    let fate = |row: usize| {
        let filled = || grid.row(row).filter(|cell| !cell.is_empty());
        if let Some((index, _)) = taken.next_if(|next| next.1 == row) {
            return (!has_value(index)).then_some(LineOmission::NoValue);
        }
        Some(match others(row).any(is_figure) {
            _ if row < top && filled().nth(1).is_none() => LineOmission::Title,
            _ if row < top => LineOmission::Header,
            _ if (0..top.min(HEADER_ROWS)).any(|header| grid.row(header).eq(grid.row(row))) => {
                LineOmission::Header
            }
            true if is_keyed(row) => LineOmission::NotChosen,
            false if is_keyed(row) => LineOmission::NoValue,
            _ if grid.cell(row, 0).starts_with('#') => LineOmission::Note,
            true if filled().any(is_summary) => LineOmission::Total,
            true => LineOmission::Unlabelled,
            false => LineOmission::Note,
        })
    };
    (0..grid.rows()).map(fate).collect()
}

/// The rows at the top of a table that a later one may repeat.
pub(crate) const HEADER_ROWS: usize = 50;

/// The same for a table that was turned, so that the file's lines are its columns.
fn across(grid: &Grid, key: usize, rows: &[usize]) -> Vec<Option<LineOmission>> {
    let fate = |line: usize| {
        let cells = || rows.iter().map(move |&row| grid.cell(row, line));
        match cells().any(is_figure) {
            _ if line == key => Some(LineOmission::Header),
            true => is_summary(grid.cell(0, line)).then_some(LineOmission::Total),
            false if line < key => Some(LineOmission::Title),
            false if is_value(grid.cell(0, line)) => Some(LineOmission::NoValue),
            false => Some(LineOmission::Note),
        }
    };
    (0..grid.columns()).map(fate).collect()
}

impl fmt::Display for Lines {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&summary(std::slice::from_ref(self)))
    }
}

fn summary(files: &[Lines]) -> String {
    let mut reasons = std::collections::BTreeMap::new();
    for (run, reason) in files.iter().flat_map(Lines::left_out) {
        reasons.entry(reason).or_insert((0, *run.start())).0 += run.end() + 1 - run.start();
    }
    let part = |(reason, (count, first))| match count {
        _ if is_frame(reason) || files.len() > 1 => format!("{count} {reason}"),
        1 => format!("1 {reason} at line {first}"),
        _ => format!("{count} {reason} from line {first}"),
    };
    let parts: Vec<String> = reasons.into_iter().map(part).collect();
    let sum = |of: fn(&Lines) -> usize| files.iter().map(of).sum::<usize>();
    let read = format!("{} of {} lines read", sum(Lines::read), sum(Lines::total));
    if parts.is_empty() { read } else { format!("{read} ({})", parts.join(", ")) }
}
