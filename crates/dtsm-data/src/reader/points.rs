use std::fmt;

use dtsm_core::{Convention, Error, RateQuote, Result, check, counted};

use super::{Reader, notes};
use crate::cell::{maturity, mentions, words};
use crate::grid::Grid;
use crate::layout::header::MATURITY;
use crate::layout::labelled::{Entries, Entry, List};
use crate::layout::list::{self, Names};
use crate::layout::vocabulary::PARAMETERS;
use crate::layout::{check_widths, units};
use crate::lines::Lines;
use crate::reading::{Basis, Reading, described};
use crate::{QuoteKind, Source, Units, layout};

/// One curve's rates, as decimals but otherwise as quoted. It prints as one line that says what
/// was read and what was assumed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Points {
    /// The maturities, in the file's order. One may be repeated.
    pub maturities: Vec<f64>,
    /// The rate at each.
    pub rates: Vec<f64>,
    /// The weight of each, if the file has a column of them.
    pub weights: Option<Vec<f64>>,
    /// The class of the longest's convention. [`quotes`](Self::quotes) has that of each.
    pub kind: QuoteKind,
    /// The units in which the file gave them.
    pub units: Units,
    /// What became of each line of the file.
    pub lines: Lines,
    readings: Vec<Reading>,
    notes: Vec<String>,
}

impl Points {
    /// Each rate with its maturity and convention.
    ///
    /// # Errors
    /// If points have been added or removed, or one is no longer finite.
    pub fn quotes(&self) -> Result<Vec<RateQuote>> {
        check::count("maturities", self.maturities.len(), self.readings.len())?;
        check::count("rates", self.rates.len(), self.readings.len())?;
        let points = self.maturities.iter().zip(&self.rates).zip(&self.readings);
        points
            .map(|((&maturity, &rate), own)| RateQuote::new(maturity, rate, own.convention))
            .collect()
    }
}

impl fmt::Display for Points {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = counted(self.rates.len(), "point", "points");
        write!(f, "{count}, {}, in {}", described(&self.readings), self.units)?;
        self.notes.iter().try_for_each(|note| write!(f, ", {note}"))?;
        f.write_str(&Lines::remark(std::slice::from_ref(&self.lines)))
    }
}

/// A single curve, still in its own units.
pub(super) struct SingleCurve {
    pub(super) rates: Entries,
    /// By row of the list.
    pub(super) maturities: Vec<f64>,
    /// By rate.
    weights: Option<Vec<f64>>,
}

impl Reader {
    /// Reads a list of `maturity,yield`. Rows without a yield are left out.
    ///
    /// # Errors
    /// If the file cannot be read, a cell is unreadable, or the units, the convention or the
    /// curve are ambiguous.
    pub fn points(&self, source: impl Into<Source>) -> Result<Points> {
        self.only_table(&source.into(), |grid| self.points_in(grid))
    }

    fn points_in(&self, grid: &mut Grid) -> Result<Points> {
        let SingleCurve { rates, maturities, weights } = self.single_curve(grid)?;
        let Entries { entries, clues, ignored, selected, lines } = rates;
        let maturities: Vec<f64> = entries.iter().map(|entry| maturities[entry.index]).collect();
        let readings: Vec<Reading> = entries.iter().map(|entry| entry.reading).collect();
        self.given.check_used(&readings)?;

        let values = |factors: bool| {
            entries.iter().filter(move |entry| is_factor(entry) == factors).map(|entry| entry.value)
        };
        let of_factors = units::of_factors(values(true), &clues)?;
        let units = match self.units {
            _ if entries.iter().all(is_factor) => of_factors,
            Some(units) => units,
            None => {
                if readings.iter().all(|reading| reading.basis == Basis::Assumed) {
                    units::check_not_factors(
                        maturities.iter().copied().zip(values(false)).collect(),
                        &clues,
                    )?;
                }
                units::detect(values(false), Vec::new(), &clues)?
            }
        };
        let decimal = |entry: &Entry| {
            if is_factor(entry) { of_factors } else { units }.to_decimal(entry.value)
        };
        let longest = (0..entries.len()).max_by(|&a, &b| maturities[a].total_cmp(&maturities[b]));
        let left_out = notes::left_out(&ignored.iter().collect::<Vec<_>>());
        Ok(Points {
            rates: entries.iter().map(decimal).collect(),
            kind: QuoteKind::of(readings[longest.unwrap_or(0)].convention),
            notes: left_out
                .into_iter()
                .chain(notes::unselected(self.selection.as_deref(), selected))
                .collect(),
            maturities,
            weights,
            units,
            readings,
            lines,
        })
    }

    pub(super) fn single_curve(&self, grid: &mut Grid) -> Result<SingleCurve> {
        // A curve may be written along two rows.
        if grid.rows() <= 3 && grid.columns() > 3 && !is_upright(grid) {
            grid.transpose();
        }
        let grid = &*grid;
        let is_data = |&row: &usize| {
            grid.row(row).filter(|cell| is_maturity(cell) || layout::is_number(cell)).count() > 1
        };
        let is_parameter = |row: usize| {
            let label = grid.row(row).find(|cell| !cell.is_empty()).unwrap_or("");
            !label.contains(|c: char| c.is_ascii_digit()) && mentions(&words(label), PARAMETERS)
        };
        let first = (0..grid.rows())
            .find(|row| is_data(row) && !is_parameter(*row))
            .ok_or_else(|| Error::invalid_input("no row has a maturity and a yield"))?;
        let top = (0..first).rfind(|&row| !is_parameter(row)).map_or(0, |header| header + 1);
        let names = Names::above(grid, top);
        let candidates =
            || (0..grid.width(first)).filter(|&column| is_maturity(grid.cell(first, column)));
        let spelt = candidates().find(|&column| !layout::is_number(grid.cell(first, column)));
        let key = spelt.or(names.all(MATURITY).next()).or(candidates().next()).unwrap_or(0);
        let rows = if top < first {
            layout::data_rows(grid, key, "a maturity", is_maturity)?
        } else {
            list::data_rows(grid, key, "a maturity", is_maturity)?
        };
        check_widths(grid, &rows, names.width().unwrap_or(grid.width(rows[0])))?;
        let weighted = names.all("weight*|gewicht*|poids").next();
        // An extrapolated curve runs for up to 150 years, which would otherwise be taken for months.
        let maturities = list::maturities(grid, &rows, key, names.words(key), top == first)?;
        let list = List {
            grid,
            rows: &rows,
            top,
            maturities: &maturities,
            dates: &[],
            key,
            maturity_column: key,
            taken: weighted.as_slice(),
        };
        let mut rates = list.read(self.wanted(), self.given)?;
        // Today's discount factor says nothing of yields.
        rates.entries.retain(|entry| !is_factor(entry) || maturities[entry.index] > 0.0);
        check::at_least("yields", rates.entries.len(), 1)?;
        let weights = weighted.map(|column| {
            rates
                .entries
                .iter()
                .map(|entry| layout::required(grid, rows[entry.index], column))
                .collect()
        });
        Ok(SingleCurve { weights: weights.transpose()?, rates, maturities })
    }
}

fn is_factor(entry: &Entry) -> bool {
    entry.reading.convention == Convention::DiscountFactor
}

fn is_maturity(cell: &str) -> bool {
    maturity::parse_maturity(cell.trim_start_matches('-')).is_ok()
}

/// Whether a short table has names along its top and maturities down its side.
fn is_upright(grid: &Grid) -> bool {
    !grid.row(0).any(is_maturity) && (1..grid.rows()).all(|row| is_maturity(grid.cell(row, 0)))
}
