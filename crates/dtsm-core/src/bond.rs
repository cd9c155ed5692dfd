use crate::cash_flows::CashFlows;
use crate::check;
use crate::date::Date;
use crate::error::{Error, Result};

/// How the days of a coupon period are counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DayCount {
    /// Actual days over those of the coupon period (ICMA), as for most government bonds.
    #[default]
    ActualActual,
    /// Actual days over 365.
    Actual365,
    /// Months of 30 days over 360 (the bond basis).
    Thirty360,
}

/// A fixed-coupon bond with a real schedule. Amounts are for each unit of face value.
///
/// Coupons fall on the maturity's day of the month, or on months' last days if it is one, with
/// no adjustment for holidays.
///
/// ```
/// use dtsm_core::{Bond, Date};
///
/// let bond = Bond::new(0.04, Date::new(2030, 7, 4)?).frequency(1);
/// assert!((bond.accrued(Date::new(2026, 9, 15)?)? - 0.04 * 73.0 / 365.0).abs() < 1e-15);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bond {
    coupon: f64,
    maturity: Date,
    frequency: u32,
    day_count: DayCount,
    issue: Option<Date>,
    first_coupon: Option<Date>,
    ex_dividend_days: u32,
}

/// A bond as its buyer sees it.
struct Settled {
    accrued: f64,
    /// The date of each payment, the coupon periods until it, and its amount.
    payments: Vec<(Date, f64, f64)>,
}

impl Bond {
    /// A bond with a yearly rate of `coupon`, paid half-yearly at actual/actual.
    pub fn new(coupon: f64, maturity: Date) -> Self {
        Self {
            coupon,
            maturity,
            frequency: 2,
            day_count: DayCount::ActualActual,
            issue: None,
            first_coupon: None,
            ex_dividend_days: 0,
        }
    }

    /// Sets the coupons in a year, which must divide twelve.
    #[must_use]
    pub fn frequency(self, frequency: u32) -> Self {
        Self { frequency, ..self }
    }

    /// Sets how days are counted.
    #[must_use]
    pub fn day_count(self, day_count: DayCount) -> Self {
        Self { day_count, ..self }
    }

    /// Sets the date from which interest accrues, which may make the first coupon short.
    #[must_use]
    pub fn issued(self, date: Date) -> Self {
        Self { issue: Some(date), ..self }
    }

    /// Sets the date of the first coupon, which with the date of issue may make it long.
    #[must_use]
    pub fn first_coupon(self, date: Date) -> Self {
        Self { first_coupon: Some(date), ..self }
    }

    /// Sets the weekdays before a coupon from which a buyer no longer receives it.
    #[must_use]
    pub fn ex_dividend_days(self, weekdays: u32) -> Self {
        Self { ex_dividend_days: weekdays, ..self }
    }

    /// The regular coupon date this many periods before maturity.
    fn coupon_date(&self, periods: i64) -> Result<Date> {
        let date = self.maturity.add_months(-periods * i64::from(12 / self.frequency))?;
        Ok(if self.maturity == self.maturity.end_of_month() { date.end_of_month() } else { date })
    }

    /// The periods from the first regular coupon date after `date` to maturity.
    fn periods_after(&self, date: Date) -> Result<i64> {
        let periods = self.maturity.months_since(date).div_euclid(i64::from(12 / self.frequency));
        Ok(if self.coupon_date(periods)? > date { periods } else { periods - 1 })
    }

    /// The coupon periods between two dates.
    fn periods(&self, from: Date, to: Date) -> Result<f64> {
        let per_year = f64::from(self.frequency);
        let until_maturity = |date: Date| {
            let periods = self.periods_after(date)?;
            let (last, next) = (self.coupon_date(periods + 1)?, self.coupon_date(periods)?);
            Ok::<_, Error>(
                periods as f64 + next.days_since(date) as f64 / next.days_since(last) as f64,
            )
        };
        Ok(match self.day_count {
            DayCount::ActualActual => until_maturity(from)? - until_maturity(to)?,
            DayCount::Actual365 => to.days_since(from) as f64 / 365.0 * per_year,
            DayCount::Thirty360 => {
                let (first, last) = (
                    from.day().min(30),
                    if from.day() >= 30 { to.day().min(30) } else { to.day() },
                );
                (30.0 * to.months_since(from) as f64 + f64::from(last) - f64::from(first)) / 360.0
                    * per_year
            }
        })
    }

    fn settle(&self, settlement: Date) -> Result<Settled> {
        check::finite("a coupon", [&self.coupon])?;
        if self.frequency == 0 || 12 % self.frequency != 0 {
            return Err(Error::invalid_input(format!(
                "{} coupons a year do not divide twelve months",
                self.frequency
            )));
        }
        if self.maturity <= settlement {
            return Err(Error::invalid_input(format!(
                "the bond matured on {}, by its settlement on {settlement}",
                self.maturity
            )));
        }
        check::years("a bond's maturity", self.maturity.years_since(settlement))?;
        let unpaid_from =
            [self.issue, self.first_coupon.map(|date| date.add_days(-1)).transpose()?]
                .into_iter()
                .flatten();
        let next = self.periods_after(unpaid_from.fold(settlement, Date::max))?;
        if next < 0 {
            return Err(Error::invalid_input(format!(
                "the bond is issued or first pays after it matures on {}",
                self.maturity
            )));
        }
        let (last, due) = (self.coupon_date(next + 1)?, self.coupon_date(next)?);
        let is_first =
            |issue: &Date| *issue > last || self.first_coupon.is_some_and(|first| first > last);
        let (regular, irregular_from) =
            (self.coupon / f64::from(self.frequency), self.issue.filter(is_first));
        let mut first_amount =
            regular * irregular_from.map_or(Ok(1.0), |issue| self.periods(issue, due))?;
        let mut accrued =
            regular * self.periods(irregular_from.unwrap_or(last), settlement)?.max(0.0);
        let ahead = self.periods(settlement, due)?;
        if self.ex_dividend_days > 0
            && due.weekday_number() - settlement.weekday_number() <= self.ex_dividend_days.into()
        {
            (first_amount, accrued) = (0.0, -regular * ahead);
        }
        check::no_overflow("the accrued interest", [&accrued])?;
        let payment = |periods: i64| {
            let amount =
                if periods == next { first_amount } else { regular } + f64::from(periods == 0);
            Ok((self.coupon_date(periods)?, ahead + (next - periods) as f64, amount))
        };
        Ok(Settled { accrued, payments: (0..=next).rev().map(payment).collect::<Result<_>>()? })
    }

    /// The interest that a buyer owes the seller, which is negative in an ex-dividend period.
    ///
    /// # Errors
    /// If the bond has matured by `settlement`, or its terms are invalid.
    pub fn accrued(&self, settlement: Date) -> Result<f64> {
        Ok(self.settle(settlement)?.accrued)
    }

    /// What a buyer will receive, at 365.25 days a year from `settlement`.
    ///
    /// # Errors
    /// As for [`accrued`](Self::accrued).
    pub fn cash_flows(&self, settlement: Date) -> Result<CashFlows> {
        CashFlows::new(
            self.settle(settlement)?
                .payments
                .into_iter()
                .map(|(date, _, amount)| (date.years_since(settlement), amount)),
        )
    }

    /// The yield to maturity as markets quote it, compounded at the coupon frequency.
    ///
    /// # Errors
    /// As for [`accrued`](Self::accrued), or if no yield gives this price.
    pub fn yield_to_maturity(&self, settlement: Date, dirty_price: f64) -> Result<f64> {
        let per_year = f64::from(self.frequency);
        let payments = self
            .settle(settlement)?
            .payments
            .into_iter()
            .map(|(_, periods, amount)| (periods / per_year, amount));
        let quoted =
            per_year * (CashFlows::new(payments)?.yield_at_price(dirty_price)? / per_year).exp_m1();
        check::no_overflow("a yield to maturity", [&quoted])?;
        Ok(quoted)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    fn date(text: &str) -> Date {
        text.parse().unwrap()
    }

    fn first_payment(bond: Bond, settlement: &str) -> f64 {
        bond.cash_flows(date(settlement)).unwrap().payments()[0].amount
    }

    #[test]
    fn each_day_count_accrues_its_own_share() {
        let bond = Bond::new(0.06, date("2030-02-28"));
        for (count, share) in [
            (DayCount::ActualActual, 61.0 / 362.0),
            (DayCount::Actual365, 61.0 / 365.0),
            (DayCount::Thirty360, 60.0 / 360.0),
        ] {
            assert_relative_eq!(
                bond.day_count(count).accrued(date("2025-10-31")).unwrap(),
                0.06 * share,
                epsilon = 1e-15
            );
        }
    }

    #[test]
    fn a_first_coupon_may_be_short_or_long() {
        let short = Bond::new(0.04, date("2017-07-04")).frequency(1).issued(date("2007-05-25"));
        assert_relative_eq!(
            first_payment(short, "2007-06-01"),
            0.04 * 40.0 / 365.0,
            epsilon = 1e-15
        );
        let long = short.first_coupon(date("2008-07-04"));
        assert_relative_eq!(
            first_payment(long, "2007-06-01"),
            0.04 * (1.0 + 40.0 / 365.0),
            epsilon = 1e-15
        );
        assert_relative_eq!(
            long.accrued(date("2008-02-01")).unwrap(),
            0.04 * (40.0 / 365.0 + 212.0 / 366.0),
            epsilon = 1e-15
        );
        assert_eq!(first_payment(long, "2008-07-04"), 0.04);
    }

    #[test]
    fn a_buyer_ex_dividend_is_owed_interest_and_misses_the_coupon() {
        let gilt = Bond::new(0.04, date("2022-09-07")).ex_dividend_days(7);
        assert_relative_eq!(
            gilt.accrued(date("2012-09-03")).unwrap(),
            -0.02 * 4.0 / 184.0,
            epsilon = 1e-15
        );
        assert_eq!(
            (first_payment(gilt, "2012-09-03"), first_payment(gilt, "2012-08-20")),
            (0.0, 0.02)
        );
    }

    #[test]
    fn a_par_bond_yields_its_coupon_and_a_matured_one_is_an_error() {
        let bond = Bond::new(0.05, date("2034-05-15"));
        assert_relative_eq!(
            bond.yield_to_maturity(date("2024-05-15"), 1.0).unwrap(),
            0.05,
            epsilon = 1e-14
        );
        assert!(bond.accrued(date("2034-05-15")).unwrap_err().to_string().contains("matured"));
    }
}
