//! Text whose cells are set apart by spaces.

use dtsm_core::Result;

use crate::cell::{date, is_value, maturity, number};
use crate::grid::Grid;

/// The lines in which the top of the table is sought.
const PREAMBLE: usize = 200;

pub(super) fn split(text: &str) -> Result<Grid> {
    let mut grid = Grid::new(Some(b' '));
    let lines = text.strip_suffix('\r').unwrap_or(text).lines().flat_map(|line| line.split('\r'));
    let counts = |line| (cells(line).count(), cells(line).filter(|cell| is_value(cell)).count());
    let mut counted = lines.clone().take(PREAMBLE).map(counts).enumerate();
    let top = counted.find(|&(_, (width, values))| values > 1 && 2 * values >= width);
    // Above the table, a line of more words than it has columns is a sentence, not a header.
    let is_prose = |index: usize, line| {
        top.is_some_and(|(top, (width, _))| index < top && cells(line).count() > width)
    };
    for (index, line) in lines.enumerate() {
        grid.line_count = index + 1;
        match is_prose(index, line) && 2 * counts(line).1 < counts(line).0 {
            true => grid.push_row(index + 1, [line.trim()].into_iter())?,
            false => grid.push_row(index + 1, cells(line))?,
        }
    }
    Ok(grid)
}

fn cells(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let quoted = rest.strip_prefix('"').and_then(|quoted| quoted.split_once('"'));
        let (cell, later) = match quoted {
            Some(parts) => parts,
            None if rest.is_empty() => return None,
            None => rest.split_at(cell_length(rest)),
        };
        rest = later;
        Some(cell.trim_matches('"'))
    })
}

/// The length of the first word, or of the first few if they make one date, maturity or rate.
fn cell_length(text: &str) -> usize {
    let word_end = |from: usize| {
        let start = text.len() - text[from..].trim_start().len();
        text[start..].find(char::is_whitespace).map_or(text.len(), |length| start + length)
    };
    let one = word_end(0);
    let two = word_end(one);
    let (three, second) = (word_end(two), text[one..two].trim_start());
    let wordy = text[..two].contains(char::is_alphabetic);
    if number::is_missing(second) {
        return one;
    }
    if wordy
        && !number::is_missing(text[two..three].trim_start())
        && date::parse(&text[..three]).is_some()
    {
        return three;
    }
    let joined = second == "%"
        || (wordy || second.contains(':')) && date::parse(&text[..two]).is_some()
        || second.starts_with(char::is_alphabetic)
            && maturity::is_unit(second)
            && number::parse(&text[..one], None).is_some();
    if joined { two } else { one }
}
