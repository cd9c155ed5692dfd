use std::collections::BTreeMap;

use dtsm_core::{CashFlows, Date, Error, Result, Setting};
use dtsm_data::{BondOmission, BondRow, LeftOutBond, Price};
use dtsm_estimate::PriceQuote;

use super::conventions::{BondConventions, ROUNDING, has_matured};
use super::outliers::{self, Standing};

/// The steps in which prices are quoted, from 32nds to thousandths of 100.
const TICKS: [f64; 5] = [1.0 / 3200.0, 1.0 / 6400.0, 1e-4, 5e-5, 1e-5];

/// A bond from a list, on its day of settlement.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PricedBond {
    /// Its name.
    pub name: String,
    /// Its payments and its price with accrued interest.
    pub quote: PriceQuote,
    /// Its accrued interest by our schedule.
    pub accrued: f64,
    /// The list's accrued interest, if that differs, as it does after an irregular first coupon
    /// that the list does not describe. The difference is then added to the next coupon.
    pub disputed_accrued: Option<f64>,
    /// Its yield to maturity, compounded at the coupon frequency.
    pub yield_to_maturity: f64,
    /// Its yield as markets quote it, at simple interest in the last period.
    pub street_yield: f64,
}

/// The bonds of a list to which curves can be fitted, and an account of the rest.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PricedList {
    /// The bonds, by the date of their quote.
    pub dates: BTreeMap<Date, Vec<PricedBond>>,
    /// The rows that have matured, have no price, or have an absurd yield.
    pub left_out: Vec<LeftOutBond>,
    /// The bonds that are kept, though their yields stand far from their neighbours'.
    pub outliers: Vec<YieldOutlier>,
}

/// A bond whose yield is far from those of the bonds nearest in maturity.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct YieldOutlier {
    /// Its name.
    pub name: String,
    /// The date of its quote.
    pub date: Date,
    /// Its continuously compounded yield.
    pub own: f64,
    /// The median of its neighbours' yields.
    pub neighbours: f64,
}

impl BondConventions {
    pub(super) fn price(&self, row: &BondRow, price: Price) -> Result<(Date, PricedBond)> {
        let (bond, settlement) = self.bond(row)?;
        let (accrued, cash_flows) = (bond.accrued(settlement)?, bond.cash_flows(settlement)?);
        let disputed_accrued = row.accrued.filter(|theirs| (theirs - accrued).abs() >= ROUNDING);
        let dirty = match price {
            Price::Clean(clean) => clean + row.accrued.unwrap_or(accrued),
            Price::Dirty(dirty) => dirty,
            other => return Err(Error::invalid_input(format!("{other:?} is no amount of money"))),
        };
        let extra = disputed_accrued.map_or(0.0, |theirs| theirs - accrued);
        let mut payments: Vec<(f64, f64)> =
            cash_flows.payments().iter().map(|part| (part.maturity, part.amount)).collect();
        payments[0].1 = (payments[0].1 + extra).max(0.0);
        let (quote, yield_to_maturity) = (
            PriceQuote::new(CashFlows::new(payments)?, dirty)?,
            bond.yield_to_maturity(settlement, dirty - extra)?,
        );
        let street_yield = match cash_flows.payments() {
            [_] => bond.street_yield(settlement, dirty - extra)?,
            _ => yield_to_maturity,
        };
        Ok((
            row.date.unwrap_or(settlement),
            PricedBond {
                name: row.name.clone(),
                quote,
                accrued,
                disputed_accrued,
                yield_to_maturity,
                street_yield,
            },
        ))
    }

    /// The rows that have a price, each beside its bond, by the date of their quote.
    fn by_date<'a>(
        &self,
        rows: impl Iterator<Item = &'a BondRow>,
    ) -> Result<BTreeMap<Date, Vec<(&'a BondRow, PricedBond)>>> {
        let mut dates = BTreeMap::<Date, Vec<_>>::new();
        for (row, price) in rows.filter_map(|row| Some((row, row.price?))) {
            let (date, bond) = self.price(row, price).map_err(|error| error.context(&row.name))?;
            dates.entry(date).or_default().push((row, bond));
        }
        dtsm_core::check::at_least("bonds with a price", dates.len(), 1)?;
        if dates.len() > 1 && self.settlement.is_some() {
            return Err(Error::invalid_input("quotes of several dates cannot settle on one")
                .settled_by(Setting::SettlementDays));
        }
        dates.values_mut().for_each(|bonds| mark_rounding(bonds));
        Ok(dates)
    }

    /// The bonds that have a price, by the date of their quote. [`priced`](Self::priced) also
    /// screens them.
    ///
    /// # Errors
    /// If none has a price or a date, a bond has matured, or one settlement date is set for
    /// quotes of several dates. The message names the bond.
    pub fn prices(&self, rows: &[BondRow]) -> Result<BTreeMap<Date, Vec<PricedBond>>> {
        let dates = self.by_date(rows.iter())?.into_iter();
        Ok(dates
            .map(|(date, bonds)| (date, bonds.into_iter().map(|pair| pair.1).collect()))
            .collect())
    }

    /// As [`prices`](Self::prices), but names and leaves out the bonds that have matured, have no
    /// price or have an absurd yield, and names those whose yield is only suspect.
    ///
    /// # Errors
    /// If no bond is left, none has a date, or one settlement date is set for quotes of several
    /// dates.
    pub fn priced(&self, rows: &[BondRow]) -> Result<PricedList> {
        let (mut list, mut usable) = (PricedList::default(), Vec::new());
        for row in rows {
            if has_matured(row, self.settles(row)?) {
                list.left_out.push(row.left_out(BondOmission::Matured));
            } else if row.price.is_none() {
                list.left_out.push(row.left_out(BondOmission::NoPrice));
            } else {
                usable.push(row);
            }
        }
        if usable.is_empty() && rows.iter().any(|row| row.price.is_some()) {
            return Err(Error::insufficient_data(
                "every bond with a price has matured by its settlement",
            ));
        }
        for (date, bonds) in self.by_date(usable.into_iter())? {
            let points: Vec<_> = bonds
                .iter()
                .map(|(_, bond)| (years(bond), bond.quote.continuous_yield()))
                .collect();
            for ((row, bond), standing) in bonds.into_iter().zip(outliers::standings(&points)) {
                if let Standing::Far { neighbours } = standing {
                    let (name, own) = (bond.name.clone(), bond.quote.continuous_yield());
                    list.outliers.push(YieldOutlier { name, date, own, neighbours });
                }
                match standing {
                    Standing::Absurd => list.left_out.push(row.left_out(BondOmission::AbsurdYield)),
                    _ => list.dates.entry(date).or_default().push(bond),
                }
            }
        }
        Ok(list)
    }
}

fn years(bond: &PricedBond) -> f64 {
    bond.quote.cash_flows().payments().last().map_or(0.0, |last| last.maturity)
}

/// Gives the bonds within a year of maturity, where rounding matters, the step of their prices.
fn mark_rounding(bonds: &mut [(&BondRow, PricedBond)]) {
    let is_short = |bond: &PricedBond| years(bond) < 1.0;
    let fits = |tick: &f64| {
        bonds.iter().filter(|(_, bond)| is_short(bond)).all(|(row, _)| match row.price {
            Some(Price::Clean(price) | Price::Dirty(price)) => {
                (price / tick - (price / tick).round()).abs() < 1e-6
            }
            _ => false,
        })
    };
    let Some(tick) = TICKS.into_iter().find(fits) else { return };
    for (_, bond) in bonds.iter_mut().filter(|(_, bond)| is_short(bond)) {
        bond.quote = bond.quote.clone().rounded_to(tick);
    }
}
