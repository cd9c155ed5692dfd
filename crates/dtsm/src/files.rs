mod bonds;
mod securities;
mod surveys;

use std::path::Path;

use dtsm_core::{Date, Panel, RateQuote, Result};
use dtsm_curves::bootstrap;
use dtsm_data::{Points, Quotes, Reader};
use dtsm_estimate::YieldQuote;
use dtsm_hedge::PriceHistory;

pub use bonds::{BondConventions, ListedBonds, PriceWarning, PricedBond, PricedList, YieldOutlier};
pub use securities::quoted_securities;
pub use surveys::with_surveys;

/// Reads a history of zero yields from a file, bootstrapping it if it holds par yields. For
/// options or several files, use a [`Reader`] and then [`zero_yields`].
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("yields.csv");
/// # std::fs::write(&path, "date,2y,10y\n2024-01-31,4.27,3.99\n").unwrap();
/// let history = dtsm::read_yields(path)?;
/// assert_eq!(history.maturities(), [2.0, 10.0]);
/// # Ok::<(), dtsm::Error>(())
/// ```
///
/// # Errors
/// As for [`Reader::quotes`] and [`zero_yields`].
pub fn read_yields(path: impl AsRef<Path>) -> Result<Panel> {
    zero_yields(&Reader::new().quotes(&[path.into()])?)
}

/// Reads the prices at months' ends from a file of bonds on many dates, under the terms that its
/// accrued interest shows. For options, use [`Reader::bond_list`] and then
/// [`BondConventions::price_history`].
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("prices.csv");
/// # std::fs::write(&path, "date,name,coupon,maturity,price\n2024-01-31,note,4.5,2029-02-15,102.1\n").unwrap();
/// let prices = dtsm::read_prices(path)?;
/// let last = prices.dates().next_back().unwrap();
/// assert_eq!(prices.on(last)[0].instrument().name(), "note");
/// # Ok::<(), dtsm::Error>(())
/// ```
///
/// # Errors
/// As for those two.
pub fn read_prices(path: impl AsRef<Path>) -> Result<PriceHistory> {
    let mut list = Reader::new().bond_list(path)?;
    list.bonds.iter_mut().for_each(|row| row.date = row.date.or(list.date));
    BondConventions::default().inferred(&list.bonds).price_history(&list.bonds)
}

/// The zero yields that reprice quotes of any kind, at the same dates and maturities.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("yields.csv");
/// # std::fs::write(&path, "date,2y,10y\n2024-01-31,4.27,3.99\n").unwrap();
/// let quotes = dtsm::data::Reader::new().quotes(&[path.into()])?;
/// assert_eq!(dtsm::zero_yields(&quotes)?.maturities(), [2.0, 10.0]);
/// # Ok::<(), dtsm::Error>(())
/// ```
///
/// # Errors
/// If no zero yield reprices a quote.
pub fn zero_yields(quotes: &Quotes) -> Result<Panel> {
    if let Ok(panel) = quotes.as_zero_yields() {
        return Ok(panel);
    }
    let columns = 0..quotes.maturities().len();
    let row = |(index, &date): (usize, &Date)| {
        let quoted = columns.clone().filter_map(|column| quotes.quote(index, column).transpose());
        let zeros = quoted.collect::<Result<Vec<_>>>().and_then(bootstrap);
        let zeros = zeros.map_err(|error| error.context(date))?;
        let mut yields = zeros.yields().iter().copied();
        let row =
            columns.clone().map(|column| quotes.get(index, column).and_then(|_| yields.next()));
        Ok((date, row.collect::<Vec<_>>()))
    };
    let rows = quotes.dates().iter().enumerate().map(row).collect::<Result<Vec<_>>>()?;
    Panel::from_rows(quotes.maturities(), rows)
}

/// The same for one curve: each point's zero yield, with its weight.
///
/// # Errors
/// If no zero yield reprices a quote, or a curve that must be bootstrapped repeats a maturity.
pub fn zero_points(points: &Points) -> Result<Vec<YieldQuote>> {
    let quotes = points.quotes()?;
    let own = quotes.iter().map(RateQuote::zero_yield).collect::<Result<Option<Vec<f64>>>>()?;
    let zeros = match own {
        Some(zeros) => zeros,
        None => {
            let curve = bootstrap(quotes.iter().copied())?;
            quotes.iter().map(|quote| curve.yield_at(quote.maturity())).collect::<Result<_>>()?
        }
    };
    let weights = points.weights.iter().flatten().copied().chain(std::iter::repeat(1.0));
    let weighted = quotes.iter().zip(zeros).zip(weights);
    Ok(weighted
        .map(|((quote, zero), weight)| YieldQuote::weighted(quote.maturity(), zero, weight))
        .collect())
}
