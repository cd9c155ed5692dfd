//! Signs that newer yields are of another market, or in other units, than a saved model's.

use dtsm::catalogue::ModelFit;
use dtsm::{Date, Panel, Result};

/// Two sources for one market, or its par and zero yields, differ by less than this.
const NOTABLE: f64 = 30e-4;
/// Errors grow outside the sample, but seldom by this factor in the same market.
const MUCH_WORSE: f64 = 5.0;

/// The root mean squared difference where both have a yield, on the dates that count.
fn gap(one: &Panel, other: &Panel, counts: impl Fn(Date) -> bool) -> Option<f64> {
    let place = |maturity| other.maturities().iter().position(|own| own == maturity);
    let columns: Vec<Option<usize>> = one.maturities().iter().map(place).collect();
    let (mut squares, mut count) = (0.0, 0.0);
    for (row, date) in one.dates().iter().enumerate().filter(|(_, date)| counts(**date)) {
        let Ok(same) = other.dates().binary_search(date) else { continue };
        for (own, column) in one.row(row).zip(&columns) {
            if let Some((own, theirs)) = own.zip(column.and_then(|column| other.get(same, column)))
            {
                squares += (own - theirs).powi(2);
                count += 1.0;
            }
        }
    }
    (count > 0.0).then(|| f64::sqrt(squares / count))
}

/// A warning if the two disagree on the dates that they share.
pub(super) fn with_saved_yields(saved: &Panel, newer: &Panel) -> Option<String> {
    let gap = 1e4 * gap(saved, newer, |_| true).filter(|&gap| gap > NOTABLE)?;
    Some(format!(
        "on the dates that they share, these yields are {gap:.0} bp RMS from those on which the model was estimated: check the market and the units"
    ))
}

/// A warning if an updated fit misses the yields after its sample's `end` by far more than before.
pub(super) fn with_model(fit: &ModelFit, end: Date) -> Result<Option<String>> {
    if fit.observed().last_date() <= end {
        return Ok(None);
    }
    let fitted = fit.fitted()?;
    let errors = |is_later: bool| gap(&fitted, fit.observed(), |date| (date > end) == is_later);
    let errors = errors(false).zip(errors(true));
    let worse = errors.filter(|&(before, after)| after > NOTABLE.max(MUCH_WORSE * before));
    Ok(worse.map(|(before, after)| {
        format!(
            "the model misses the yields after {end} by {:.0} bp RMS, and the earlier ones by {:.0}: check the market and the units, or estimate it again",
            1e4 * after,
            1e4 * before
        )
    }))
}
