mod bonds;
mod securities;

use std::path::Path;

use dtsm_core::{Panel, Result};
use dtsm_curves::ParCurve;
use dtsm_data::{QuoteKind, Quotes, Reader};

pub use bonds::{BondConventions, PricedBond, PricedList, YieldOutlier};
pub use securities::quoted_securities;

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

/// The zero yields that reprice quotes of any kind, at the same dates and maturities.
///
/// # Errors
/// If no zero yield reprices a quote.
pub fn zero_yields(quotes: &Quotes) -> Result<Panel> {
    if let Ok(panel) = quotes.as_zero_yields() {
        return Ok(panel);
    }
    let maturities = quotes.maturities();
    let row = |(index, &date): (usize, &dtsm_core::Date)| {
        let quoted = |j: usize| {
            Some((maturities[j], as_par(quotes.kinds()[j], maturities[j], quotes.get(index, j)?)))
        };
        let zeros = ParCurve::new((0..maturities.len()).filter_map(quoted))
            .and_then(|curve| curve.bootstrap());
        let zeros = zeros.map_err(|error| error.context(date))?;
        let mut yields = zeros.yields().iter().copied();
        let row: Vec<_> = (0..maturities.len())
            .map(|j| quotes.get(index, j).and_then(|_| yields.next()))
            .collect();
        Ok((date, row))
    };
    Panel::from_rows(
        maturities,
        quotes.dates().iter().enumerate().map(row).collect::<Result<Vec<_>>>()?,
    )
}

/// The par yield that gives the same price as a quote on a single payment.
fn as_par(kind: QuoteKind, maturity: f64, rate: f64) -> f64 {
    let Some(growth) = securities::growth(kind, maturity, rate) else { return rate };
    let compounding = maturity.min(0.5);
    if maturity == 0.0 { rate } else { (growth.powf(compounding / maturity) - 1.0) / compounding }
}
