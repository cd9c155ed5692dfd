//! From the numbers as written to rates, and amounts for each unit of face value.

use dtsm_core::Result;

use super::evidence::{self, Sketch};
use super::faces::{FaceIs, Faces};
use super::header::Header;
use super::list::{BondList, BondReading};
use super::prices::{Written, figure};
use super::row::{BondRow, Price, Redemption};
use super::vocabulary;
use crate::Units;
use crate::cell::number::shift;

/// Decimal prices at this many different whole numbers all look like 32nds once in 10,000 lists.
const PROOF_OF_32NDS: usize = 8;
/// And at this many, too seldom to pass without a word.
const HINT_OF_32NDS: usize = 3;

/// A list whose units are being settled.
pub(super) struct Draft<'a> {
    pub(super) header: &'a Header<'a>,
    pub(super) rows: &'a [usize],
    pub(super) written: Vec<Written>,
    pub(super) list: BondList,
}

impl Draft<'_> {
    pub(super) fn note(&mut self, applies: bool, reading: BondReading) {
        self.list.readings.extend(applies.then_some(reading));
    }

    /// Sets prices and accrued interest for each unit of face value, and the amounts held.
    pub(super) fn set_amounts(&mut self, faces: &Faces) -> Result<FaceIs> {
        let priced: Vec<_> =
            self.rows.iter().zip(&self.written).map(|(&row, prices)| (row, prices.any())).collect();
        let meaning = faces.meaning(&priced);
        // Bills may be quoted as rates, so coupon bonds have the first say.
        let paying = priced.iter().zip(&self.list.bonds).filter(|(_, bond)| bond.coupon > 0.0);
        let of_paying = evidence::median(paying.filter_map(|(row, _)| row.1));
        let common = match of_paying
            .or_else(|| evidence::median(priced.iter().filter_map(|row| row.1)))
        {
            Some(_) if meaning == FaceIs::PricedUnit => faces.face(self.rows[0])?.unwrap_or(100.0),
            Some(typical) => evidence::face_value(typical, of_paying.is_some())?,
            None => 100.0,
        };
        self.note(common != 100.0, BondReading::PricesPer(common));
        let accrued = self.header.figures(&vocabulary::ACCRUED);
        // Two prices in cents do not give the interest between them to the cent.
        let is_fine = |price: f64| (price * 100.0 - (price * 100.0).round()).abs() > 1e-6;
        let has_fine_prices = self.written.iter().any(|prices| prices.dirty().is_some_and(is_fine));
        for ((bond, &row), prices) in self.list.bonds.iter_mut().zip(self.rows).zip(&self.written) {
            let own = if meaning == FaceIs::PricedUnit { faces.face(row)? } else { None };
            let unit = own.unwrap_or(common);
            let [clean, dirty] =
                [prices.clean(), prices.dirty()].map(|price| Some(shift(price?, unit)));
            bond.price = clean.map(Price::Clean).or(dirty.map(Price::Dirty));
            bond.face = faces.held(row, meaning, unit)?;
            let between =
                dirty.zip(clean).filter(|_| has_fine_prices).map(|(dirty, clean)| dirty - clean);
            bond.accrued = figure(self.header.grid, row, accrued)?
                .map(|amount| shift(amount, unit))
                .or(between);
        }
        // Holdings may give the interest on the whole amount, which is then above any coupon.
        let bonds = &mut self.list.bonds;
        if bonds.iter().any(|bond| bond.face.is_some() && bond.accrued > Some(1.0)) {
            for bond in bonds {
                let held = bond.face.filter(|&face| face != 0.0);
                bond.accrued = bond.accrued.zip(held).map(|(amount, face)| amount * common / face);
            }
        }
        Ok(meaning)
    }

    /// The priced bonds of the first date. Without one, the first maturity is taken as a year off.
    fn sketches(&self, price: impl Fn(usize) -> Option<f64>) -> Vec<Sketch> {
        let bonds = &self.list.bonds;
        let dates = bonds.iter().filter_map(|bond| match bond.redemption {
            Redemption::On(date) => Some(date),
            Redemption::After(_) => None,
        });
        let guess = dates.min().and_then(|first| first.add_months(-12).ok());
        let today = bonds[0].date.or(bonds[0].settlement).or(self.list.date).or(guess);
        let sketch = |(index, bond): (usize, &BondRow)| {
            let years = match bond.redemption {
                Redemption::On(date) => date.years_since(today?),
                Redemption::After(years) => years,
            };
            let BondRow { coupon, accrued, quoted_yield, .. } = *bond;
            (bond.date == bonds[0].date && years > 0.0).then_some(Sketch {
                coupon,
                years,
                price: price(index)?,
                accrued,
                quoted_yield,
            })
        };
        bonds.iter().enumerate().filter_map(sketch).collect()
    }

    pub(super) fn scale_coupons(
        &mut self,
        column: usize,
        is_in_name: bool,
        units: Option<Units>,
    ) -> Result<()> {
        let grid = self.header.grid;
        let is_marked = |row: usize| is_in_name || grid.cell(row, column).contains('%');
        let bare = self.list.bonds.iter().zip(self.rows).filter(|(_, row)| !is_marked(**row));
        let largest = bare.map(|(bond, _)| bond.coupon).fold(0.0, f64::max);
        // A sheet's header may say % over cells that hold decimals.
        let says_percent = grid.sheet.is_none()
            && (self.header.labels[column].contains('%')
                || self.header.says(column, "percent|pct")
                || self.rows.iter().any(|&row| is_marked(row)));
        let is_open = largest > 0.0 && largest <= evidence::HIGHEST_DECIMAL_COUPON && !says_percent;
        let is_percent = !is_open
            || match units {
                Some(units) => units != Units::Decimal,
                None => {
                    let amount = |index: usize| {
                        self.list.bonds[index]
                            .price
                            .map(|(Price::Clean(price) | Price::Dirty(price))| price)
                    };
                    evidence::coupons_are_percent(&self.sketches(amount), largest)?
                }
            };
        self.note(
            is_open,
            if is_percent { BondReading::LowCoupons } else { BondReading::DecimalCoupons },
        );
        for (bond, &row) in self.list.bonds.iter_mut().zip(self.rows) {
            bond.coupon =
                shift(bond.coupon, if is_percent || is_marked(row) { 100.0 } else { 1.0 });
        }
        Ok(())
    }

    /// Reads 100.28 as 100 and 28/32, if the header, the yields or the digits show that it is.
    pub(super) fn find_thirty_seconds(&mut self, columns: &[usize]) {
        let grid = self.header.grid;
        let cells =
            || self.rows.iter().flat_map(|&row| columns.iter().map(move |&at| grid.cell(row, at)));
        let is_scaled =
            self.list.readings.iter().any(|reading| matches!(reading, BondReading::PricesPer(_)));
        let other: Option<Vec<Written>> =
            self.written.iter().map(|prices| prices.in_thirty_seconds()).collect();
        let Some(other) =
            other.filter(|_| !is_scaled && cells().any(|cell| cell.contains(['.', ','])))
        else {
            return;
        };
        let [ticks, decimals] = [&other, &self.written]
            .map(|prices| self.sketches(|index| Some(prices[index].clean()? / 100.0)));
        // Prices in tenths are round numbers, of which three in ten pass for 32nds by habit.
        let telling = self
            .written
            .iter()
            .filter_map(|prices| prices.clean())
            .filter(|price| (price * 10.0 - (price * 10.0).round()).abs() > 1e-6);
        let levels =
            telling.map(|price| price as i64).collect::<std::collections::BTreeSet<_>>().len();
        let is_said = columns.iter().any(|&column| self.header.says(column, "32|ticks"));
        let verdict =
            is_said.then_some(true).or_else(|| evidence::first_gives_the_yields(&ticks, &decimals));
        if verdict.unwrap_or(levels >= PROOF_OF_32NDS) {
            self.note(true, BondReading::ThirtySeconds);
            for (bond, prices) in self.list.bonds.iter_mut().zip(other) {
                bond.price =
                    prices.clean().map(|price| Price::Clean(shift(price, 100.0))).or(bond.price);
            }
        } else {
            let is_long =
                |cell: &str| cell.rsplit_once(['.', ',']).is_some_and(|parts| parts.1.len() > 2);
            let is_likely =
                levels >= HINT_OF_32NDS || cells().all(is_long) && self.rows.len() >= HINT_OF_32NDS;
            self.note(verdict.is_none() && is_likely, BondReading::PerhapsThirtySeconds);
        }
    }
}
