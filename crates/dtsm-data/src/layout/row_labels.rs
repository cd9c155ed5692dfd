//! The columns of text that say to which curve a row belongs.

use std::collections::{HashMap, HashSet};

use dtsm_core::Result;

use super::curves::{self, Candidate, Wanted};
use super::is_number;
use super::list::Names;
use super::vocabulary::{IDENTIFIERS, REMARKS};
use crate::cell::{date, mentions};
use crate::grid::Grid;

/// A column with more different texts than this labels rows, not series.
const MOST_LABELS: usize = 20_000;

/// Those of some columns that hold a few texts or identifiers, and no remarks.
pub(crate) fn label_columns(
    grid: &Grid,
    rows: &[usize],
    names: &Names,
    columns: impl Iterator<Item = usize>,
) -> Vec<usize> {
    let is_label = |&column: &usize| {
        let is_identifier = mentions(names.words(column), IDENTIFIERS);
        let is_text =
            |cell: &str| (is_identifier || !is_number(cell)) && date::parse(cell).is_none();
        let mut seen = HashSet::new();
        let mut cells =
            rows.iter().map(|&row| grid.cell(row, column)).filter(|&cell| seen.insert(cell));
        !mentions(names.words(column), REMARKS)
            && cells.by_ref().take(MOST_LABELS).all(is_text)
            && cells.next().is_none()
    };
    columns.filter(is_label).collect()
}

/// The rows of one curve in a wide table.
#[derive(Default)]
pub(crate) struct CurveRows<'a> {
    pub(crate) rows: Vec<usize>,
    /// The labels that they all have.
    pub(crate) labels: Vec<&'a str>,
    pub(crate) selected: bool,
}

/// Where a wide table gives a date a row for each curve, the rows of the one that is meant.
/// `others` are the columns that have no maturity.
pub(crate) fn curve_rows<'a>(
    grid: &'a Grid,
    rows: &[usize],
    key: usize,
    others: &[usize],
    wanted: Wanted,
) -> Result<CurveRows<'a>> {
    let all = || CurveRows { rows: rows.to_vec(), ..CurveRows::default() };
    if others.is_empty() {
        return Ok(all());
    }
    let columns = label_columns(grid, rows, &Names::above(grid, rows[0]), others.iter().copied());
    let (mut known, mut candidates, mut dates) = (HashMap::new(), Vec::new(), Vec::new());
    let mut owners = Vec::with_capacity(rows.len());
    for &row in rows {
        let cells: Vec<&str> = columns.iter().map(|&column| grid.cell(row, column)).collect();
        let owner = *known.entry(cells).or_insert_with_key(|cells| {
            candidates.push(Candidate::new(0.0, cells.clone()).with_identifiers());
            dates.push(HashSet::new());
            candidates.len() - 1
        });
        dates[owner].insert(grid.cell(row, key));
        owners.push(owner);
    }
    // Texts that never share a date are remarks on one curve.
    let distinct = dates.iter().flatten().collect::<HashSet<_>>().len();
    if candidates.len() > 1 && distinct == dates.iter().map(HashSet::len).sum::<usize>() {
        return Ok(all());
    }
    let choice = curves::choose(&candidates, wanted, |a, b| !dates[a].is_disjoint(&dates[b]))?;
    let mut labels = candidates[choice.kept[0]].cells.clone();
    labels.retain(|cell| choice.kept.iter().all(|&index| candidates[index].cells.contains(cell)));
    let kept =
        rows.iter().zip(owners).filter(|(_, owner)| choice.kept.binary_search(owner).is_ok());
    Ok(CurveRows { rows: kept.map(|(&row, _)| row).collect(), labels, selected: choice.selected })
}
