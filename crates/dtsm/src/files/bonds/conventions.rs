use std::fmt;

use dtsm_core::{Bond, CashFlows, Date, DayCount, Error, Frequency, Result, Setting};
use dtsm_data::{BondOmission, BondRow, LeftOutBond, Redemption};
use dtsm_hedge::Instrument;

/// Accrued interest that differs by less than this is the same, rounded to two decimals in 100.
pub(super) const ROUNDING: f64 = 6e-5;

/// The ex-dividend periods that are tried, the likeliest last.
const EX_DIVIDEND_DAYS: [Option<u32>; 5] = [Some(10), Some(5), Some(6), Some(8), Some(7)];

/// The terms that a list of bonds leaves unsaid. It prints as one line.
///
/// Unless set, a quote settles on its own date and coupons are half-yearly; but if the list gives
/// accrued interest, [`inferred`](Self::inferred) finds the terms that reproduce it.
///
/// ```
/// use dtsm::data::{Reader, Source};
///
/// let list = Source::bytes("bonds.csv", "name,coupon,maturity,price\nA,4.5,2034-05-15,101.25");
/// let terms = dtsm::BondConventions::default().settlement("2024-08-15".parse()?);
/// for (date, bonds) in terms.prices(&Reader::new().bonds(list)?)? {
///     println!("{date}: {:.4}", bonds[0].yield_to_maturity);
/// }
/// # Ok::<(), dtsm::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BondConventions {
    pub(super) settlement: Option<Date>,
    settlement_days: Option<u32>,
    frequency: Option<u32>,
    day_count: Option<DayCount>,
    ex_dividend_days: Option<u32>,
}

impl BondConventions {
    /// Settles every quote on this date.
    #[must_use]
    pub fn settlement(self, date: Date) -> Self {
        Self { settlement: Some(date), ..self }
    }

    /// Settles each quote this many weekdays after its date.
    #[must_use]
    pub fn settlement_days(self, weekdays: u32) -> Self {
        Self { settlement_days: Some(weekdays), ..self }
    }

    /// Sets the coupons in a year, for bonds whose row does not.
    #[must_use]
    pub fn frequency(self, frequency: u32) -> Self {
        Self { frequency: Some(frequency), ..self }
    }

    /// Sets how days are counted.
    #[must_use]
    pub fn day_count(self, day_count: DayCount) -> Self {
        Self { day_count: Some(day_count), ..self }
    }

    /// Sets the weekdays from the ex-dividend date to a coupon. A buyer who settles after that
    /// date misses the coupon.
    #[must_use]
    pub fn ex_dividend_days(self, weekdays: u32) -> Self {
        Self { ex_dividend_days: Some(weekdays), ..self }
    }

    /// Fills in the lag, frequency, day count and ex-dividend days that reproduce the most of a
    /// list's accrued interest, preferring the defaults.
    #[must_use]
    pub fn inferred(self, rows: &[BondRow]) -> Self {
        let sample = || rows.iter().take(200).filter_map(|row| Some((row, row.accrued?)));
        // A few bonds may agree to the cent under several terms; their further digits then decide.
        let is_step = |step: &f64| {
            sample().all(|(_, amount)| (amount / step - (amount / step).round()).abs() < 1e-6)
        };
        let step = [1e-4, 1e-5].into_iter().find(is_step).unwrap_or(1e-6);
        let agreeing = |terms: &Self| {
            let gap = |(row, theirs): (&BondRow, f64)| {
                let (bond, settlement) = terms.bond(row).ok()?;
                Some((bond.accrued(settlement).ok()? - theirs).abs())
            };
            let gaps: Vec<f64> = sample().filter_map(gap).collect();
            [ROUNDING, 0.6 * step].map(|most| gaps.iter().filter(|&&gap| gap < most).count())
        };
        let counts = [
            DayCount::Canadian,
            DayCount::Thirty360Us,
            DayCount::Thirty360,
            DayCount::Actual365,
            DayCount::ActualActual,
        ];
        let candidates = counts.into_iter().flat_map(|count| {
            [4, 1, 2]
                .into_iter()
                .flat_map(move |frequency| (0..=3).rev().map(move |lag| (count, frequency, lag)))
        });
        let complete = |(count, frequency, lag)| Self {
            settlement_days: self.settlement_days.or(Some(lag)),
            frequency: self.frequency.or(Some(frequency)),
            day_count: self.day_count.or(Some(count)),
            ..self
        };
        // Only a bond that is ex-dividend has negative interest.
        let has_negative = rows.iter().any(|row| row.accrued.is_some_and(|amount| amount < 0.0));
        let periods = if has_negative { &EX_DIVIDEND_DAYS[..] } else { &[None] };
        let with_periods = |terms: Self| {
            periods.iter().map(move |&days| Self {
                ex_dividend_days: terms.ex_dividend_days.or(days),
                ..terms
            })
        };
        candidates.map(complete).flat_map(with_periods).max_by_key(agreeing).unwrap_or(self)
    }

    /// A row's day of settlement.
    pub(super) fn settles(&self, row: &BondRow) -> Result<Date> {
        let lagged = row
            .date
            .map(|date| {
                Frequency::Daily.date_after(date, self.settlement_days.unwrap_or(0) as usize)
            })
            .transpose()?;
        let settlement = self.settlement.or(row.settlement).or(lagged);
        settlement.ok_or_else(|| {
            Error::invalid_input("the list has no dates").settled_by(Setting::Settlement)
        })
    }

    /// A row's bond, and its day of settlement.
    ///
    /// # Errors
    /// If neither the row nor these terms give a date.
    pub fn bond(&self, row: &BondRow) -> Result<(Bond, Date)> {
        let settlement = self.settles(row)?;
        let maturity = match row.redemption {
            Redemption::On(date) => date,
            Redemption::After(years) if (years * 12.0).fract() == 0.0 => {
                settlement.add_months((years * 12.0) as i64)?
            }
            Redemption::After(years) => settlement.add_days((years * 365.25).round() as i64)?,
            other => return Err(Error::invalid_input(format!("{other:?} is no date of maturity"))),
        };
        let bond = Bond::new(row.coupon, maturity)
            .frequency(row.frequency.or(self.frequency).unwrap_or(2));
        let bond = bond
            .day_count(self.day_count.unwrap_or_default())
            .ex_dividend_days(self.ex_dividend_days.unwrap_or(0));
        let bond = row
            .first_coupon
            .into_iter()
            .fold(row.issue.into_iter().fold(bond, Bond::issued), Bond::first_coupon);
        Ok((row.penultimate_coupon.into_iter().fold(bond, Bond::penultimate_coupon), settlement))
    }

    /// The rows that are still to be repaid on a date, and those that have matured.
    pub fn outstanding(rows: &[BondRow], today: Date) -> (Vec<BondRow>, Vec<LeftOutBond>) {
        let (matured, live): (Vec<_>, Vec<_>) =
            rows.iter().cloned().partition(|row| has_matured(row, today));
        (live, matured.iter().map(|row| row.left_out(BondOmission::Matured)).collect())
    }

    /// The bonds as instruments of a hedge on a date.
    ///
    /// # Errors
    /// If a bond has matured or its terms are invalid. The message names the bond.
    pub fn instruments(&self, rows: &[BondRow], today: Date) -> Result<Vec<Instrument>> {
        let instrument = |row: &BondRow| {
            let cash_flows = match row.redemption {
                Redemption::After(years) => CashFlows::coupon_bond(
                    years,
                    row.coupon,
                    row.frequency.or(self.frequency).unwrap_or(2),
                ),
                _ => self.settlement(today).bond(row).and_then(|(bond, _)| bond.cash_flows(today)),
            };
            Ok(Instrument::new(&row.name, cash_flows.map_err(|error| error.context(&row.name))?))
        };
        rows.iter().map(instrument).collect()
    }
}

pub(super) fn has_matured(row: &BondRow, today: Date) -> bool {
    match row.redemption {
        Redemption::On(date) => date <= today,
        other => other == Redemption::After(0.0),
    }
}

impl fmt::Display for BondConventions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} coupons a year, {:?}, ",
            self.frequency.unwrap_or(2),
            self.day_count.unwrap_or_default()
        )?;
        if let Some(days @ 1..) = self.ex_dividend_days {
            write!(f, "{days} ex-dividend days, ")?;
        }
        match self.settlement {
            Some(date) => write!(f, "settling on {date}"),
            None => write!(f, "settling after {} weekdays", self.settlement_days.unwrap_or(0)),
        }
    }
}
