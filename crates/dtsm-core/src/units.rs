//! Whether yields look like percent, where decimals are expected.
//!
//! The test is whether any market could have had these numbers as decimals. So it passes a market
//! at 45%, and cannot catch a flat, still curve in percent that is near zero.

use crate::curve::Curve;
use crate::panel::Panel;

/// 100% a year. Short yields pass it before a default, but long ones and most of a curve do not.
const HIGHEST: f64 = 1.0;
/// −10% a year, ten times the lowest rate that a central bank has set.
const LOWEST: f64 = -0.1;
/// A rise of 50 points along a curve. Where rates are that far apart, the curve is inverted.
const STEEPEST: f64 = 0.5;
/// The most that yields near zero move in a year: 5 points, several times what any have.
const VOLATILITY: f64 = 0.05;
/// What each unit of their level adds to that, since high rates move more.
const VOLATILITY_BY_LEVEL: f64 = 0.5;
/// The level allowed for where only changes are known.
const HIGH_LEVEL: f64 = 0.5;
/// The share of a history's curves that settles it: more than a crisis or a few misprints.
const TELLING_SHARE: f64 = 0.25;
/// The dates looked at, evenly spread, so that the cost does not grow with a history.
const SAMPLED_DATES: usize = 64;

impl Curve {
    /// Whether these yields seem to be in percent: the longest or most of them are above 1, one is
    /// below −0.1, or they rise by over 0.5.
    ///
    /// ```
    /// assert!(dtsm_core::Curve::new([(1.0, 4.8), (10.0, 3.9)])?.looks_like_percent());
    /// assert!(!dtsm_core::Curve::new([(1.0, 0.48), (10.0, 0.39)])?.looks_like_percent());
    /// # Ok::<(), dtsm_core::Error>(())
    /// ```
    pub fn looks_like_percent(&self) -> bool {
        is_implausible(self.yields().iter().copied())
    }
}

impl Panel {
    /// Whether these yields seem to be in percent: over a quarter of the curves
    /// [do](Curve::looks_like_percent), or the yields move by more in a year than 0.05 and half
    /// their level.
    pub fn looks_like_percent(&self) -> bool {
        let dates = self.sampled_dates();
        let telling = dates.clone().filter(|&date| is_implausible(self.row(date).flatten()));
        let level = mean_size(dates.clone().flat_map(|date| self.row(date).flatten()));
        let moves = dates.clone().filter(|&date| date > 0).flat_map(|date| {
            let root = self.dates()[date].years_since(self.dates()[date - 1]).sqrt();
            self.row(date)
                .zip(self.row(date - 1))
                .filter_map(move |(to, from)| Some((to? - from?) / root))
        });
        telling.count() as f64 > TELLING_SHARE * dates.len() as f64
            || moves_too_much(mean_size(moves), level)
    }

    /// The same for a panel of changes over `period` years, whose level is not known.
    pub fn looks_like_changes_in_percent(&self, period: f64) -> bool {
        let changes = self.sampled_dates().flat_map(|date| self.row(date).flatten());
        moves_too_much(mean_size(changes) / period.sqrt(), HIGH_LEVEL)
    }

    fn sampled_dates(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        let count = self.dates().len();
        (0..count).rev().step_by(count.div_ceil(SAMPLED_DATES))
    }
}

/// Whether one date's yields, by maturity, cannot be decimals.
fn is_implausible(yields: impl Iterator<Item = f64>) -> bool {
    let (mut count, mut high, mut least, mut longest) = (0, 0, f64::INFINITY, 0.0);
    let mut shortest = None;
    for value in yields {
        shortest.get_or_insert(value);
        (count, high) = (count + 1, high + usize::from(value > HIGHEST));
        (least, longest) = (least.min(value), value);
    }
    let rise = longest - shortest.unwrap_or(longest);
    longest > HIGHEST || 2 * high > count || least < LOWEST || rise > STEEPEST
}

/// From the mean size of a year's move, which a few jumps sway less than a variance.
fn moves_too_much(mean_move: f64, level: f64) -> bool {
    let volatility = mean_move * std::f64::consts::FRAC_PI_2.sqrt();
    volatility > VOLATILITY + VOLATILITY_BY_LEVEL * level
}

/// The mean magnitude, or zero of nothing.
fn mean_size(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.fold((0.0, 0.0), |(sum, count), value| (sum + value.abs(), count + 1.0));
    sum / f64::max(count, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::date::Date;

    /// Weekly yields that swing about a level, with this volatility.
    fn swinging(level: f64, volatility: f64) -> Panel {
        let row = |week: i64| {
            let value = level + volatility / 52.0_f64.sqrt() * (1.7 * week as f64).sin();
            (Date::new(2020, 1, 1).unwrap().add_days(7 * week).unwrap(), [Some(value), Some(value)])
        };
        Panel::from_rows(&[1.0, 5.0], (0..200).map(row)).unwrap()
    }

    #[test]
    fn moves_tell_percent_near_zero_from_decimals_of_a_high_rate() {
        let yen = swinging(0.1, 0.15);
        assert!(yen.looks_like_percent() && !yen.curves().any(|curve| curve.looks_like_percent()));
        assert!(swinging(4.0, 0.01).looks_like_percent());
        assert!(!swinging(0.45, 0.15).looks_like_percent());
        assert!(!swinging(0.001, 0.01).looks_like_percent());
    }

    #[test]
    fn a_curve_is_judged_by_its_level_and_its_rise() {
        let judge = |yields: [f64; 3]| {
            Curve::new([1.0, 5.0, 10.0].into_iter().zip(yields)).unwrap().looks_like_percent()
        };
        assert!([[0.1, 0.6, 1.2], [-0.25, -0.2, 0.0], [0.1, 0.2, 0.8]].into_iter().all(judge));
        assert!(![[0.5, 0.45, 0.3], [1.4, 0.55, 0.35], [-0.01, 0.0, 0.01]].into_iter().any(judge));
    }
}
