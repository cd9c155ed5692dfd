use std::fmt;
use std::str::FromStr;

use jiff::{SignedDuration, civil};

use crate::error::{Error, Result};

const EPOCH: civil::Date = civil::date(1970, 1, 1);

/// A day of the Gregorian calendar. It prints and parses as `YYYY-MM-DD`.
///
/// ```
/// let date: dtsm_core::Date = "2024-01-31".parse()?;
/// assert_eq!(date.add_months(1)?.to_string(), "2024-02-29");
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(civil::Date);

impl Date {
    /// The date of a year, month (from 1) and day (from 1).
    ///
    /// # Errors
    /// If the calendar has no such day in the years 1 to 9999.
    pub fn new(year: i32, month: u32, day: u32) -> Result<Self> {
        let date = || {
            civil::Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?)
                .ok()
        };
        date().and_then(Self::in_range).ok_or_else(|| {
            Error::invalid_input(format!("{year:04}-{month:02}-{day:02} is not a date"))
        })
    }

    fn in_range(date: civil::Date) -> Option<Self> {
        (date.year() >= 1).then_some(Self(date))
    }

    /// The year.
    pub fn year(self) -> i32 {
        self.0.year().into()
    }

    /// The month, from 1 to 12.
    pub fn month(self) -> u32 {
        self.0.month().unsigned_abs().into()
    }

    /// The day of the month, from 1.
    pub fn day(self) -> u32 {
        self.0.day().unsigned_abs().into()
    }

    /// The day of the week, from 1 for Monday to 7 for Sunday.
    pub fn weekday(self) -> u32 {
        self.0.weekday().to_monday_one_offset().unsigned_abs().into()
    }

    /// The last day of this date's month.
    #[must_use]
    pub fn end_of_month(self) -> Self {
        Self(self.0.last_of_month())
    }

    /// The days from `earlier` to this date; negative if `earlier` is later.
    pub fn days_since(self, earlier: Self) -> i64 {
        self.0.duration_since(earlier.0).as_hours() / 24
    }

    /// The years from `earlier` to this date, at 365.25 days each.
    pub fn years_since(self, earlier: Self) -> f64 {
        self.days_since(earlier) as f64 / 365.25
    }

    /// The turns of the month between `earlier` and this date, whatever their days.
    pub fn months_since(self, earlier: Self) -> i64 {
        let index = |date: Self| i64::from(date.year()) * 12 + i64::from(date.month());
        index(self) - index(earlier)
    }

    /// The date some days later, or earlier if `days` is negative.
    ///
    /// # Errors
    /// If that leaves the years 1 to 9999.
    pub fn add_days(self, days: i64) -> Result<Self> {
        let moved = days
            .checked_mul(86_400)
            .and_then(|seconds| self.0.checked_add(SignedDuration::from_secs(seconds)).ok());
        moved.and_then(Self::in_range).ok_or_else(|| self.out_of_range(days, "days"))
    }

    /// The same day some months later or earlier, or the month's last if it has no such day.
    ///
    /// # Errors
    /// If that leaves the years 1 to 9999.
    pub fn add_months(self, months: i64) -> Result<Self> {
        // Every coupon of every quote comes through here, and a general span is far slower.
        let moved = || {
            let count =
                months.checked_add(12 * i64::from(self.year()) + i64::from(self.month()) - 1)?;
            let (year, month) =
                (count.div_euclid(12).try_into().ok()?, count.rem_euclid(12) as i8 + 1);
            let last = civil::Date::new(year, month, 1).ok()?.days_in_month();
            civil::Date::new(year, month, self.0.day().min(last)).ok()
        };
        moved().and_then(Self::in_range).ok_or_else(|| self.out_of_range(months, "months"))
    }

    fn out_of_range(self, count: i64, unit: &str) -> Error {
        Error::invalid_input(format!("{count} {unit} from {self} is outside the years 1 to 9999"))
    }

    /// Counts the first `open` days of each week; the others share the last one's number.
    pub(crate) fn open_day_number(self, open: i64) -> i64 {
        let since_monday = self.days_since(Self(EPOCH)) + 3;
        since_monday.div_euclid(7) * open + since_monday.rem_euclid(7).min(open - 1)
    }
}

impl FromStr for Date {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let fields = || {
            let (year, rest) = text.trim().split_once('-').filter(|(year, _)| year.len() == 4)?;
            let (month, day) = rest.split_once('-')?;
            Some((year.parse().ok()?, month.parse().ok()?, day.parse().ok()?))
        };
        let (year, month, day) = fields().ok_or_else(|| {
            Error::invalid_input(format!("{text:?} is not a date of the form YYYY-MM-DD"))
        })?;
        Self::new(year, month, day)
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.to_string())
    }
}

impl fmt::Debug for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Date {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn months_are_added_as_by_a_calendars_own_span() {
        for start in (0..800).map(|days| Date(EPOCH).add_days(days).unwrap()) {
            for months in (-50..50).chain([-23_640, -23_628, 96_348, 96_360, i64::MAX, i64::MIN]) {
                let span = jiff::Span::new().try_months(months);
                let moved = span.and_then(|span| start.0.checked_add(span));
                assert_eq!(start.add_months(months).ok(), moved.ok().and_then(Date::in_range));
            }
        }
    }
}
