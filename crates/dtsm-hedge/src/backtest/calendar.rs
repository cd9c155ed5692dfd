//! The months of a backtest, and their curves.

use dtsm_core::{Curve, Date, Error, Panel, Result, check};

/// Sources differ in their holidays.
const STALE_DAYS: i64 = 4;
/// The days that pass for a month.
const ABOUT_A_MONTH: std::ops::RangeInclusive<i64> = 24..=38;

/// The dates on which a hedge is formed and measured.
pub(super) type Period = (Date, Date);

/// Of the month ends after the first window, those that have a curve and another end about a month
/// later, and those that do not.
pub(super) fn holding_periods(
    ends: &[Date],
    yields: &Panel,
    window: f64,
) -> Result<(Vec<Period>, Vec<Date>)> {
    check::positive("the window", window).and(check::years("the window", window))?;
    let first = yields.dates()[0].add_days((window * 365.25).floor() as i64)?;
    let pairs = ends.windows(2).map(|pair| (pair[0], pair[1])).filter(|pair| pair.0 >= first);
    let (periods, skipped): (Vec<_>, Vec<_>) = pairs.partition(|&(date, next)| {
        ABOUT_A_MONTH.contains(&next.days_since(date)) && curve_near(yields, date).is_ok()
    });
    if periods.is_empty() {
        let (from, to) = (yields.dates()[0], yields.last_date());
        return Err(Error::insufficient_data(format!(
            "too few dates: from {from} to {to}, no whole month follows a window of {window} years"
        )));
    }
    Ok((periods, skipped.into_iter().map(|(date, _)| date).collect()))
}

/// The curve on a date, or on the last of the few before it.
pub(super) fn curve_near(panel: &Panel, date: Date) -> Result<Curve> {
    let missing =
        |_| Error::insufficient_data(format!("the target's curve has no yields on {date}"));
    Ok(panel.between(date.add_days(-STALE_DAYS)?..=date).map_err(missing)?.last_curve())
}
