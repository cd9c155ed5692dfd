//! The bonds of a market that a hedge may hold.

use std::cmp::Ordering;
use std::fmt;

use dtsm_core::{Date, Result, check, maturity_label};

use crate::instrument::Instrument;
use crate::market::{MarketBond, PriceHistory};

/// A bond stands poorly for a listed maturity that it misses by this share of it and a year besides.
const DISTANT: f64 = 0.2;

/// A bond that stood in for a maturity far from its own, since the market had none nearer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct DistantBond {
    /// The date on which it was chosen.
    pub date: Date,
    /// Its name.
    pub name: String,
    /// The maturity that was asked for.
    pub listed: f64,
    /// Its own.
    pub maturity: f64,
}

impl DistantBond {
    /// The record of a bond that was taken on a date for a listed maturity, if it is far from that.
    pub fn of(bond: &Instrument, listed: f64, date: Date) -> Option<Self> {
        let maturity = bond.cash_flows().maturity();
        let is_distant = (maturity - listed).abs() > 1.0 + DISTANT * listed;
        is_distant.then(|| Self { date, name: bond.name().to_owned(), listed, maturity })
    }
}

impl fmt::Display for DistantBond {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, listed, maturity, .. } = self;
        write!(f, "{} took {name}, with {maturity:.1} years to run", maturity_label(*listed))
    }
}

pub(crate) fn maturity(bond: &MarketBond) -> f64 {
    bond.instrument.cash_flows().maturity()
}

/// By maturity, then by coupon, then by name.
pub(crate) fn in_order(a: &MarketBond, b: &MarketBond) -> Ordering {
    let terms = maturity(a).total_cmp(&maturity(b)).then(a.coupon.total_cmp(&b.coupon));
    terms.then_with(|| a.instrument.name().cmp(b.instrument.name()))
}

/// The place of the bond that is nearest to a maturity; on a tie, the first.
pub(crate) fn nearest_place<'a>(
    bonds: impl Iterator<Item = &'a MarketBond>,
    listed: f64,
) -> Option<usize> {
    let gaps = bonds.map(|bond| (maturity(bond) - listed).abs()).enumerate();
    gaps.min_by(|a, b| a.1.total_cmp(&b.1)).map(|nearest| nearest.0)
}

impl PriceHistory {
    fn lasting(&self, date: Date, horizon: f64) -> impl Iterator<Item = &MarketBond> {
        self.on(date).iter().filter(move |bond| maturity(bond) > horizon)
    }

    /// The bonds that are priced on a date and have more than `horizon` years to run.
    pub fn instruments(&self, date: Date, horizon: f64) -> Vec<Instrument> {
        self.lasting(date, horizon).map(|bond| bond.instrument.clone()).collect()
    }

    /// Of those, for each maturity in turn the nearest that is not yet taken: on a tie the earlier,
    /// and then the one with the lower coupon.
    ///
    /// # Errors
    /// If there are fewer bonds than maturities, or a maturity is negative or not finite.
    pub fn nearest_instruments(
        &self,
        date: Date,
        horizon: f64,
        maturities: &[f64],
    ) -> Result<Vec<Instrument>> {
        let mut free: Vec<&MarketBond> = self.lasting(date, horizon).collect();
        check::maturities(maturities)?;
        check::at_least("bonds for the maturities", free.len(), maturities.len())?;
        free.sort_by(|a, b| in_order(a, b));
        let take = |&listed: &f64| {
            let nearest = nearest_place(free.iter().copied(), listed)?;
            Some(free.remove(nearest).instrument.clone())
        };
        Ok(maturities.iter().filter_map(take).collect())
    }
}
