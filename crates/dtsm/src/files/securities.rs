use dtsm_core::{Date, Result};
use dtsm_data::Quotes;
use dtsm_estimate::PriceQuote;

/// The securities behind each date's quotes, at their prices: deposits, bills, par bonds or zero-coupon
/// bonds, each by its convention. A quote at a maturity of zero has none.
///
/// # Errors
/// If a quote gives no positive price. The message names the date.
pub fn quoted_securities(quotes: &Quotes) -> Result<Vec<(Date, Vec<PriceQuote>)>> {
    let securities = |(index, &date): (usize, &Date)| {
        let columns =
            (0..quotes.maturities().len()).filter(|&column| quotes.maturities()[column] > 0.0);
        let quoted = columns.filter_map(|column| quotes.quote(index, column).transpose());
        let priced = quoted.map(|quote| PriceQuote::new(quote?.security()?, 1.0));
        Ok((date, priced.collect::<Result<_>>().map_err(|error| error.context(date))?))
    };
    quotes.dates().iter().enumerate().map(securities).collect()
}
