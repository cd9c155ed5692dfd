use dtsm_core::Date;

/// When a bond is repaid.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Redemption {
    /// On a date.
    On(Date),
    /// This many years after settlement.
    After(f64),
}

/// A bond's price, for each unit of face value.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Price {
    /// Without accrued interest.
    Clean(f64),
    /// With accrued interest.
    Dirty(f64),
}

/// One row of a list of bonds. Rates are decimals, and amounts are for each unit of face value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BondRow {
    /// Its name or code, or else its coupon and maturity.
    pub name: String,
    /// The yearly coupon.
    pub coupon: f64,
    /// When it is repaid.
    pub redemption: Redemption,
    /// The coupons in a year.
    pub frequency: Option<u32>,
    /// The date from which interest first accrues.
    pub issue: Option<Date>,
    /// The date of the first coupon.
    pub first_coupon: Option<Date>,
    /// The date of the quote.
    pub date: Option<Date>,
    /// The date on which the quote settles.
    pub settlement: Option<Date>,
    /// Its price; the middle, if the file has bids and asks.
    pub price: Option<Price>,
    /// Its accrued interest.
    pub accrued: Option<f64>,
    /// Its yield to maturity, as the file quotes it.
    pub quoted_yield: Option<f64>,
    /// The date of the last coupon before maturity.
    pub penultimate_coupon: Option<Date>,
    /// The face amount held, in money, if the list is one of holdings.
    pub face: Option<f64>,
}
