use std::fmt;

use crate::date::Date;
use crate::error::{Error, Result};
use crate::{check, limits};

/// How often a panel is observed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Frequency {
    /// Each weekday, a period of 1/252 year.
    Daily,
    /// A period of 1/52 year.
    Weekly,
    /// A period of 1/12 year.
    Monthly,
    /// A period of 1/4 year.
    Quarterly,
    /// A period of one year.
    Yearly,
    /// None of these, or a single date.
    Irregular,
    /// Each day but Sunday, a period of 1/302 year.
    #[cfg_attr(feature = "serde", serde(rename = "six-day"))]
    SixDay,
    /// Each day of the calendar, a period of 1/365 year.
    #[cfg_attr(feature = "serde", serde(rename = "seven-day"))]
    SevenDay,
}

/// How the time between two dates is measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeSteps {
    /// Whole periods of the panel's [`Frequency`]; a skipped period is missing data. An
    /// irregular panel uses actual days.
    #[default]
    Regular,
    /// Actual days, at 365.25 a year.
    Actual,
}

/// The time from one date of a panel to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The length of a period in years.
    pub period: f64,
    /// The number of periods: more than one where the panel skips some.
    pub count: usize,
}

impl Frequency {
    /// The calendar days in a period, the periods in a year, and the days by which a gap may
    /// miss a whole number of periods.
    pub(crate) fn calendar(self) -> Option<(f64, f64, f64)> {
        match self {
            Self::Daily => Some((1.0, 252.0, 0.0)),
            Self::SixDay => Some((1.0, 302.0, 0.0)),
            Self::SevenDay => Some((1.0, 365.0, 0.0)),
            Self::Weekly => Some((7.0, 52.0, 2.0)),
            Self::Monthly => Some((30.44, 12.0, 5.0)),
            Self::Quarterly => Some((91.31, 4.0, 7.0)),
            Self::Yearly => Some((365.25, 1.0, 10.0)),
            Self::Irregular => None,
        }
    }

    /// Whether its periods are days, in a week of five, six or seven.
    pub fn is_daily(self) -> bool {
        self.open_days().is_some()
    }

    /// The days of a week, from Monday, that are periods.
    fn open_days(self) -> Option<i64> {
        match self {
            Self::Daily => Some(5),
            Self::SixDay => Some(6),
            Self::SevenDay => Some(7),
            _ => None,
        }
    }

    /// The length of a period in years, unless it is irregular.
    pub fn period(self) -> Option<f64> {
        self.calendar().map(|(_, per_year, _)| 1.0 / per_year)
    }

    /// The date some periods after `first`. Daily periods skip weekends.
    ///
    /// # Errors
    /// If the frequency is irregular, or the date is beyond the year 9999.
    pub fn date_after(self, first: Date, periods: usize) -> Result<Date> {
        check::at_most("periods", periods, limits::STEPS)?;
        let periods = periods as i64;
        match self {
            Self::Daily | Self::SixDay | Self::SevenDay => {
                let (weekday, open) =
                    (i64::from(first.weekday()) - 1, self.open_days().unwrap_or(7));
                let reached = weekday.min(open - 1) + periods;
                first.add_days(if periods == 0 {
                    0
                } else {
                    reached / open * 7 + reached % open - weekday
                })
            }
            Self::Weekly => first.add_days(7 * periods),
            Self::Monthly => first.add_months(periods),
            Self::Quarterly => first.add_months(3 * periods),
            Self::Yearly => first.add_months(12 * periods),
            Self::Irregular => Err(Error::invalid_input("an irregular frequency has no next date")),
        }
    }

    /// The time from a date to a later one, which is at least one period.
    pub fn step(self, from: Date, to: Date) -> Step {
        let Some((days, per_year, _)) = self.calendar() else {
            return Step { period: to.years_since(from), count: 1 };
        };
        let count = match self.open_days() {
            Some(open) => (to.open_day_number(open) - from.open_day_number(open)).max(0) as usize,
            None => (to.days_since(from) as f64 / days).round() as usize,
        };
        Step { period: 1.0 / per_year, count: count.max(1) }
    }
}

impl fmt::Display for Frequency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SixDay => f.pad("six-day"),
            Self::SevenDay => f.pad("seven-day"),
            _ => f.pad(&format!("{self:?}").to_lowercase()),
        }
    }
}
