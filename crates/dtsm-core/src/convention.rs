//! The ways in which markets quote a rate.

use std::fmt;

use crate::cash_flows::CashFlows;
use crate::check;
use crate::curve::Curve;
use crate::error::{Error, Result};

/// The longest maturity that a par curve quotes as a bill, with room for 26 weeks and 183 days.
const LONGEST_BILL: f64 = 0.505;
/// The years that actual/360 counts in one of 365 days.
const ACTUAL_360: f64 = 365.0 / 360.0;
/// Monthly coupons are the most frequent.
const MOST_COUPONS: u32 = 12;

/// How often a zero yield earns interest on its interest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Compounding {
    /// At every instant, as everywhere in the library.
    Continuous,
    /// Once a year.
    Annual,
    /// Twice a year.
    Semiannual,
    /// Four times a year.
    Quarterly,
    /// Twelve times a year.
    Monthly,
    /// Never.
    Simple,
}

impl Compounding {
    /// The times in a year, if they can be counted.
    pub fn per_year(self) -> Option<u32> {
        match self {
            Self::Continuous | Self::Simple => None,
            Self::Annual => Some(1),
            Self::Semiannual => Some(2),
            Self::Quarterly => Some(4),
            Self::Monthly => Some(12),
        }
    }

    /// The years from one compounding to the next.
    fn period(self, maturity: f64) -> f64 {
        match self {
            Self::Simple => maturity,
            _ => self.per_year().map_or(0.0, |times| 1.0 / f64::from(times)),
        }
    }
}

impl fmt::Display for Compounding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Continuous => "compounded continuously",
            Self::Annual => "compounded annually",
            Self::Semiannual => "compounded semiannually",
            Self::Quarterly => "compounded quarterly",
            Self::Monthly => "compounded monthly",
            Self::Simple => "at simple interest",
        })
    }
}

/// What a quoted number means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Convention {
    /// A zero-coupon yield.
    Zero(Compounding),
    /// A par yield or swap rate, with this many coupons a year, from 1 to 12. The first coupon may
    /// be short, and up to six months it is the only one.
    Par(u32),
    /// Simple interest on a deposit, at actual/360.
    Deposit,
    /// The discount on a bill, at actual/360.
    DiscountRate,
    /// The price of one unit paid at maturity.
    DiscountFactor,
}

impl Convention {
    /// The coupons a year, unless there is a single payment.
    fn coupons(self, maturity: f64) -> Option<u32> {
        match self {
            Self::Par(frequency) if maturity >= LONGEST_BILL => Some(frequency),
            _ => None,
        }
    }

    /// A single payment's quote as interest: what scales it, and the years between compoundings,
    /// which are negative for a discount.
    fn interest(self, maturity: f64) -> (f64, f64) {
        match self {
            Self::Zero(compounding) => (1.0, compounding.period(maturity)),
            Self::Deposit => (ACTUAL_360, maturity),
            Self::DiscountRate => (ACTUAL_360, -maturity),
            Self::Par(_) | Self::DiscountFactor => (1.0, maturity),
        }
    }
}

/// A number quoted at one maturity, with its convention. Rates are decimals.
///
/// ```
/// use dtsm_core::{Compounding, Convention, RateQuote};
///
/// let quote = RateQuote::new(5.0, 0.12, Convention::Zero(Compounding::Annual))?;
/// assert!((quote.zero_yield()?.unwrap() - 1.12_f64.ln()).abs() < 1e-15);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RateQuote {
    maturity: f64,
    value: f64,
    convention: Convention,
}

impl RateQuote {
    /// A quote.
    ///
    /// # Errors
    /// If the maturity is negative, the value not finite, or the coupons not 1 to 12 a year.
    pub fn new(maturity: f64, value: f64, convention: Convention) -> Result<Self> {
        check::years("a maturity", maturity)?;
        check::finite("a quote", [&value])?;
        match convention {
            Convention::Par(frequency) if !(1..=MOST_COUPONS).contains(&frequency) => {
                Err(Error::invalid_input(format!(
                    "par yields have 1 to {MOST_COUPONS} coupons a year, not {frequency}"
                )))
            }
            _ => Ok(Self { maturity, value, convention }),
        }
    }

    /// What a curve of zero yields would be quoted at.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn on_curve(maturity: f64, curve: &Curve, convention: Convention) -> Result<Self> {
        Self::new(maturity, 0.0, convention)?;
        let (zero, (scale, period)) = (curve.yield_at(maturity)?, convention.interest(maturity));
        let value = match convention.coupons(maturity) {
            Some(frequency) => {
                let annuity = CashFlows::new(accruals(maturity, frequency))?;
                (1.0 - curve.discount_factor(maturity)?) / annuity.present_value(curve)?
            }
            None if convention == Convention::DiscountFactor => curve.discount_factor(maturity)?,
            None if period == 0.0 => zero / scale,
            None => (zero * period).exp_m1() / (period * scale),
        };
        Self::new(maturity, value, convention)
    }

    /// The maturity, in years.
    pub fn maturity(&self) -> f64 {
        self.maturity
    }

    /// The number as quoted.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// What it means.
    pub fn convention(&self) -> Convention {
        self.convention
    }

    /// The continuously compounded yield of a single payment. A quote with earlier coupons has
    /// none of its own, and is bootstrapped with the shorter quotes.
    ///
    /// # Errors
    /// If the quote gives no positive price, or is a discount factor at a maturity of zero.
    pub fn zero_yield(&self) -> Result<Option<f64>> {
        let Self { maturity, value, convention } = *self;
        let (scale, period) = convention.interest(maturity);
        let zero = match convention {
            _ if convention.coupons(maturity).is_some() => return Ok(None),
            Convention::DiscountFactor => -value.ln() / maturity,
            _ if period == 0.0 => value * scale,
            _ => (value * scale * period).ln_1p() / period,
        };
        if !zero.is_finite() {
            return Err(Error::invalid_input(format!("no zero yield reprices {self}")));
        }
        Ok(Some(zero))
    }

    /// The payments that the quote says are worth one.
    ///
    /// # Errors
    /// As for [`zero_yield`](Self::zero_yield).
    pub fn security(&self) -> Result<CashFlows> {
        match self.zero_yield()? {
            Some(zero) => CashFlows::new([(self.maturity, (zero * self.maturity).exp())]),
            None => CashFlows::new(self.coupons().chain([(self.maturity, 1.0)])),
        }
    }

    /// The times and amounts of a par bond's coupons, latest first.
    #[doc(hidden)]
    pub fn coupons(&self) -> impl Iterator<Item = (f64, f64)> + use<> {
        let Self { maturity, value, convention } = *self;
        let schedule = accruals(maturity, convention.coupons(maturity).unwrap_or(0));
        schedule.map(move |(time, years)| (time, value * years))
    }
}

impl fmt::Display for RateQuote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match self.convention {
            Convention::Zero(_) => "zero yield",
            Convention::Par(_) => "par yield",
            Convention::Deposit => "deposit rate",
            Convention::DiscountRate => "discount rate",
            Convention::DiscountFactor => "discount factor",
        };
        write!(f, "the {name} of {} at {} years", self.value, self.maturity)
    }
}

/// The time of each coupon, latest first, and the years for which it is paid.
fn accruals(maturity: f64, frequency: u32) -> impl Iterator<Item = (f64, f64)> {
    let period = 1.0 / f64::from(frequency);
    let count = (f64::from(frequency) * maturity - 1e-9).ceil() as u32;
    (0..count).map(move |periods| {
        let time = maturity - period * f64::from(periods);
        (time, time.min(period))
    })
}
