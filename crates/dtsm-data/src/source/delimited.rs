use dtsm_core::{Error, Result};

use crate::cell::{date, maturity, number};
use crate::grid::Grid;

/// The bytes at the head of a file from which its separator is chosen.
const SAMPLE: usize = 1 << 15;

/// Splits text into cells, at whichever separator leaves the most of it readable.
pub(super) fn split(text: &str) -> Result<Grid> {
    let hint = text.trim_start_matches('"').as_bytes();
    if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator @ ..0x80, ..] = *hint {
        return split_at(&text[text.find(['\r', '\n']).unwrap_or(text.len())..], separator);
    }
    let mut head = text;
    for size in [SAMPLE / 8, 2 * SAMPLE] {
        let end = text.bytes().skip(size).position(|byte| byte == b'\n' || byte == b'\r');
        head = end.map_or(text, |end| &text[..size + end]);
        let score = |separator| match split_at(head, separator) {
            Err(error) if error.kind() == dtsm_core::ErrorKind::LimitExceeded => Err(error),
            grid => Ok((grid.map_or(0, |grid| readable(&grid)), separator)),
        };
        let scores =
            [b',', b'|', b';', b'\t'].into_iter().map(score).collect::<Result<Vec<_>>>()?;
        let (best, separator) = scores.into_iter().max_by_key(|pair| pair.0).unwrap_or_default();
        let spaces = readable(&split_at_spaces(head)?);
        // A long preamble can fill the first sample.
        if best.max(spaces) > 400 || head.len() == text.len() || size > SAMPLE {
            return if spaces > 2 * best {
                split_at_spaces(text)
            } else {
                split_at(text, separator)
            };
        }
    }
    split_at(head, b',')
}

/// The characters in cells that are values, in rows of more than one cell.
fn readable(grid: &Grid) -> usize {
    let is_value = |cell: &&str| {
        number::parse(cell, None).is_some()
            || date::parse(cell).is_some()
            || maturity::parse_maturity(cell).is_ok()
    };
    let row = |row: usize| grid.row(row).filter(is_value).map(str::len).sum::<usize>();
    (0..grid.rows()).filter(|&row| grid.width(row) > 1).map(row).sum()
}

fn split_at(text: &str, separator: u8) -> Result<Grid> {
    if separator == b' ' {
        return split_at_spaces(text);
    }
    let mut builder = csv::ReaderBuilder::new();
    let mut reader =
        builder.has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes());
    let (mut grid, mut record) = (Grid::new(Some(separator)), csv::StringRecord::new());
    let (mut line, mut counted) = (1, 0);
    while reader
        .read_record(&mut record)
        .map_err(|error| Error::invalid_input(error.to_string()))?
    {
        // The reader's own count knows only of line feeds, and stops short of blank lines.
        let from = record.position().map_or(counted, |position| position.byte() as usize);
        let start = from
            + text.as_bytes()[from..]
                .iter()
                .take_while(|byte| matches!(byte, b'\r' | b'\n'))
                .count();
        line += line_ends(&text.as_bytes()[counted..start]);
        counted = start;
        // A quote that is never closed would swallow the rows after it.
        if record.as_slice().len() > 200
            && record.iter().any(|cell| line_ends(cell.as_bytes()) > 20)
        {
            return Err(Error::invalid_input(format!(
                "line {line}: a quotation mark is not closed"
            )));
        }
        grid.push_row(
            line,
            record.iter().map(|cell| cell.trim().trim_start_matches('=').trim_matches('"')),
        )?;
    }
    Ok(grid)
}

fn line_ends(bytes: &[u8]) -> usize {
    let count = |end: u8| bytes.iter().filter(|&&byte| byte == end).count();
    count(b'\n').max(count(b'\r'))
}

fn split_at_spaces(text: &str) -> Result<Grid> {
    let mut grid = Grid::new(Some(b' '));
    let lines = text.lines().flat_map(|line| line.split('\r'));
    for (number, mut rest) in (1..).zip(lines) {
        let cells = std::iter::from_fn(|| {
            rest = rest.trim_start();
            let (cell, later) = match rest.strip_prefix('"') {
                Some(quoted) => quoted.split_once('"').unwrap_or((quoted, "")),
                None if rest.is_empty() => return None,
                None => rest.split_at(cell_length(rest)),
            };
            rest = later;
            Some(cell)
        });
        grid.push_row(number, cells)?;
    }
    Ok(grid)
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
