//! Which columns give a bond's price.

use dtsm_core::Result;

use super::fractions;
use super::header::{Header, is_figure};
use super::vocabulary as known;
use crate::cell::number;
use crate::grid::Grid;
use crate::selection;

/// What tables write for a bond that was not priced.
const UNPRICED: [f64; 3] = [0.0, 999.99, 999.999];

/// The columns of prices that are used.
#[derive(Clone, Copy, Default)]
pub(super) struct PriceColumns {
    clean: Option<usize>,
    bid: Option<usize>,
    ask: Option<usize>,
    dirty: Option<usize>,
}

/// One row's prices, as they are written.
#[derive(Clone, Copy)]
pub(super) struct Written([Option<f64>; 4]);

impl Written {
    /// The price, or the middle of the bid and the ask, or whichever of them there is.
    pub(super) fn clean(self) -> Option<f64> {
        let [clean, bid, ask, _] = self.0;
        clean.or(bid.zip(ask).map(|(bid, ask)| (bid + ask) / 2.0)).or(bid).or(ask)
    }

    pub(super) fn dirty(self) -> Option<f64> {
        self.0[3]
    }

    pub(super) fn any(self) -> Option<f64> {
        self.clean().or(self.dirty())
    }

    /// The prices if 32nds follow their points, unless one cannot be read so.
    pub(super) fn in_thirty_seconds(mut self) -> Option<Self> {
        for price in self.0.iter_mut().flatten() {
            *price = fractions::after_the_point(*price)?;
        }
        Some(self)
    }
}

impl PriceColumns {
    pub(super) fn find(header: &Header, wanted: Option<&str>) -> Result<Self> {
        let is_price = |cell: &str| is_figure(cell) && fractions::price(cell) != Some(0.0);
        let [mut clean, mut bid, mut ask, mut dirty] =
            [known::PRICE, known::BID, known::ASK, known::DIRTY]
                .map(|role| header.holding(&role, is_price));
        let labels = |columns: &[usize]| -> Vec<&str> {
            columns.iter().map(|&column| &header.labels[column][..]).collect()
        };
        bid.retain(|column| !dirty.contains(column));
        ask.retain(|column| !dirty.contains(column));
        clean.retain(|column| ![&bid, &ask, &dirty].iter().any(|other| other.contains(column)));

        let all = [&clean[..], &bid, &ask, &dirty].concat();
        let chosen = wanted.map_or(Vec::new(), |text| selection::matching(&labels(&all), text));
        // A selection that no column has may be meant for another file.
        let is_selected = chosen.contains(&true);
        if is_selected {
            for columns in [&mut clean, &mut bid, &mut ask, &mut dirty] {
                columns
                    .retain(|column| all.iter().zip(&chosen).any(|(at, &is)| is && at == column));
            }
        }
        let one = |mut columns: Vec<usize>| {
            let mut prefer = |test: &dyn Fn(usize) -> bool| {
                if columns.iter().any(|&column| test(column)) {
                    columns.retain(|&column| test(column));
                }
            };
            prefer(&|column| !header.says(column, known::SIDE_PRICE));
            for phrases in known::MAIN_PRICE {
                prefer(&|column| header.says(column, phrases));
            }
            let unmet = wanted.filter(|_| !is_selected);
            match columns[..] {
                [] | [_] => Ok(columns.first().copied()),
                _ => selection::only("columns of prices", &labels(&columns), unmet)
                    .map(|index| Some(columns[index])),
            }
        };
        // Columns that only stand in for a missing price are not worth a question.
        let clean = one(clean)?;
        let spare = |columns| one(columns).or_else(|error| clean.map(|_| None).ok_or(error));
        Ok(Self { clean, bid: spare(bid)?, ask: spare(ask)?, dirty: spare(dirty)? })
    }

    /// The columns that give most prices.
    pub(super) fn main(self) -> Vec<usize> {
        match (self.clean, self.bid.or(self.ask)) {
            (None, Some(_)) => self.bid.into_iter().chain(self.ask).collect(),
            _ => self.clean.or(self.dirty).into_iter().collect(),
        }
    }

    pub(super) fn read(self, grid: &Grid, row: usize) -> Result<Written> {
        let mut prices = [None; 4];
        for (price, column) in prices.iter_mut().zip([self.clean, self.bid, self.ask, self.dirty]) {
            *price = figure(grid, row, column)?.filter(|price| !UNPRICED.contains(price));
        }
        Ok(Written(prices))
    }
}

/// The number in a cell, unless it is missing.
pub(super) fn figure(grid: &Grid, row: usize, column: Option<usize>) -> Result<Option<f64>> {
    let column = column.filter(|&column| !number::is_missing(grid.cell(row, column)));
    let read = |column| {
        fractions::price(grid.cell(row, column))
            .ok_or_else(|| grid.error(row, column, "is not a number"))
    };
    column.map(read).transpose()
}
