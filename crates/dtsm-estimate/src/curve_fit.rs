//! Fitting a shape to a date's yields or bond prices, with no starting values.

mod decays;
mod design;
mod fitted;
mod fitter;
mod history;
mod prices;
mod quotes;
mod solve;

use dtsm_core::{Error, Panel, Result, check};

use decays::Shelf;
pub use fitted::{CurveWarning, FittedCurve};
pub use fitter::CurveFitter;
pub use history::FittedHistory;
use prices::Prices;
pub use prices::{PriceQuote, PriceWeights};
pub use quotes::YieldQuote;
use quotes::{Linear, Quoted};
use solve::check_enough;

impl CurveFitter {
    /// Fits yields in any order. A repeated maturity is another observation.
    ///
    /// # Errors
    /// If there are fewer distinct maturities than parameters, a maturity is negative, a value
    /// is not finite, or an option is out of range.
    pub fn fit(
        &self,
        quotes: impl IntoIterator<Item = impl Into<YieldQuote>>,
    ) -> Result<FittedCurve> {
        Ok(self
            .fit_together(
                &mut [Linear::of_yields(quotes.into_iter().map(Into::into))?],
                &Shelf::default(),
            )?
            .remove(0))
    }

    /// Fits each date of a history.
    ///
    /// # Errors
    /// As for [`fit`](Self::fit), naming the date; or if the callback cancels.
    pub fn fit_history(&self, history: &Panel) -> Result<FittedHistory> {
        self.history_of(history.dates(), Linear::of_panel(history)?)
    }

    /// Fits the prices of bonds.
    ///
    /// ```
    /// use dtsm_core::CashFlows;
    /// use dtsm_estimate::{CurveFitter, PriceQuote};
    ///
    /// let quote = |(years, price)| PriceQuote::new(CashFlows::coupon_bond(years, 0.04, 2)?, price);
    /// let bonds = [(1.0, 1.015), (2.0, 1.024), (5.0, 1.031), (10.0, 1.02), (30.0, 0.98)].map(quote);
    /// let bonds = bonds.into_iter().collect::<Result<Vec<_>, _>>()?;
    /// let curve = CurveFitter::new(dtsm_curves::NelsonSiegel).fit_prices(&bonds)?;
    /// println!("{:?}", curve.sample(&[2.0, 10.0])?);
    /// # Ok::<(), dtsm_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there are fewer distinct bonds than parameters, or an option is out of range.
    pub fn fit_prices(&self, quotes: &[PriceQuote]) -> Result<FittedCurve> {
        Ok(self
            .fit_together(&mut [Prices::new(quotes, self.price_weights)?], &Shelf::default())?
            .remove(0))
    }

    /// Fits each date of a history of prices.
    ///
    /// # Errors
    /// As for [`fit_prices`](Self::fit_prices), naming the date; or if the callback cancels.
    pub fn fit_price_history(
        &self,
        history: &[(dtsm_core::Date, Vec<PriceQuote>)],
    ) -> Result<FittedHistory> {
        check::at_least("dates", history.len(), 1)?;
        let dates: Vec<_> = history.iter().map(|(date, _)| *date).collect();
        let prices = history.iter().map(|(_, quotes)| Prices::new(quotes, self.price_weights));
        self.history_of(&dates, prices.collect::<Result<_>>()?)
    }

    fn history_of<Q: Quoted>(
        &self,
        dates: &[dtsm_core::Date],
        quoted: Vec<Q>,
    ) -> Result<FittedHistory> {
        let (decays, factors) = self.prepare()?;
        let parameters = factors + if self.shared { 0 } else { decays.free() };
        let is_enough = |quoted: &Q| quoted.linear().distinct() >= parameters;
        // With no date left, the error says how many quotes are needed.
        let skips = self.skip_thin && quoted.iter().any(is_enough);
        let (kept, thin): (Vec<_>, Vec<_>) =
            dates.iter().copied().zip(quoted).partition(|(_, quoted)| !skips || is_enough(quoted));
        let (dates, quoted): (Vec<_>, Vec<_>) = kept.into_iter().unzip();
        let skipped = thin.into_iter().map(|(date, _)| date).collect();
        Ok(FittedHistory { curves: self.fit_dates(&dates, quoted)?, dates, skipped })
    }

    fn fit_dates<Q: Quoted>(
        &self,
        dates: &[dtsm_core::Date],
        mut quoted: Vec<Q>,
    ) -> Result<Vec<FittedCurve>> {
        let shelf = Shelf::default();
        if self.shared || self.fixed.is_some() {
            let factors = self.prepare()?.1;
            let enough = |(quoted, date): (&Q, _)| {
                check_enough(quoted.linear(), factors).map_err(|error| error.context(date))
            };
            quoted.iter().zip(dates).try_for_each(enough)?;
            return self.fit_together(&mut quoted, &shelf);
        }
        let fits = self.progress.run_jobs(&quoted, |quoted| {
            Ok(self.fit_together(&mut [quoted.clone()], &shelf)?.remove(0))
        })?;
        fits.into_iter()
            .zip(dates)
            .map(|(fit, date)| fit.map_err(|error: Error| error.context(date)))
            .collect()
    }
}
