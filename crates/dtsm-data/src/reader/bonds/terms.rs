//! A bond's name, coupon and dates.

use std::collections::HashMap;

use dtsm_core::{Date, Result};

use super::fractions;
use super::header::Header;
use super::prices::figure;
use super::row::{BondRow, Redemption};
use super::rows::is_blank;
use super::vocabulary as known;
use crate::cell::date::{self, Calendar, DateOrder};
use crate::cell::{mentions, number, words};
use crate::layout::list;

/// What some tables write for the coupon of a bill.
const NO_COUPON: f64 = 99.999;

/// The columns of a bond's terms.
pub(super) struct Terms<'a> {
    header: &'a Header<'a>,
    due: usize,
    coupon: usize,
    pub(super) coupon_is_in_name: bool,
    name: Option<usize>,
    frequency: Option<usize>,
    quoted_yield: Option<usize>,
    /// The quote's, settlement, issue, and the first and penultimate coupons.
    dates: [Option<usize>; 5],
    calendar: Calendar,
}

impl<'a> Terms<'a> {
    pub(super) fn find(
        header: &'a Header<'a>,
        (due, coupon): (usize, usize),
        rows: &[usize],
        order: Option<DateOrder>,
    ) -> Result<Self> {
        let grid = header.grid;
        let dates = [
            known::QUOTE_DATE,
            known::SETTLEMENT,
            known::ISSUE,
            known::FIRST_COUPON,
            known::PENULTIMATE_COUPON,
        ]
        .map(|role| header.dates(&role).filter(|&column| column != due));
        let cells = dates.into_iter().flatten().chain([due]).flat_map(|column| {
            rows.iter()
                .filter_map(move |&row| Some((row, column, date::parse(grid.cell(row, column))?)))
        });
        // A fund calls all its bonds "TREASURY NOTE", and tells them apart by a code.
        let tells_apart = |column: &usize| {
            let mut seen = HashMap::new();
            rows.iter().all(|&row| {
                let terms = (grid.cell(row, due), grid.cell(row, coupon));
                let name = grid.cell(row, *column);
                name.is_empty() || *seen.entry(name).or_insert(terms) == terms
            })
        };
        Ok(Self {
            header,
            due,
            coupon,
            coupon_is_in_name: header.coupon().is_none(),
            name: header.named(&known::NAME).into_iter().find(tells_apart),
            frequency: header.named(&known::FREQUENCY).first().copied(),
            quoted_yield: header.figures(&known::YIELD),
            dates,
            calendar: Calendar::new(order).settle(grid, cells)?,
        })
    }

    pub(super) fn name(&self, row: usize) -> String {
        let cell = |column| self.header.grid.cell(row, column);
        let named = self.name.map(cell).filter(|name| !is_blank(name));
        let is_text = |cell: &&str| cell.contains(char::is_alphabetic) && !is_blank(cell);
        let other = || self.header.grid.row(row).find(is_text).filter(|_| is_blank(cell(self.due)));
        named
            .or_else(other)
            .map_or_else(|| format!("{} {}", cell(self.coupon), cell(self.due)), str::to_owned)
    }

    fn date(&self, row: usize, column: Option<usize>, calendar: Calendar) -> Result<Option<Date>> {
        let grid = self.header.grid;
        let read = |column| {
            let written = date::parse(grid.cell(row, column))
                .ok_or_else(|| grid.error(row, column, "is not a date"))?;
            calendar.date(grid, row, column, written)
        };
        column.filter(|&column| !is_blank(grid.cell(row, column))).map(read).transpose()
    }

    /// The date of a title such as "Holdings as of Aug 29, 2024".
    pub(super) fn title_date(&self) -> Option<Date> {
        let grid = self.header.grid;
        let is_dating = |&row: &usize| {
            grid.row(row).any(|cell| {
                mentions(&words(cell), "as of|as at|prices for|close of business|data date|valuation date|price date|pricing date|stand|vom")
            })
        };
        (0..self.header.row?).filter(is_dating).find_map(|row| {
            grid.row(row).enumerate().find_map(|(column, cell)| {
                let mut endings = [cell]
                    .into_iter()
                    .chain(cell.match_indices(' ').map(|(at, _)| &cell[at + 1..]));
                let written = endings.find_map(date::parse).filter(|written| !written.numeric)?;
                let calendar =
                    self.calendar.settle(grid, [(row, column, written)].into_iter()).ok()?;
                calendar.date(grid, row, column, written).ok()
            })
        })
    }

    fn coupon(&self, row: usize) -> Result<f64> {
        let grid = self.header.grid;
        let text = grid.cell(row, self.coupon);
        let read =
            if self.coupon_is_in_name { fractions::coupon_in_name } else { fractions::coupon };
        let has_none = || grid.row(row).any(|cell| mentions(&words(cell), known::ZERO_COUPON));
        match read(text).filter(|&coupon| coupon != NO_COUPON && !number::is_missing(text)) {
            Some(coupon) => Ok(coupon),
            None if has_none()
                && (self.coupon_is_in_name
                    || is_blank(text)
                    || read(text).is_some()
                    || text.chars().all(char::is_alphabetic)) =>
            {
                Ok(0.0)
            }
            None => Err(grid.error(row, self.coupon, "is not a coupon")),
        }
    }

    fn frequency(&self, row: usize, coupon: f64) -> Result<Option<u32>> {
        let grid = self.header.grid;
        let Some(column) = self.frequency else { return Ok(None) };
        let text = grid.cell(row, column);
        let count =
            number::parse(text, None).or_else(|| known::frequency(&words(text)).map(f64::from));
        match count {
            Some(count) if [1.0, 2.0, 3.0, 4.0, 6.0, 12.0].contains(&count) => {
                Ok(Some(count as u32))
            }
            _ if coupon == 0.0 && (count == Some(0.0) || is_blank(text)) => Ok(None),
            _ => Err(grid.error(row, column, "is not a number of coupons in a year")),
        }
    }

    /// A row's terms, with its coupon as written and no price.
    pub(super) fn read(&self, row: usize) -> Result<BondRow> {
        let grid = self.header.grid;
        let [quoted, settlement, issue, first_coupon, penultimate] = self.dates;
        let past = |column| self.date(row, column, self.calendar);
        let date = past(quoted)?;
        // A maturity of two digits lies ahead, however far.
        let mut ahead = self.calendar;
        ahead.century_from = date.map_or(2000, |date| (date.year() as u32).saturating_sub(1));
        let redemption = match date::parse(grid.cell(row, self.due)) {
            Some(written) => Redemption::On(ahead.date(grid, row, self.due, written)?),
            None => Redemption::After(
                list::maturities(grid, &[row], self.due, &self.header.words[self.due], false)?[0],
            ),
        };
        let coupon = self.coupon(row)?;
        Ok(BondRow {
            name: self.name(row),
            coupon,
            redemption,
            frequency: self.frequency(row, coupon)?,
            issue: past(issue)?,
            first_coupon: past(first_coupon)?,
            penultimate_coupon: self.date(row, penultimate, ahead)?,
            date,
            settlement: past(settlement)?,
            price: None,
            accrued: None,
            quoted_yield: figure(grid, row, self.quoted_yield)?
                .map(|rate| number::shift(rate, 100.0)),
            face: None,
        })
    }
}
