//! From a list with many dates to the prices on which hedges are tried.

use std::collections::{BTreeMap, HashMap};

use dtsm_core::{Date, Result};
use dtsm_data::BondRow;
use dtsm_hedge::{MarketBond, PriceHistory};

use super::conventions::BondConventions;
use super::priced::{PricedBond, PricedList};

impl BondConventions {
    /// The prices on each month's last date, which are all that a backtest or a bond's noise needs.
    /// Bonds are screened as by [`priced`](Self::priced).
    ///
    /// # Errors
    /// As for [`priced`](Self::priced), or if a bond has two prices on one date.
    pub fn price_history(&self, rows: &[BondRow]) -> Result<PriceHistory> {
        Ok(self.screened_history(rows)?.0)
    }

    /// The same, and the account of those dates' rows.
    #[doc(hidden)]
    pub fn screened_history(&self, rows: &[BondRow]) -> Result<(PriceHistory, PricedList)> {
        let rows = self.at_month_ends(rows)?;
        let list = self.priced(&rows)?;
        let mut terms = HashMap::new();
        for row in &rows {
            terms.insert((self.quoted_on(row)?, &row.name[..]), (row.coupon, self.settles(row)?));
        }
        let quote = |date: Date, PricedBond { name, quote, .. }: &PricedBond| {
            let (coupon, settlement) = terms[&(date, &name[..])];
            let payments = quote.cash_flows().clone();
            let bond = MarketBond::new(name, coupon, settlement, payments, quote.price());
            Ok((date, bond.map_err(|error| error.context(name))?))
        };
        let quotes = list
            .dates
            .iter()
            .flat_map(|(&date, bonds)| bonds.iter().map(move |bond| quote(date, bond)));
        Ok((PriceHistory::new(quotes.collect::<Result<Vec<_>>>()?)?, list))
    }

    fn quoted_on(&self, row: &BondRow) -> Result<Date> {
        row.date.map_or_else(|| self.settles(row), Ok)
    }

    /// The rows of the last date in each month that has a price.
    fn at_month_ends(&self, rows: &[BondRow]) -> Result<Vec<BondRow>> {
        let dates = rows.iter().map(|row| self.quoted_on(row)).collect::<Result<Vec<_>>>()?;
        let mut ends = BTreeMap::new();
        for (_, &date) in rows.iter().zip(&dates).filter(|(row, _)| row.price.is_some()) {
            let end = ends.entry((date.year(), date.month())).or_insert(date);
            *end = date.max(*end);
        }
        let is_end = |date: &Date| ends.get(&(date.year(), date.month())) == Some(date);
        let kept = rows.iter().zip(&dates).filter(|(_, date)| is_end(date));
        Ok(kept.map(|(row, _)| row.clone()).collect())
    }
}
