use std::fmt;

use crate::date::Date;
use crate::error::{Error, Result};
use crate::panel::Panel;
use crate::{check, limits};

/// How often a panel is observed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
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
    fn calendar(self) -> Option<(f64, f64, f64)> {
        match self {
            Self::Daily => Some((1.0, 252.0, 0.0)),
            Self::Weekly => Some((7.0, 52.0, 2.0)),
            Self::Monthly => Some((30.44, 12.0, 5.0)),
            Self::Quarterly => Some((91.31, 4.0, 7.0)),
            Self::Yearly => Some((365.25, 1.0, 10.0)),
            Self::Irregular => None,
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
            Self::Daily => {
                let weekday = i64::from(first.weekday()) - 1;
                let reached = weekday.min(4) + periods;
                first.add_days(if periods == 0 {
                    0
                } else {
                    reached / 5 * 7 + reached % 5 - weekday
                })
            }
            Self::Weekly => first.add_days(7 * periods),
            Self::Monthly => first.add_months(periods),
            Self::Quarterly => first.add_months(3 * periods),
            Self::Yearly => first.add_months(12 * periods),
            Self::Irregular => Err(Error::invalid_input("an irregular frequency has no next date")),
        }
    }

    fn step(self, from: Date, to: Date) -> Step {
        let Some((days, per_year, _)) = self.calendar() else {
            return Step { period: to.years_since(from), count: 1 };
        };
        let count = match self {
            Self::Daily => (to.weekday_number() - from.weekday_number()) as usize,
            _ => (to.days_since(from) as f64 / days).round() as usize,
        };
        Step { period: 1.0 / per_year, count: count.max(1) }
    }
}

impl fmt::Display for Frequency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

impl Panel {
    /// The frequency whose period matches at least half of the gaps between dates, with nine in
    /// ten of them near a whole number of periods.
    pub fn frequency(&self) -> Frequency {
        *self.frequency.get_or_init(|| self.detect_frequency())
    }

    fn detect_frequency(&self) -> Frequency {
        use Frequency::*;
        let gaps: Vec<f64> =
            self.dates().windows(2).map(|pair| pair[1].days_since(pair[0]) as f64).collect();
        let fits = |frequency: &Frequency| {
            let Some((days, _, slack)) = frequency.calendar() else { return false };
            let near = |gap: f64, periods: f64| (gap - periods * days).abs() <= slack;
            let single = gaps.iter().filter(|&&gap| near(gap, 1.0)).count();
            let whole = || gaps.iter().filter(|&&gap| near(gap, (gap / days).round())).count();
            single > 0 && 2 * single >= gaps.len() && 10 * whole() >= 9 * gaps.len()
        };
        [Daily, Weekly, Monthly, Quarterly, Yearly].into_iter().find(fits).unwrap_or(Irregular)
    }

    /// The length of one period in years: that of the frequency, or else the mean gap. A single
    /// date counts as a month.
    pub fn period(&self) -> f64 {
        match (self.frequency().calendar(), self.dates().len() - 1) {
            (Some((_, per_year, _)), _) => 1.0 / per_year,
            (None, 0) => 1.0 / 12.0,
            (None, gaps) => self.last_date().years_since(self.dates()[0]) / gaps as f64,
        }
    }

    /// The time from each date to the next.
    pub fn steps(&self, measure: TimeSteps) -> Vec<Step> {
        let frequency = match measure {
            TimeSteps::Regular => self.frequency(),
            TimeSteps::Actual => Frequency::Irregular,
        };
        self.dates().windows(2).map(|pair| frequency.step(pair[0], pair[1])).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after_monday(days: &[i64]) -> Panel {
        let monday = Date::new(2024, 1, 1).unwrap();
        let rows = days.iter().map(|&day| (monday.add_days(day).unwrap(), [Some(0.01)]));
        Panel::from_rows(&[1.0], rows).unwrap()
    }

    fn counts(panel: &Panel) -> Vec<usize> {
        panel.steps(TimeSteps::Regular).iter().map(|step| step.count).collect()
    }

    #[test]
    fn a_weekend_is_one_step_and_a_holiday_is_a_skipped_one() {
        let daily = after_monday(&[2, 3, 4, 7, 9, 10]);
        assert_eq!(daily.frequency(), Frequency::Daily);
        assert_eq!(counts(&daily), [1, 1, 1, 2, 1]);
    }

    #[test]
    fn months_may_end_on_any_business_day() {
        let monthly = after_monday(&[30, 59, 87, 120, 179]);
        assert_eq!(monthly.period(), 1.0 / 12.0);
        assert_eq!(counts(&monthly), [1, 1, 1, 2]);
    }

    #[test]
    fn irregular_dates_use_actual_days() {
        let panel = after_monday(&[0, 11, 29, 80]);
        assert_eq!(panel.frequency(), Frequency::Irregular);
        assert_eq!(panel.steps(TimeSteps::Regular)[1].period, 18.0 / 365.25);
    }
}
