//! What the numbers of a list show about their own units. A list may have no date, so these tests
//! use rough yields that need none.

use dtsm_core::{Error, ErrorKind, Result};
use dtsm_numerics::sort;

/// Percent, if any coupon is above this. Below it they may be decimals.
pub(super) const HIGHEST_DECIMAL_COUPON: f64 = 0.25;
/// Decimal coupons are seldom above this, and percent ones seldom all below it.
const USUAL_DECIMAL_COUPON: f64 = 0.1;
/// One reading wins if it fits this many times better than the other.
const DECISIVE: f64 = 3.0;
/// Yields that swing by this much more than one hump allows lie on no curve.
const ZIGZAG: f64 = 0.01;

/// A bond's numbers: its coupon as written, and the rest for each unit of face value.
#[derive(Clone, Copy)]
pub(super) struct Sketch {
    pub(super) coupon: f64,
    /// From the quote's date, or from a guess at it.
    pub(super) years: f64,
    pub(super) price: f64,
    pub(super) accrued: Option<f64>,
    pub(super) quoted_yield: Option<f64>,
}

pub(super) fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// Whether the first of two misfits is decisively the smaller, unless neither is.
fn is_first(first: f64, second: f64) -> Option<bool> {
    (DECISIVE * first.min(second) < first.max(second)).then_some(first < second)
}

/// Whether coupons of at most `largest`, which could be decimals, are percent.
pub(super) fn coupons_are_percent(bonds: &[Sketch], largest: f64) -> Result<bool> {
    let rough = |bond: &Sketch, divisor: f64| {
        (bond.coupon / divisor + (1.0 - bond.price) / bond.years) / (0.5 + 0.5 * bond.price)
    };
    let paying = || bonds.iter().filter(|bond| bond.coupon > 0.0);
    // A year's interest at a percent coupon is under four days' at a decimal one.
    let by_accrued = || {
        let shares = paying().filter_map(|bond| Some(bond.accrued? / bond.coupon));
        median(shares.filter(|&share| share > 0.0)).map(|share| share < 0.011)
    };
    let by_yields = || {
        let misfit = |divisor| {
            median(
                paying().filter_map(|bond| Some((rough(bond, divisor) - bond.quoted_yield?).abs())),
            )
        };
        // Yields that are decimals too would agree with percent coupons.
        let is_alike = paying().all(|bond| {
            bond.quoted_yield.is_some_and(|quoted| quoted.abs() < 0.01 * HIGHEST_DECIMAL_COUPON)
        });
        is_first(misfit(100.0)?, misfit(1.0)?).filter(|_| !is_alike)
    };
    let by_prices = || {
        let mut sorted: Vec<&Sketch> = bonds.iter().filter(|bond| bond.years >= 0.5).collect();
        sort::ascending(&mut sorted, |own| own.years);
        let [(low, _), (high, range)] = [100.0, 1.0].map(|divisor| {
            let yields: Vec<f64> = sorted.iter().map(|bond| rough(bond, divisor)).collect();
            let extreme =
                |pick: fn(f64, f64) -> f64| yields.iter().copied().reduce(pick).unwrap_or(0.0);
            let travelled: f64 = yields.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
            (travelled, extreme(f64::max) - extreme(f64::min))
        });
        // Bonds near par look smooth as percent either way, so decimals must be absurd to lose.
        is_first(low, high).filter(|&percent| !percent || high - 2.0 * range > ZIGZAG)
    };
    let usual = (largest < USUAL_DECIMAL_COUPON).then_some(false);
    by_accrued().or_else(by_yields).or_else(by_prices).or(usual).ok_or_else(|| {
        let problem = format!(
            "coupons of at most {largest} may be percent or decimals; write them with a % sign"
        );
        Error::new(ErrorKind::Ambiguous, problem)
    })
}

/// Whether the first of two readings of the same bonds' prices is the one that gives their quoted
/// yields, on whichever day suits it best. Coupons are decimals.
pub(super) fn first_gives_the_yields(first: &[Sketch], second: &[Sketch]) -> Option<bool> {
    /// The quote's date is sought this many days before the first maturity.
    const DAYS: u32 = 3660;
    const MOST_BONDS: usize = 40;
    let misfit = |bonds: &[Sketch]| {
        let nearest = bonds.iter().map(|bond| bond.years).reduce(f64::min)?;
        let quoted = bonds.iter().step_by(bonds.len() / MOST_BONDS + 1);
        let quoted: Vec<_> = quoted
            .filter_map(|bond| Some((bond, bond.quoted_yield.filter(|&rate| rate != 0.0)?)))
            .collect();
        let on = |days: u32| {
            let error = |&(bond, rate): &(&Sketch, f64)| {
                let years = bond.years - nearest + f64::from(days) / 365.25;
                let discount = (1.0 + rate / 2.0).powf(-2.0 * years);
                (bond.coupon / rate * (1.0 - discount) + discount - bond.price).abs()
            };
            quoted.iter().map(error).sum::<f64>()
        };
        (0..DAYS).step_by(5).map(on).reduce(f64::min).filter(|_| quoted.len() > 1)
    };
    is_first(misfit(first)?, misfit(second)?)
}

/// The face value to which a typical price refers, where the list does not say.
pub(super) fn face_value(typical: f64, has_coupons: bool) -> Result<f64> {
    let power = 10f64.powi(typical.log10().round() as i32);
    let is_near_par = (0.5..1.6).contains(&(typical / power));
    match typical {
        15.0..300.0 => Ok(100.0),
        // Long strips, and rates in the place of prices, are as low as this.
        2.0..15.0 if !has_coupons => Ok(100.0),
        _ if is_near_par && power >= 1.0 && power != 10.0 => Ok(power),
        _ => Err(Error::invalid_input(format!(
            "prices such as {typical} are not for 100 of face value; add a column named \"face value\""
        ))),
    }
}
