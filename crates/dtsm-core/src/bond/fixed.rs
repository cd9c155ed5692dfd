use super::day_count::DayCount;
use super::schedule::Schedule;
use crate::cash_flows::CashFlows;
use crate::check;
use crate::date::Date;
use crate::error::{Error, Result};

/// A fixed-coupon bond with a real schedule. Amounts are for each unit of face value.
///
/// Coupons fall on the maturity's day of the month, or on months' last days if it is one, with
/// no adjustment for holidays. A [first](Self::first_coupon) or
/// [penultimate](Self::penultimate_coupon) coupon on another day moves them. Regular coupons are
/// equal, whatever the day count.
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
    penultimate_coupon: Option<Date>,
    ex_dividend_days: u32,
}

/// A bond as its buyer sees it.
struct Settled {
    accrued: f64,
    payments: Vec<Due>,
}

/// A payment, and the coupon periods until it.
struct Due {
    date: Date,
    periods: f64,
    amount: f64,
}

/// The time over which one coupon accrues.
#[derive(Clone, Copy)]
struct Period {
    start: Date,
    end: Date,
    is_regular: bool,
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
            penultimate_coupon: None,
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

    /// Sets the date of the first coupon, which with the date of issue may make it long. If it is
    /// out of step with the maturity, coupons run on from it and the last period is short.
    #[must_use]
    pub fn first_coupon(self, date: Date) -> Self {
        Self { first_coupon: Some(date), ..self }
    }

    /// Sets the date of the last coupon before maturity, which may make the last period short or
    /// long.
    #[must_use]
    pub fn penultimate_coupon(self, date: Date) -> Self {
        Self { penultimate_coupon: Some(date), ..self }
    }

    /// Sets the weekdays from the ex-dividend date to a coupon. A buyer who settles after that
    /// date, but not on it, misses the coupon.
    #[must_use]
    pub fn ex_dividend_days(self, weekdays: u32) -> Self {
        Self { ex_dividend_days: weekdays, ..self }
    }

    fn check(&self, settlement: Date) -> Result<()> {
        check::finite("a coupon", [&self.coupon])?;
        let maturity = self.maturity;
        let problem = if self.frequency == 0 || 12 % self.frequency != 0 {
            format!("{} coupons a year do not divide twelve months", self.frequency)
        } else if maturity <= settlement {
            format!("the bond matured on {maturity}, by its settlement on {settlement}")
        } else if self.issue >= Some(maturity) || self.first_coupon > Some(maturity) {
            format!("the bond is issued or first pays after it matures on {maturity}")
        } else if let Some(date) = self.penultimate_coupon
            && (date >= maturity || self.first_coupon > Some(date))
        {
            format!("the penultimate coupon, on {date}, is not between the first and the last")
        } else {
            return check::years("a bond's maturity", maturity.years_since(settlement));
        };
        Err(Error::invalid_input(problem))
    }

    /// The regular coupons that accrue between two dates.
    fn accrual(&self, schedule: &Schedule, from: Date, to: Date) -> Result<f64> {
        match self.day_count.years(from, to) {
            Some(years) => Ok(years * f64::from(self.frequency)),
            None => schedule.periods(from, to),
        }
    }

    /// The periods over which a yield compounds between two dates.
    fn periods(&self, schedule: &Schedule, from: Date, to: Date) -> Result<f64> {
        match self.day_count {
            DayCount::Canadian => schedule.periods(from, to),
            _ => self.accrual(schedule, from, to),
        }
    }

    /// The schedule, and the `most` first coupon periods that end after settlement, of which there
    /// is at least one.
    fn remaining(&self, settlement: Date, most: usize) -> Result<(Schedule, Vec<Period>)> {
        self.check(settlement)?;
        let first = self.first_coupon.filter(|&first| first < self.maturity);
        let last = self.penultimate_coupon.unwrap_or(self.maturity);
        let schedule = Schedule::new(first, last, i64::from(12 / self.frequency));
        let eve = |date: Date| date.add_days(-1);
        let unpaid_from = [self.issue, self.first_coupon.map(eve).transpose()?];
        let unpaid_from = unpaid_from.into_iter().flatten().fold(settlement, Date::max);
        let final_start = schedule.number(last.min(eve(self.maturity)?))?;
        let current = schedule.number(unpaid_from)?.min(final_start);

        let mut start = schedule.date(current)?;
        let is_first = |issue: &Date| *issue > start || self.first_coupon > Some(start);
        let mut odd_start = self.issue.filter(is_first).filter(|&issue| issue != start);
        let numbers = (current..=final_start).take(most);
        let mut periods = Vec::with_capacity(numbers.size_hint().0);
        for number in numbers {
            let regular_end = schedule.date(number + 1)?;
            let end = if number == final_start { self.maturity } else { regular_end };
            let is_regular = odd_start.is_none() && end == regular_end;
            periods.push(Period { start: odd_start.take().unwrap_or(start), end, is_regular });
            start = end;
        }
        Ok((schedule, periods))
    }

    fn settle(&self, settlement: Date) -> Result<Settled> {
        self.settle_first(settlement, usize::MAX)
    }

    /// The same with no more than `most` payments.
    fn settle_first(&self, settlement: Date, most: usize) -> Result<Settled> {
        let (schedule, periods) = self.remaining(settlement, most)?;
        let accrual = |from, to| self.accrual(&schedule, from, to);
        let length = |from, to| self.periods(&schedule, from, to);
        let (regular, current) = (self.coupon / f64::from(self.frequency), periods[0]);

        // Months of 30 days do not add up, so what is left is the period less what has run.
        let ahead = length(current.start, current.end)? - length(current.start, settlement)?;
        let run = accrual(current.start, settlement)?.max(0.0);
        let left = accrual(current.start, current.end)? - run;
        let weekdays_left = current.end.add_days(-1)?.open_day_number(5)
            - settlement.add_days(-1)?.open_day_number(5);
        let is_ex_dividend = weekdays_left < self.ex_dividend_days.into();
        let accrued = regular
            * match self.day_count {
                _ if is_ex_dividend => -left,
                DayCount::Canadian if current.is_regular && run >= 1.0 => 1.0 - left,
                _ => run,
            };
        check::no_overflow("the accrued interest", [&accrued])?;

        let mut payments: Vec<Due> = Vec::with_capacity(periods.len());
        for Period { start, end, is_regular } in periods {
            let (share, length) =
                if is_regular { (1.0, 1.0) } else { (accrual(start, end)?, length(start, end)?) };
            let is_missed = is_ex_dividend && payments.is_empty();
            payments.push(Due {
                date: end,
                periods: payments.last().map_or(ahead, |before| before.periods + length),
                amount: if is_missed { 0.0 } else { regular * share }
                    + f64::from(end == self.maturity),
            });
        }
        // The 30th is no days of 30/360 before the 31st, but a yield needs some time.
        if let [only] = &mut payments[..]
            && only.periods <= 0.0
        {
            only.periods = schedule.periods(settlement, only.date)?;
        }
        Ok(Settled { accrued, payments })
    }

    /// The interest that a buyer owes the seller, which is negative in an ex-dividend period.
    ///
    /// # Errors
    /// If the bond has matured by `settlement`, or its terms are invalid.
    pub fn accrued(&self, settlement: Date) -> Result<f64> {
        Ok(self.settle_first(settlement, 1)?.accrued)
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
                .map(|due| (due.date.years_since(settlement), due.amount)),
        )
    }

    /// The yield to maturity, compounded at the coupon frequency.
    ///
    /// # Errors
    /// As for [`accrued`](Self::accrued), or if no yield gives this price.
    pub fn yield_to_maturity(&self, settlement: Date, dirty_price: f64) -> Result<f64> {
        let per_year = f64::from(self.frequency);
        let payments = self
            .settle(settlement)?
            .payments
            .into_iter()
            .map(|due| (due.periods / per_year, due.amount));
        let quoted =
            per_year * (CashFlows::new(payments)?.yield_at_price(dirty_price)? / per_year).exp_m1();
        check::no_overflow("a yield to maturity", [&quoted])?;
        Ok(quoted)
    }

    /// The yield as markets quote it: at simple interest once a single payment is left, and before
    /// that the [yield to maturity](Self::yield_to_maturity).
    ///
    /// # Errors
    /// As for [`yield_to_maturity`](Self::yield_to_maturity).
    pub fn street_yield(&self, settlement: Date, dirty_price: f64) -> Result<f64> {
        let [only] = &self.settle_first(settlement, 2)?.payments[..] else {
            return self.yield_to_maturity(settlement, dirty_price);
        };
        let years = match self.day_count {
            DayCount::Canadian => only.date.days_since(settlement) as f64 / 365.0,
            _ => only.periods / f64::from(self.frequency),
        };
        let continuous = CashFlows::new([(years, only.amount)])?.yield_at_price(dirty_price)?;
        let simple = (continuous * years).exp_m1() / years;
        check::no_overflow("a yield to maturity", [&simple])?;
        Ok(simple)
    }
}
