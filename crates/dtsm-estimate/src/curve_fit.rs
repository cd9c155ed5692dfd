//! Fitting a shape to a date's yields or bond prices, with no starting values.

mod decays;
mod design;
mod fitted;
mod history;
mod prices;
mod quotes;
mod solve;

use std::sync::Arc;

use dtsm_core::{Error, Loadings, Panel, ProgressCallback, Result, check};

use crate::factor::AnyLoadings;
pub use fitted::{CurveWarning, FittedCurve};
pub use history::FittedHistory;
use prices::Prices;
pub use prices::{PriceQuote, PriceWeights};
pub use quotes::YieldQuote;
use quotes::{Linear, Quoted};
use solve::check_enough;

/// Fits a shape by least squares. The coefficients are solved exactly, and the decays searched
/// over their whole range. Nothing forces a rate or the long-run level to be positive.
///
/// ```
/// use dtsm_curves::NelsonSiegel;
/// use dtsm_estimate::CurveFitter;
///
/// let quotes = [(1.0, 0.0039), (2.0, 0.0061), (5.0, 0.0166), (10.0, 0.0258), (25.0, 0.0332)];
/// let curve = CurveFitter::new(NelsonSiegel).fit(quotes)?;
/// assert!(curve.rmse() < 2e-4);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CurveFitter {
    shape: Arc<dyn AnyLoadings>,
    ranges: Vec<(String, f64, f64)>,
    fixed: Option<Vec<f64>>,
    bounds: Vec<(usize, f64, f64)>,
    robust: Option<f64>,
    shared: bool,
    price_weights: PriceWeights,
    progress: ProgressCallback,
}

impl CurveFitter {
    /// The fitter of a shape.
    pub fn new(shape: impl Loadings) -> Self {
        Self::of(Arc::new(shape))
    }

    pub(crate) fn of(shape: Arc<dyn AnyLoadings>) -> Self {
        let (ranges, fixed, bounds, robust, shared, price_weights, progress) = Default::default();
        Self { shape, ranges, fixed, bounds, robust, shared, price_weights, progress }
    }

    /// Holds all the decays at these values, which may lie outside their usual range.
    #[must_use]
    pub fn decays(self, decays: &[f64]) -> Self {
        Self { fixed: Some(decays.to_vec()), ..self }
    }

    /// Searches a decay over this range in place of its own, or holds it if both ends are equal.
    #[must_use]
    pub fn bound(mut self, name: &str, lower: f64, upper: f64) -> Self {
        self.ranges.push((name.to_owned(), lower, upper));
        self
    }

    /// Confines the coefficient of this index to a range. Up to four may be confined.
    #[must_use]
    pub fn bound_coefficient(mut self, index: usize, lower: f64, upper: f64) -> Self {
        self.bounds.retain(|bound| bound.0 != index);
        self.bounds.push((index, lower, upper));
        self
    }

    /// Uses Huber's loss, under which an error in yield beyond `threshold` counts by its size and
    /// not its square.
    #[must_use]
    pub fn robust(self, threshold: f64) -> Self {
        Self { robust: Some(threshold), ..self }
    }

    /// Chooses whether all the dates of a history share their decays.
    #[must_use]
    pub fn shared_decays(self, shared: bool) -> Self {
        Self { shared, ..self }
    }

    /// Chooses how errors in price are weighted.
    #[must_use]
    pub fn price_weights(self, price_weights: PriceWeights) -> Self {
        Self { price_weights, ..self }
    }

    /// Reports each finished date of a history to a callback, which may cancel.
    #[must_use]
    pub fn progress(self, progress: ProgressCallback) -> Self {
        Self { progress, ..self }
    }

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
            .fit_together(&mut [Linear::of_yields(quotes.into_iter().map(Into::into))?])?
            .remove(0))
    }

    /// Fits each date of a history.
    ///
    /// # Errors
    /// As for [`fit`](Self::fit), naming the date; or if the callback cancels.
    pub fn fit_history(&self, history: &Panel) -> Result<FittedHistory> {
        Ok(FittedHistory {
            dates: history.dates().to_vec(),
            curves: self.fit_dates(history.dates(), Linear::of_panel(history)?)?,
        })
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
        Ok(self.fit_together(&mut [Prices::new(quotes, self.price_weights)?])?.remove(0))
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
        Ok(FittedHistory { curves: self.fit_dates(&dates, prices.collect::<Result<_>>()?)?, dates })
    }

    fn fit_dates<Q: Quoted>(
        &self,
        dates: &[dtsm_core::Date],
        mut quoted: Vec<Q>,
    ) -> Result<Vec<FittedCurve>> {
        if self.shared || self.fixed.is_some() {
            let factors = self.prepare()?.1;
            let enough = |(quoted, date): (&Q, _)| {
                check_enough(quoted.linear(), factors).map_err(|error| error.context(date))
            };
            quoted.iter().zip(dates).try_for_each(enough)?;
            return self.fit_together(&mut quoted);
        }
        let fits = self
            .progress
            .run_jobs(&quoted, |quoted| Ok(self.fit_together(&mut [quoted.clone()])?.remove(0)))?;
        fits.into_iter()
            .zip(dates)
            .map(|(fit, date)| fit.map_err(|error: Error| error.context(date)))
            .collect()
    }
}
