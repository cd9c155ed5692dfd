use dtsm_core::{Error, Result, check};

use super::Reader;
use crate::cell::maturity;
use crate::grid::Grid;
use crate::layout::header::MATURITY;
use crate::layout::kind::{self, Content};
use crate::layout::list::{self, Names, RATE};
use crate::layout::{check_widths, units};
use crate::{QuoteKind, Source, Units, layout};

/// One curve's rates, as decimals but otherwise as quoted.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Points {
    /// The maturities, in the file's order. One may be repeated.
    pub maturities: Vec<f64>,
    /// The rate at each.
    pub rates: Vec<f64>,
    /// The weight of each, if the file has a column of them.
    pub weights: Option<Vec<f64>>,
    /// Their convention.
    pub kind: QuoteKind,
    /// The units in which the file gave them.
    pub units: Units,
    /// What became of each line of the file.
    pub lines: crate::Lines,
}

impl Reader {
    /// Reads a list of `maturity,yield`. Rows without a yield are left out.
    ///
    /// # Errors
    /// If the file cannot be read, a cell is unreadable, or the units are ambiguous.
    pub fn points(&self, source: impl Into<Source>) -> Result<Points> {
        self.only_table(&source.into(), |grid| self.points_in(grid))
    }

    pub(super) fn points_in(&self, grid: &mut Grid) -> Result<Points> {
        // A curve may be written along two rows.
        if grid.rows() <= 3 && grid.columns() > 3 {
            grid.transpose();
        }
        let is_maturity =
            |cell: &str| maturity::parse_maturity(cell.trim_start_matches('-')).is_ok();
        let is_data = |&row: &usize| {
            grid.row(row).filter(|cell| is_maturity(cell) || layout::is_number(cell)).count() > 1
        };
        let first = (0..grid.rows())
            .find(is_data)
            .ok_or_else(|| Error::invalid_input("no row has a maturity and a yield"))?;
        let names = Names::above(grid, first);
        let candidates =
            || (0..grid.width(first)).filter(|&column| is_maturity(grid.cell(first, column)));
        let spelt = candidates().find(|&column| !layout::is_number(grid.cell(first, column)));
        let key = spelt.or(names.all(MATURITY).next()).or(candidates().next()).unwrap_or(0);
        let rows = list::data_rows(grid, key, "a maturity", is_maturity)?;
        check_widths(grid, &rows, names.width().unwrap_or(grid.width(rows[0])))?;
        let weighted = names.all("weight*|gewicht*|poids").next();
        let column = names.values(
            &rows,
            RATE,
            &[key, weighted.unwrap_or(key)],
            "the yields",
            self.selection.as_deref(),
        )?;

        let (mut marks, mut maturities, mut rates, mut weights) =
            (units::Marks::default(), Vec::new(), Vec::new(), Vec::new());
        for (&row, maturity) in
            rows.iter().zip(list::maturities(grid, &rows, key, names.words(key), true)?)
        {
            if let Some(rate) = layout::rate(grid, row, column, &mut marks)? {
                maturities.push(maturity);
                rates.push(rate);
                weights.extend(
                    weighted.map(|column| layout::required(grid, row, column)).transpose()?,
                );
            }
        }
        check::at_least("yields", rates.len(), 1)?;
        let context = layout::context(grid, &rows);
        let units = self.units.map_or_else(
            || {
                units::detect(
                    rates.iter().copied(),
                    Vec::new(),
                    marks,
                    &context,
                    grid.sheet.is_some(),
                )
            },
            Ok,
        )?;
        let kind = match (self.kind, kind::stated(names.words(column))) {
            (Some(kind), _) | (_, Some(Content::Yields(kind))) => kind,
            (_, Some(Content::Other)) => {
                return Err(layout::not_yields(names.words(column).trim()));
            }
            _ => kind::implied(&context, std::iter::empty()),
        };
        let rates = rates.into_iter().map(|rate| units.to_decimal(rate)).collect();
        let lines =
            crate::Lines::of(grid, key, &rows, |at| layout::is_number(grid.cell(rows[at], column)));
        Ok(Points { lines, maturities, rates, weights: weighted.map(|_| weights), kind, units })
    }
}
