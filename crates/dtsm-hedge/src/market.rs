//! The prices of a market's bonds, date by date.

use std::collections::{BTreeMap, HashSet};

use dtsm_core::{CashFlows, Date, Error, Result, check};

use crate::instrument::Instrument;

/// A bond as it was quoted on one date.
#[derive(Clone, Debug, PartialEq)]
pub struct MarketBond {
    pub(crate) instrument: Instrument,
    pub(crate) price: f64,
    pub(crate) settlement: Date,
    pub(crate) coupon: f64,
}

impl MarketBond {
    /// From its payments, at 365.25 days a year from `settlement`, and its price with accrued
    /// interest, both for a unit of face value. The name must be the same on every date. The rate
    /// of its coupon tells it from bonds of the same maturity.
    ///
    /// # Errors
    /// If the price is not positive and finite, or the coupon is not finite.
    pub fn new(
        name: impl Into<String>,
        coupon: f64,
        settlement: Date,
        cash_flows: CashFlows,
        price: f64,
    ) -> Result<Self> {
        check::positive("a price", price).and(check::finite("a coupon", [&coupon]))?;
        let instrument = Instrument::new(name, cash_flows).with_price(price);
        Ok(Self { instrument, price, settlement, coupon })
    }

    /// The bond, with its price.
    pub fn instrument(&self) -> &Instrument {
        &self.instrument
    }
}

/// A history of bond prices.
///
/// ```
/// use dtsm_hedge::{CashFlows, Date, MarketBond, PriceHistory};
///
/// let today = Date::new(2024, 1, 31)?;
/// let bill = MarketBond::new("bill", 0.0, today, CashFlows::new([(0.5, 1.0)])?, 0.975)?;
/// let prices = PriceHistory::new([(today, bill)])?;
/// assert_eq!(prices.on(today)[0].instrument().price(), Some(0.975));
/// # Ok::<(), dtsm_hedge::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct PriceHistory(BTreeMap<Date, Vec<MarketBond>>);

impl PriceHistory {
    /// From each quote and its date, in any order.
    ///
    /// # Errors
    /// If there is none, or a bond has two on one date.
    pub fn new(quotes: impl IntoIterator<Item = (Date, MarketBond)>) -> Result<Self> {
        let mut dates = BTreeMap::<Date, Vec<MarketBond>>::new();
        quotes.into_iter().for_each(|(date, bond)| dates.entry(date).or_default().push(bond));
        check::at_least("bond prices", dates.len(), 1)?;
        for (date, bonds) in &dates {
            let mut seen = HashSet::new();
            let mut names = bonds.iter().map(|bond| bond.instrument.name());
            if let Some(name) = names.find(|&name| !seen.insert(name)) {
                return Err(Error::invalid_input(format!("{name} has two prices on {date}")));
            }
        }
        Ok(Self(dates))
    }

    /// The dates, ascending.
    pub fn dates(&self) -> impl DoubleEndedIterator<Item = Date> {
        self.0.keys().copied()
    }

    /// The bonds that are priced on a date.
    pub fn on(&self, date: Date) -> &[MarketBond] {
        self.0.get(&date).map_or(&[], Vec::as_slice)
    }

    /// The last date of each month, of those up to `last`.
    pub(crate) fn month_ends(&self, last: Date) -> Vec<Date> {
        let mut ends: Vec<Date> = Vec::new();
        for date in self.dates().take_while(|&date| date <= last) {
            ends.pop_if(|end| date.months_since(*end) == 0);
            ends.push(date);
        }
        ends
    }
}
