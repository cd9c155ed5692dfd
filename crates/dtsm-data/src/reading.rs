//! The convention in which numbers were read, and how it is known.

use std::fmt;

use dtsm_core::{Compounding, Convention, RateQuote, Result, Setting, counted};

use crate::ambiguous;

/// The class of a [`Convention`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum QuoteKind {
    /// A continuously compounded zero-coupon yield.
    Zero,
    /// A par yield: simple interest to six months, and half-yearly coupons beyond.
    Par,
    /// Simple interest on a deposit, at actual/360.
    MoneyMarket,
    /// The discount on a bill, at actual/360.
    Discount,
    /// The price of one unit paid at maturity.
    DiscountFactor,
    /// A zero-coupon yield that is not compounded continuously.
    OtherZero,
    /// A par yield whose coupons are not half-yearly.
    OtherPar,
}

impl QuoteKind {
    pub(crate) fn of(convention: Convention) -> Self {
        match convention {
            Convention::Zero(Compounding::Continuous) => Self::Zero,
            Convention::Par(2) => Self::Par,
            Convention::Par(_) => Self::OtherPar,
            Convention::Deposit => Self::MoneyMarket,
            Convention::DiscountRate => Self::Discount,
            Convention::DiscountFactor => Self::DiscountFactor,
            _ => Self::OtherZero,
        }
    }
}

impl fmt::Display for QuoteKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Zero | Self::OtherZero => "zero yields",
            Self::Par | Self::OtherPar => "par yields",
            Self::MoneyMarket => "money-market rates",
            Self::Discount => "discount rates",
            Self::DiscountFactor => "discount factors",
        })
    }
}

/// What the caller has said of the convention.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Given {
    pub(crate) kind: Option<QuoteKind>,
    pub(crate) compounding: Option<Compounding>,
    pub(crate) par_frequency: Option<u32>,
}

impl Given {
    /// Checks that each detail given has some quote to apply to.
    pub(crate) fn check_used(self, readings: &[Reading]) -> Result<()> {
        if let Some(frequency) = self.par_frequency {
            RateQuote::new(1.0, 0.0, Convention::Par(frequency))?;
        }
        let any =
            |test: fn(Convention) -> bool| readings.iter().any(|reading| test(reading.convention));
        let unused = if self.compounding.is_some() && !any(|c| matches!(c, Convention::Zero(_))) {
            "a compounding is for zero yields"
        } else if self.par_frequency.is_some() && !any(|c| matches!(c, Convention::Par(_))) {
            "coupons a year are for par yields"
        } else {
            return Ok(());
        };
        let message = format!("{unused}, and these are {}", described(readings));
        Err(ambiguous(message).settled_by(Setting::QuoteKind))
    }
}

/// How something is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Basis {
    Given,
    Stated,
    Assumed,
}

impl fmt::Display for Basis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Given => "(as given)",
            Self::Stated => "(as the file says)",
            Self::Assumed => "(assumed)",
        })
    }
}

/// A convention, and how it is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reading {
    pub(crate) convention: Convention,
    /// Of the kind of quote.
    pub(crate) basis: Basis,
    /// Of its compounding or its coupons a year.
    pub(crate) detail: Basis,
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, basis) = (QuoteKind::of(self.convention), self.basis);
        let detail = match self.convention {
            Convention::Zero(compounding) => compounding.to_string(),
            Convention::Par(frequency) => {
                format!("with {} a year", counted(frequency as usize, "coupon", "coupons"))
            }
            Convention::DiscountFactor => return write!(f, "{kind} {basis}"),
            _ => return write!(f, "{kind} {basis} at actual/360"),
        };
        if basis == self.detail {
            write!(f, "{kind} {detail} {basis}")
        } else {
            write!(f, "{kind} {basis} {detail} {}", self.detail)
        }
    }
}

/// Each distinct reading, once.
pub(crate) fn described(readings: &[Reading]) -> String {
    let mut distinct: Vec<Reading> = Vec::new();
    for reading in readings {
        if !distinct.contains(reading) {
            distinct.push(*reading);
        }
    }
    distinct.iter().map(Reading::to_string).collect::<Vec<_>>().join(" and ")
}
