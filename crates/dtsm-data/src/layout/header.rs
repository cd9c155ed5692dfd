//! The maturities that a table's headers give its columns.

use std::collections::{HashMap, HashSet};

use dtsm_core::{Result, Setting, check};

use crate::ambiguous;
use crate::cell::{maturity, number};
use crate::grid::Grid;

/// The rows above the data in which headers are sought.
const HEADER_ROWS: usize = 60;

/// The words for a maturity.
pub(crate) const MATURITY: &str = "maturit*|tenor*|term|ttm|tau|laufzeit*|restlaufzeit*|fälligkeit|échéance*|echeance*|plazo|vencimiento|scadenza|looptijd|löptid|prazo|年限|期間|残存|満期|期限|만기";

/// The rows of headers above some data.
pub(crate) struct Headers<'a> {
    grid: &'a Grid,
    rows: Vec<usize>,
    /// The rows that each explain one code of the nearest header, by that code.
    legend: HashMap<&'a str, usize>,
    /// The cells by which the last row is short, for having no name for the dates.
    shift: usize,
}

impl<'a> Headers<'a> {
    pub(crate) fn above(grid: &'a Grid, first: usize, key: usize) -> Self {
        let unnamed = |row: usize| {
            key == 0
                && grid.width(row) + 1 == grid.width(first)
                && maturity::parse_maturity(grid.cell(row, 0)).is_ok()
        };
        let shift = usize::from(first.checked_sub(1).is_some_and(unnamed));
        let nearest = first.saturating_sub(1);
        let is_code = |text: &&str| text.contains(char::is_alphabetic);
        let codes: HashSet<&str> = grid.row(nearest).skip(key + 1).filter(is_code).collect();
        let explains = |row: usize| row < nearest && codes.contains(grid.cell(row, 0));
        let legend = (0..nearest).filter(|&row| explains(row)).map(|row| (grid.cell(row, 0), row));
        let rows = (first.saturating_sub(HEADER_ROWS)..first).filter(|&row| !explains(row));
        Self { grid, rows: rows.collect(), legend: legend.collect(), shift }
    }

    /// What a legend above the table says of a column's code.
    fn explanations(&self, column: usize) -> impl Iterator<Item = &'a str> + use<'a> {
        let (grid, code) = (self.grid, self.rows.last().map(|&row| self.cell(row, column)));
        let row = code.and_then(|code| self.legend.get(code).copied());
        row.into_iter().flat_map(move |row| grid.row(row).skip(1))
    }

    pub(crate) fn cell(&self, row: usize, column: usize) -> &'a str {
        let shift = if self.rows.last() == Some(&row) { self.shift } else { 0 };
        column.checked_sub(shift).map_or("", |column| self.grid.cell(row, column))
    }

    /// The width of the widest row. Where spaces separate, a title's words would count as cells,
    /// so there it is the nearest row that names a maturity.
    pub(crate) fn width(&self) -> usize {
        let width = |row| self.grid.width(row) + self.shift;
        let is_named =
            |&row: &usize| self.grid.row(row).any(|cell| maturity::parse_maturity(cell).is_ok());
        let nearest =
            self.rows.iter().copied().rfind(is_named).filter(|_| self.grid.separator == Some(b' '));
        nearest.map(width).or(self.rows.iter().copied().map(width).max()).unwrap_or(0)
    }

    /// A column's own headers, nearest first: those in rows that label most of `columns`.
    pub(crate) fn labels(&self, columns: &[usize]) -> Vec<Vec<&'a str>> {
        let filled = |row: usize| {
            columns.iter().filter(|&&column| !self.cell(row, column).is_empty()).count()
        };
        let rows: Vec<usize> = self
            .rows
            .iter()
            .copied()
            .rev()
            .filter(|&row| 2 * filled(row) > columns.len())
            .collect();
        let own = |column| rows.iter().map(move |&row| self.cell(row, column));
        columns
            .iter()
            .map(|&column| own(column).chain(self.explanations(column)).collect())
            .collect()
    }

    /// The maturity of each of `columns`, from the row that names the most.
    pub(crate) fn maturities(&self, columns: &[usize], key: usize) -> Result<Vec<Option<f64>>> {
        let named = |row: usize| {
            let found: Vec<_> =
                columns.iter().map(|&column| maturity::named_in(self.cell(row, column))).collect();
            let merit: usize =
                found.iter().flatten().map(|named| 2 + usize::from(named.plain)).sum();
            (
                merit,
                row,
                found.into_iter().map(|named| named.map(|named| named.years)).collect::<Vec<_>>(),
            )
        };
        let bare = |row: usize| {
            let found: Vec<_> =
                columns.iter().map(|&column| number::parse(self.cell(row, column), None)).collect();
            let mut sorted: Vec<f64> = found.iter().flatten().copied().collect();
            sorted.sort_by(f64::total_cmp);
            let count = sorted.len();
            sorted.dedup();
            // A row of ones is a multiplier, and a row of yields would repeat no less rarely.
            let labelled = maturity::unit_named_in(self.cell(row, key)).is_some();
            (
                if 2 * sorted.len() > count { 3 * count + usize::from(labelled) } else { 0 },
                row,
                found,
            )
        };
        let best = |rows: &mut dyn Iterator<Item = (usize, usize, Vec<Option<f64>>)>| {
            rows.max_by_key(|row| row.0).unwrap_or_default()
        };
        let (named, bare) = (
            best(&mut self.rows.iter().copied().map(named)),
            best(&mut self.rows.iter().copied().map(bare)),
        );
        let (row, mut found) = if named.0 + 1 >= bare.0 || bare.0 == 0 {
            (named.1, named.2)
        } else {
            (bare.1, self.in_years(bare.1, key, bare.2)?)
        };
        found.resize(columns.len(), None);
        for (&column, found) in columns.iter().zip(&mut found).filter(|_| !self.rows.is_empty()) {
            let text = self.cell(row, column);
            // A row may mix "6m" with bare years, and a sign makes a label negative.
            *found = found
                .or_else(|| maturity::parse_maturity(text).ok().filter(|_| named.0 + bare.0 > 0))
                .or_else(|| Some(self.explanations(column).find_map(maturity::named_in)?.years));
            if let Some(years) = found {
                let signed = if text.starts_with('-') { -years.abs() } else { *years };
                check::years("a maturity", signed)
                    .map_err(|error| error.context(self.grid.place(row, column)))?;
            }
        }
        Ok(found)
    }

    fn in_years(
        &self,
        row: usize,
        key: usize,
        numbers: Vec<Option<f64>>,
    ) -> Result<Vec<Option<f64>>> {
        let others =
            self.rows.iter().copied().rev().flat_map(|row| self.grid.row(row)).filter(|text| {
                crate::cell::mentions(&crate::cell::words(text), MATURITY)
                    || maturity::is_unit(text)
            });
        let unit =
            [self.cell(row, key)].into_iter().chain(others).find_map(maturity::unit_named_in);
        let per_year = unit
            .map_or_else(|| guess_unit(numbers.iter().flatten().copied()), Ok)
            .map_err(|error| error.settled_by(Setting::Columns))?;
        Ok(numbers.into_iter().map(|number| number.map(|number| snap(number / per_year))).collect())
    }
}

/// Rounds 0.0833 years to a month.
pub(crate) fn snap(years: f64) -> f64 {
    let months = (years * 12.0).round();
    if months > 0.0 && (years * 12.0 - months).abs() < 1e-3 { months / 12.0 } else { years }
}

/// How many of the unit of some bare maturities make a year.
pub(crate) fn guess_unit(numbers: impl Iterator<Item = f64>) -> Result<f64> {
    let numbers: Vec<f64> = numbers.collect();
    let (least, most) = numbers
        .iter()
        .fold((f64::INFINITY, 0.0_f64), |(least, most), &x| (least.min(x), most.max(x)));
    let quarterly_above = |from: f64| numbers.iter().all(|&x| x <= from || x % 3.0 == 0.0);
    let whole = numbers.iter().all(|x| x.fract() == 0.0);
    // Months beyond two years come in whole years, and seldom without the first or the second.
    let is_unlike_months = numbers.iter().filter(|&&x| x > 24.0 && x % 12.0 != 0.0).count() > 1
        && !numbers.contains(&12.0)
        && !numbers.contains(&24.0);
    let could_be_days = whole
        && (most > 1200.0
            || most >= 180.0 && is_unlike_months
            || least >= 28.0 && most >= 90.0 && numbers.iter().any(|x| x % 12.0 != 0.0));
    let could_be_months = whole && quarterly_above(2.0) && numbers.contains(&6.0) && most >= 12.0;
    match most {
        _ if could_be_days => Err(ambiguous(format!(
            "the maturities {least} to {most} have no unit, and may be days"
        ))),
        // Insurers' curves have every year to 150, and monthly ones end on a whole year.
        100.001..=150.0 if whole && most % 12.0 != 0.0 => {
            Err(ambiguous(format!("the maturities {least} to {most} may be months or years")))
        }
        100.001.. => Ok(12.0),
        36.0.. if whole && quarterly_above(12.0) => Ok(12.0),
        _ if could_be_months => {
            Err(ambiguous(format!("the maturities {least} to {most} may be months or years")))
        }
        _ => Ok(1.0),
    }
}
