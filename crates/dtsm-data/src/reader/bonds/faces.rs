//! The face value of one bond, and the face amount held.

use dtsm_core::{Error, ErrorKind, Result, Setting};

use super::evidence;
use super::header::Header;
use super::rows::is_blank;
use super::vocabulary as known;
use crate::cell::number::{self, DecimalMark};

/// A price is within this factor of the face value that it is for.
const NEAR_FACE: f64 = 3.0;

/// The columns of face values and quantities.
pub(super) struct Faces<'a> {
    header: &'a Header<'a>,
    face: Option<usize>,
    quantity: Option<usize>,
    mark: Option<DecimalMark>,
}

/// What the face column of a list means.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FaceIs {
    /// The amount held.
    Held,
    /// The value of one bond, with prices in percent of it.
    Unit,
    /// The value of one bond, with prices in money.
    PricedUnit,
}

impl<'a> Faces<'a> {
    pub(super) fn find(header: &'a Header<'a>, mark: Option<DecimalMark>) -> Self {
        let face = header.figures(&known::FACE);
        let quantity = header.figures(&known::QUANTITY).filter(|&column| Some(column) != face);
        let figures = [face, quantity, header.coupon(), header.figures(&known::PRICE)];
        let mut cells = figures.into_iter().flatten().flat_map(|column| header.sample(column));
        let shown = || cells.find_map(|cell| number::parse(cell, None).and(number::evidence(cell)));
        Self { header, face, quantity, mark: mark.or_else(shown) }
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = usize> {
        self.face.into_iter().chain(self.quantity)
    }

    fn amount(&self, row: usize, column: Option<usize>) -> Result<Option<f64>> {
        let grid = self.header.grid;
        let Some(column) = column.filter(|&at| !is_blank(grid.cell(row, at))) else {
            return Ok(None);
        };
        let text = grid.cell(row, column);
        if self.mark.is_none() && grid.sheet.is_none() && text.contains(['.', ',']) {
            let problem =
                grid.error(row, column, "may have a decimal mark or a thousands separator");
            return Err(Error::new(ErrorKind::Ambiguous, problem.to_string())
                .settled_by(Setting::DecimalMark));
        }
        let amount = number::parse(text, self.mark)
            .ok_or_else(|| grid.error(row, column, "is not an amount"))?;
        let units = [(known::MILLIONS, 1e6), (known::THOUSANDS, 1e3)];
        let unit = units.iter().find(|unit| self.header.says(column, unit.0));
        Ok(Some(amount * unit.map_or(1.0, |unit| unit.1)))
    }

    pub(super) fn face(&self, row: usize) -> Result<Option<f64>> {
        self.amount(row, self.face)
    }

    /// Judges the face column by some rows and their prices.
    pub(super) fn meaning(&self, rows: &[(usize, Option<f64>)]) -> FaceIs {
        let face = |row: usize| self.face(row).ok().flatten();
        let ratios = || rows.iter().filter_map(|&(row, price)| Some(price? / face(row)?));
        let is_near = |ratio: f64| (1.0 / NEAR_FACE..NEAR_FACE).contains(&ratio);
        let is_constant =
            rows.len() > 1 && rows.windows(2).all(|pair| face(pair[0].0) == face(pair[1].0));
        let is_named_so =
            self.face.is_some_and(|column| self.header.says(column, known::UNIT_FACE));
        let is_per_hundred = evidence::median(rows.iter().filter_map(|row| row.1))
            .is_none_or(|price| is_near(price / 100.0));
        // Holdings of about 100 are no face values, though they are near the prices.
        let is_hundred = is_constant && face(rows[0].0) == Some(100.0);
        if evidence::median(ratios()).is_some_and(is_near) && (!is_per_hundred || is_hundred) {
            FaceIs::PricedUnit
        } else if is_named_so
            && is_constant
            && (self.quantity.is_some() || face(rows[0].0) <= Some(1000.0))
        {
            FaceIs::Unit
        } else {
            FaceIs::Held
        }
    }

    /// The face amount held in a row, whose price is for a face value of `priced`.
    pub(super) fn held(&self, row: usize, meaning: FaceIs, priced: f64) -> Result<Option<f64>> {
        let (face, quantity) = (self.face(row)?, self.amount(row, self.quantity)?);
        Ok(match meaning {
            // With prices in percent, funds count their bonds in units of money.
            FaceIs::Held => {
                face.or(quantity.map(|count| if priced > 100.0 { count * priced } else { count }))
            }
            FaceIs::Unit | FaceIs::PricedUnit => {
                face.zip(quantity).map(|(face, count)| face * count)
            }
        })
    }
}
