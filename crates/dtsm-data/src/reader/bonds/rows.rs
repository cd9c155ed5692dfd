//! Which rows of a list are fixed-coupon bonds, and what the others are.

use std::collections::HashMap;

use dtsm_core::Result;

use super::header::{Header, is_date, is_due, is_figure};
use super::list::BondOmission;
use super::vocabulary as known;
use crate::cell::{mentions, number, words};

/// What the text of a row says of its security.
#[derive(Clone, Copy, Default)]
struct Described {
    omission: Option<BondOmission>,
    is_security: bool,
    is_other: bool,
}

/// Each row that has figures, with the reason if it is left out. Rows without any are headings or
/// notes. `figures` are the columns of coupons, prices and amounts.
pub(super) fn sort(
    header: &Header,
    due: usize,
    figures: &[usize],
    is_holdings: bool,
) -> Result<Vec<(usize, Option<BondOmission>)>> {
    let grid = header.grid;
    let kinds = header.named(&known::KIND);
    // A name under a merged header runs on into a column without one.
    let unnamed = (0..header.labels.len()).filter(|&at| at == 0 || header.labels[at].is_empty());
    let texts = [
        header.named(&known::NAME),
        header.named(&known::COUPON),
        kinds.clone(),
        unnamed.collect(),
    ]
    .concat();
    let coupon = header.coupon();
    let indexation = header.named(&known::INDEXATION);
    let call = header.dates(&known::CALL).filter(|_| !is_holdings);
    // A history repeats its names on every date.
    let mut seen = HashMap::<&str, Described>::new();
    let mut describe = |row: usize, columns: &[usize]| {
        let cells = columns.iter().map(|&column| grid.cell(row, column));
        cells.filter(|cell| cell.contains(char::is_alphabetic)).fold(
            Described::default(),
            |all, cell| {
                let one = *seen.entry(cell).or_insert_with(|| {
                    // A code's letters spell nothing.
                    let words = if is_code(cell) { String::new() } else { words(cell) };
                    Described {
                        omission: known::omission(&words),
                        is_security: mentions(&words, known::SECURITIES),
                        is_other: mentions(&words, known::NOT_A_BOND),
                    }
                });
                Described {
                    omission: all.omission.or(one.omission),
                    is_security: all.is_security || one.is_security,
                    is_other: all.is_other || one.is_other,
                }
            },
        )
    };

    let (mut rows, mut section) = (Vec::new(), None);
    for row in header.first()..grid.rows() {
        let cell = grid.cell(row, due);
        let is_due = is_due(cell);
        let is_alone = grid.row(row).filter(|cell| !cell.is_empty()).nth(1).is_none();
        let has_figures = figures.iter().any(|&column| is_figure(grid.cell(row, column)));
        let is_entry = has_figures || is_holdings && grid.row(row).any(is_figure);
        if !is_due && (is_alone || !is_entry) {
            let first = grid.row(row).find(|cell| !cell.is_empty()).unwrap_or_default();
            section = heading(first).unwrap_or(section);
            continue;
        }
        let described = describe(row, &texts);
        let is_indexed = indexation.iter().any(|&column| is_set(grid.cell(row, column)));
        let is_callable =
            call.is_some_and(|at| is_date(grid.cell(row, at)) && grid.cell(row, at) != cell);
        let omission = described.omission.or(is_indexed.then_some(BondOmission::InflationLinked));
        let pays_nothing = || {
            coupon.is_some_and(|at| {
                number::parse(grid.cell(row, at), None).is_none_or(|rate| rate == 0.0)
            })
        };
        // An issuer may be called Total, so a name alone makes no cash of a row that pays.
        let is_other = described.is_other
            && !described.is_security
            && (describe(row, &kinds).is_other || is_holdings && pays_nothing());
        let omission = match omission.or(section) {
            _ if !is_due && (described.is_other || describe(row, &[due]).is_other) => {
                Some(BondOmission::NotABond)
            }
            Some(omission) => Some(omission),
            None if is_other => Some(BondOmission::NotABond),
            None if is_due => is_callable.then_some(BondOmission::Callable),
            None if is_holdings && is_blank(cell) || describe(row, &[due]).omission.is_some() => {
                Some(BondOmission::Undated)
            }
            None => return Err(grid.error(row, due, "is not a maturity")),
        };
        rows.push((row, omission));
    }
    Ok(rows)
}

/// Whether a cell is an ISIN, a CUSIP or the like.
fn is_code(cell: &str) -> bool {
    let digits = cell.bytes().filter(u8::is_ascii_digit).count();
    cell.len() >= 7 && digits > 4 && cell.bytes().all(|byte| byte.is_ascii_alphanumeric())
}

pub(super) fn is_blank(cell: &str) -> bool {
    number::is_missing(cell) || !cell.contains(char::is_alphanumeric)
}

/// Whether a cell says yes, or gives a lag or an index ratio.
fn is_set(cell: &str) -> bool {
    !is_blank(cell)
        && !mentions(&words(cell), "no|n|false|nein|non|nominal")
        && number::parse(cell, None)
            .is_none_or(|value| value != 0.0 && (value != 1.0 || cell == "1"))
}

/// What a heading says of the rows below it, if it names a kind of bond.
fn heading(text: &str) -> Option<Option<BondOmission>> {
    /// Anything longer is a note.
    const MOST_WORDS: usize = 10;
    let words = words(text);
    let omission = known::omission(&words);
    let is_heading = words.split_whitespace().count() <= MOST_WORDS
        && !mentions(&words, "exclud*|excl|without|not");
    (is_heading && (omission.is_some() || mentions(&words, known::ORDINARY))).then_some(omission)
}
