use crate::curve::Curve;
use crate::error::{Error, Result};
use crate::{check, limits};

/// Far more steps than the search for any yield takes.
const MOST_STEPS: usize = 100;
/// The largest share by which Halley's method may change Newton's step.
const NEAR: f64 = 0.25;
/// An error in price whose cube, which the last step leaves, is below rounding.
const LAST_GAP: f64 = 1e-6;

/// An amount due at a time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Payment {
    /// The years until it is due.
    pub maturity: f64,
    /// The amount, of either sign.
    pub amount: f64,
}

/// A stream of known payments: a liability, a bond or a portfolio.
///
/// ```
/// use dtsm_core::{CashFlows, Curve};
///
/// let curve = Curve::new([(1.0, 0.03), (10.0, 0.04)])?;
/// let bond = CashFlows::par_bond(5.0, &curve)?;
/// assert!((bond.present_value(&curve)? - 1.0).abs() < 1e-14);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(transparent))]
pub struct CashFlows {
    payments: Vec<Payment>,
}

impl CashFlows {
    /// A stream of `(maturity, amount)` in any order. Amounts at one maturity are added.
    ///
    /// # Errors
    /// If there is no payment or too many, a value is not finite, or a maturity is negative.
    pub fn new(payments: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        let mut payments: Vec<_> = (payments.into_iter().take(limits::PAYMENTS + 1))
            .map(|(maturity, amount)| Payment { maturity, amount })
            .collect();
        check::at_least("payments", payments.len(), 1)?;
        check::at_most("payments", payments.len(), limits::PAYMENTS)?;
        payments.sort_by(|a, b| a.maturity.total_cmp(&b.maturity));
        payments.dedup_by(|next, kept| {
            let same = next.maturity == kept.maturity;
            if same {
                kept.amount += next.amount;
            }
            same
        });
        for payment in &payments {
            check::years("a payment's maturity", payment.maturity)?;
            check::finite("an amount", [&payment.amount])?;
        }
        Ok(Self { payments })
    }

    /// A bond of face value one that pays the yearly rate `coupon` in `frequency` parts a year,
    /// counted back from its maturity.
    ///
    /// # Errors
    /// If the maturity or the frequency is not positive, or the coupon is not a decimal of at most
    /// one.
    pub fn coupon_bond(maturity: f64, coupon: f64, frequency: u32) -> Result<Self> {
        if coupon.abs() > 1.0 {
            return Err(Error::invalid_input(format!(
                "a coupon is a decimal of at most one, such as 0.04, not {coupon}"
            )));
        }
        let per_year = f64::from(frequency);
        let coupons = coupon_times(maturity, per_year)?.map(|time| (time, coupon / per_year));
        Self::new(coupons.chain([(maturity, 1.0)]))
    }

    /// A new bond with half-yearly coupons that `curve` prices at its face value of one. If the
    /// first period is short, so is its coupon.
    ///
    /// # Errors
    /// If the maturity is not positive, or the curve's prices overflow.
    pub fn par_bond(maturity: f64, curve: &Curve) -> Result<Self> {
        let annuity = Self::new(accruals(maturity)?)?.present_value(curve)?;
        Self::at_par(maturity, (1.0 - curve.discount_factor(maturity)?) / annuity)
    }

    /// The bond behind a par yield: that rate in half-yearly coupons, of which the first may be
    /// short, and a face value of one.
    ///
    /// # Errors
    /// If the maturity is not positive, or the rate is not finite.
    pub fn at_par(maturity: f64, par_yield: f64) -> Result<Self> {
        let coupons = accruals(maturity)?.map(|(time, years)| (time, par_yield * years));
        Self::new(coupons.chain([(maturity, 1.0)]))
    }

    /// The sum of streams, each held in the given quantity.
    ///
    /// # Errors
    /// If there is no holding, or a quantity is not finite.
    pub fn portfolio<'a>(holdings: impl IntoIterator<Item = (f64, &'a Self)>) -> Result<Self> {
        Self::new(holdings.into_iter().flat_map(|(quantity, stream)| {
            stream.payments.iter().map(move |part| (part.maturity, quantity * part.amount))
        }))
    }

    /// The payments, earliest first.
    pub fn payments(&self) -> &[Payment] {
        &self.payments
    }

    /// The time of the last payment.
    pub fn maturity(&self) -> f64 {
        self.payments[self.payments.len() - 1].maturity
    }

    /// The value today on `curve`.
    ///
    /// # Errors
    /// If the value overflows.
    pub fn present_value(&self, curve: &Curve) -> Result<f64> {
        self.value_after(0.0, curve)
    }

    /// The continuously compounded yield to maturity at a price.
    ///
    /// # Errors
    /// If the price is not positive, an amount is negative, or no yield gives that price.
    pub fn yield_at_price(&self, price: f64) -> Result<f64> {
        check::positive("a price", price)?;
        let (mut rate, is_positive) = (0.0, self.payments.iter().all(|part| part.amount >= 0.0));
        for _ in (0..MOST_STEPS).take_while(|_| is_positive) {
            let (mut value, mut first, mut second) = (0.0, 0.0, 0.0);
            for &Payment { maturity, amount } in &self.payments {
                let own = if rate == 0.0 { amount } else { amount * f64::exp(-rate * maturity) };
                (value, first) = (value + own, first + own * maturity);
                second += own * maturity * maturity;
            }
            // The logarithm of the value is convex and falls, so Newton's method cannot cycle. Near
            // the root, Halley's correction triples the digits where that would double them.
            let (gap, duration) = (f64::ln(value / price), first / value);
            let bend = 0.5 * gap * (second / (first * duration) - 1.0);
            rate += gap / (duration * if bend.abs() < NEAR { 1.0 - bend } else { 1.0 });
            if gap.abs() + bend.abs() < LAST_GAP && rate.is_finite() {
                return Ok(rate);
            }
        }
        Err(Error::invalid_input(format!("no one yield gives these payments a price of {price}")))
    }

    /// The value once `years` have passed, on that day's `curve`. Payments that fell due
    /// meanwhile count as cash.
    ///
    /// # Errors
    /// If `years` is negative or not finite, or the value overflows.
    pub fn value_after(&self, years: f64, curve: &Curve) -> Result<f64> {
        check::years("the holding period", years)?;
        let mut value = 0.0;
        for payment in &self.payments {
            value += payment.amount * curve.discount_factor((payment.maturity - years).max(0.0))?;
        }
        check::no_overflow("a present value", [&value])?;
        Ok(value)
    }
}

/// The time of each half-yearly coupon, and the years over which it accrues.
fn accruals(maturity: f64) -> Result<impl Iterator<Item = (f64, f64)>> {
    Ok(coupon_times(maturity, 2.0)?.map(|time| (time, time.min(0.5))))
}

fn coupon_times(maturity: f64, per_year: f64) -> Result<impl Iterator<Item = f64>> {
    check::positive("a bond's maturity", maturity)?;
    check::years("a bond's maturity", maturity)?;
    check::positive("the coupon frequency", per_year)?;
    // The margin keeps rounding from adding a coupon that is due today.
    let count = (maturity * per_year - 1e-9).ceil().max(1.0) as usize;
    Ok((0..count).map(move |periods| maturity - periods as f64 / per_year))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_yield_is_recovered_from_its_price_to_rounding() -> Result<()> {
        let lopsided = CashFlows::new([(0.01, 1.0), (100.0, 1e-3)])?;
        let bonds = [0.02, 3.3, 30.0, 100.0].map(|years| CashFlows::coupon_bond(years, 0.08, 2));
        for flows in bonds.into_iter().chain([Ok(lopsided)]) {
            let flows = flows?;
            for rate in [-0.05, 0.0, 1e-7, 0.04, 0.3, 2.0] {
                let value = |part: &Payment| part.amount * f64::exp(-rate * part.maturity);
                let found = flows.yield_at_price(flows.payments().iter().map(value).sum())?;
                assert!((found - rate).abs() < 1e-13, "{found} for {rate}");
            }
        }
        Ok(())
    }
}
