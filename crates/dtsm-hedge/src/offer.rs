//! The bonds of a market that a hedge may hold.

use dtsm_core::{Date, Result, check};

use crate::instrument::Instrument;
use crate::market::{MarketBond, PriceHistory};

impl PriceHistory {
    fn lasting(&self, date: Date, horizon: f64) -> impl Iterator<Item = &MarketBond> {
        self.on(date).iter().filter(move |bond| bond.instrument.cash_flows().maturity() > horizon)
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
        let end = |bond: &MarketBond| bond.instrument.cash_flows().maturity();
        free.sort_by(|a, b| end(a).total_cmp(&end(b)).then(a.coupon.total_cmp(&b.coupon)));
        let take = |maturity: &f64| {
            // In quarters of a day, so that rounding breaks no tie.
            let gap =
                |&place: &usize| ((end(free[place]) - maturity).abs() * 1461.0).round() as u64;
            let nearest = (0..free.len()).min_by_key(gap)?;
            Some(free.remove(nearest).instrument.clone())
        };
        Ok(maturities.iter().filter_map(take).collect())
    }
}
