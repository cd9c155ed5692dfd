//! A list of bonds, with what was left out of it and how it was read.

use std::fmt;

use dtsm_core::Date;

use super::row::BondRow;

/// The fixed-coupon bonds of a file, and an account of the rest.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BondList {
    /// The bills, notes and bonds.
    pub bonds: Vec<BondRow>,
    /// The other rows.
    pub left_out: Vec<LeftOutBond>,
    /// What was chosen or inferred.
    pub readings: Vec<BondReading>,
    /// The date that a title gives to the whole list.
    pub date: Option<Date>,
    /// What became of each line. Those of `left_out` count as read.
    pub lines: crate::Lines,
}

/// A row of a list of bonds that is not used.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LeftOutBond {
    /// Its name.
    pub name: String,
    /// Why it is not used.
    pub reason: BondOmission,
    /// The face amount held, if the list is one of holdings.
    pub face: Option<f64>,
}

impl BondRow {
    /// The record of this row's being left out.
    pub fn left_out(&self, reason: BondOmission) -> LeftOutBond {
        LeftOutBond { name: self.name.clone(), reason, face: self.face }
    }
}

/// Why a row of a list of bonds is not used. It prints as a few words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum BondOmission {
    /// Its payments follow a price index.
    InflationLinked,
    /// Its coupon follows a short rate.
    Floating,
    /// It may be repaid early, so its price is not that of its payments.
    Callable,
    /// It is perpetual, or a holding without a maturity.
    Undated,
    /// It is cash, a derivative or a total.
    NotABond,
    /// It is repaid by the day of settlement.
    Matured,
    /// It has no price.
    NoPrice,
    /// Its yield is so far from the others' that its price cannot be one.
    AbsurdYield,
}

impl fmt::Display for BondOmission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::InflationLinked => "inflation-linked",
            Self::Floating => "floating",
            Self::Callable => "callable",
            Self::Undated => "with no maturity",
            Self::NotABond => "of cash, derivatives or totals",
            Self::Matured => "matured",
            Self::NoPrice => "with no price",
            Self::AbsurdYield => "with an absurd yield",
        })
    }
}

/// Something that was chosen or inferred in reading a list of bonds. It prints as a few words.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum BondReading {
    /// The columns were known by their content.
    NoHeader,
    /// Prices are from the column of this label, or the middle of two.
    PricesFrom(Vec<String>),
    /// Prices are for this face value, and not for 100.
    PricesPer(f64),
    /// What follows a price's point is 32nds, and eighths of them.
    ThirtySeconds,
    /// Prices were taken as decimals, though all could be 32nds.
    PerhapsThirtySeconds,
    /// Coupons were taken from the bonds' names.
    CouponsFromNames,
    /// Coupons were taken as decimals.
    DecimalCoupons,
    /// Coupons were taken as percent, though small enough to be decimals.
    LowCoupons,
}

impl fmt::Display for BondReading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoHeader => f.write_str("no header, so columns known by their content"),
            Self::PricesFrom(labels) => match &labels[..] {
                [bid, ask] => write!(f, "prices midway between {bid:?} and {ask:?}"),
                _ => write!(f, "prices from {:?}", labels.concat()),
            },
            Self::PricesPer(face) => write!(f, "prices for a face value of {face}"),
            Self::ThirtySeconds => f.write_str("32nds after the point"),
            Self::PerhapsThirtySeconds => f.write_str(
                "prices as decimals, though all could be 32nds (if so, put 32nds in their header)",
            ),
            Self::CouponsFromNames => f.write_str("coupons from the names"),
            Self::DecimalCoupons => f.write_str("coupons as decimals (0.04 is 4%)"),
            Self::LowCoupons => f.write_str("coupons as percent, however low"),
        }
    }
}
