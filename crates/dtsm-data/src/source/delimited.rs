use dtsm_core::{Error, Result};

use super::spaced;
use crate::cell::{holds_a_row, is_value};
use crate::grid::Grid;

/// The bytes at the head of a file from which its separator is chosen.
const SAMPLE: usize = 1 << 15;

/// Splits text into cells, at whichever separator leaves the most of it readable.
pub(super) fn split(text: &str) -> Result<Grid> {
    let hint = text.trim_start_matches('"').as_bytes();
    if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator @ ..0x80, ..] = *hint {
        let mut grid = split_at(&text[text.find(['\r', '\n']).unwrap_or(text.len())..], separator)?;
        grid.names_separator = true;
        return Ok(grid);
    }
    let mut head = text;
    for size in [SAMPLE / 8, 2 * SAMPLE] {
        let end = text.bytes().skip(size).position(|byte| byte == b'\n' || byte == b'\r');
        head = end.map_or(text, |end| &text[..size + end]);
        // A stray quotation mark must not hide the separator.
        let unquoted = |separator| split_at(&head.replace('"', ""), separator);
        let score = |separator| match split_at(head, separator).or_else(|_| unquoted(separator)) {
            Err(error) if error.kind() == dtsm_core::ErrorKind::LimitExceeded => Err(error),
            grid => Ok((grid.map_or(0, |grid| readable(&grid)), separator)),
        };
        let scores =
            [b',', b'|', b';', b'\t'].into_iter().map(score).collect::<Result<Vec<_>>>()?;
        let (best, separator) = scores.into_iter().max_by_key(|pair| pair.0).unwrap_or_default();
        let spaces = readable(&spaced::split(head)?);
        // A long preamble can fill the first sample.
        if best.max(spaces) > 400 || head.len() == text.len() || size > SAMPLE {
            return if spaces > 2 * best { spaced::split(text) } else { split_at(text, separator) };
        }
    }
    split_at(head, b',')
}

/// The characters in cells that are values, in rows of more than one cell.
fn readable(grid: &Grid) -> usize {
    let row = |row: usize| grid.row(row).filter(|cell| is_value(cell)).map(str::len).sum::<usize>();
    (0..grid.rows()).filter(|&row| grid.width(row) > 1).map(row).sum()
}

fn split_at(text: &str, separator: u8) -> Result<Grid> {
    if separator == b' ' {
        return spaced::split(text);
    }
    let mut builder = csv::ReaderBuilder::new();
    let mut reader =
        builder.has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes());
    let (mut grid, mut record) = (Grid::new(Some(separator)), csv::StringRecord::new());
    let (mut line, mut counted, last_quote) = (1, 0, text.rfind('"'));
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
        // A quotation mark that is not closed on its line would swallow the rows after it.
        let has_lines = |text: &str| text.bytes().any(|byte| matches!(byte, b'\r' | b'\n'));
        let swallows = |cell: &str| has_lines(cell) && holds_a_row(cell, &[separator.into()]);
        let is_long =
            last_quote.is_some_and(|quote| start <= quote) && has_lines(record.as_slice());
        if is_long && record.iter().any(swallows) {
            return Err(Error::invalid_input(format!(
                "line {line}: a quotation mark is not closed"
            )));
        }
        grid.push_row(
            line,
            record.iter().map(|cell| cell.trim().trim_start_matches('=').trim_matches('"')),
        )?;
        if is_long {
            let written = &text.as_bytes()[start..reader.position().byte() as usize];
            grid.run_on(line, line + line_ends(written.trim_ascii_end()));
        }
    }
    grid.line_count =
        line + line_ends(&text.as_bytes()[counted..]) - usize::from(text.ends_with(['\r', '\n']));
    Ok(grid)
}

fn line_ends(bytes: &[u8]) -> usize {
    // Most often these bytes are one row, which needs no count of each kind of end.
    let body = bytes.strip_suffix(b"\r\n").or(bytes.strip_suffix(b"\n"));
    if body.is_some_and(|body| body.iter().fold(true, |plain, &byte| plain & (byte > b'\r'))) {
        return 1;
    }
    let count = |end: u8| bytes.iter().filter(|&&byte| byte == end).count();
    let pairs = || bytes.windows(2).filter(|pair| pair == b"\r\n").count();
    match (count(b'\n'), count(b'\r')) {
        (feeds, 0) => feeds,
        (feeds, returns) => feeds + returns - pairs(),
    }
}
