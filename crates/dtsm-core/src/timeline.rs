//! A panel's frequency and the time between its dates.

use crate::date::Date;
use crate::frequency::{Frequency, Step, TimeSteps};
use crate::panel::Panel;

/// Finest first.
const REGULAR: [Frequency; 5] = {
    use Frequency::{Daily, Monthly, Quarterly, Weekly, Yearly};
    [Daily, Weekly, Monthly, Quarterly, Yearly]
};
/// This many single periods in a row are a stretch at that frequency, and not stray dates.
const STRETCH: usize = 4;
/// A day of the week is open if it has this many dates, and half as many as the fullest day.
const LEAST_WEEKS: usize = 3;

/// The calendar days from each date to the next.
struct Gaps<'a>(&'a [Date]);

impl Gaps<'_> {
    /// How many miss `periods(gap)` periods by no more than the frequency allows.
    fn near(&self, frequency: Frequency, periods: impl Fn(f64) -> f64) -> usize {
        let Some((days, _, slack)) = frequency.calendar() else { return 0 };
        let gaps = self.0.windows(2).map(|pair| pair[1].days_since(pair[0]) as f64);
        gaps.filter(|&gap| (gap - periods(gap / days) * days).abs() <= slack).count()
    }

    fn are_whole(&self, frequency: Frequency) -> bool {
        10 * self.near(frequency, f64::round) >= 9 * (self.0.len() - 1)
    }

    /// The frequency of half of the gaps, which version 1 of the saved format relies on.
    fn prevailing(&self) -> Frequency {
        let prevails = |&frequency: &Frequency| {
            let single = self.near(frequency, |_| 1.0);
            single > 0 && 2 * single >= self.0.len() - 1 && self.are_whole(frequency)
        };
        REGULAR.into_iter().find(prevails).unwrap_or(Frequency::Irregular)
    }

    fn have_a_stretch(&self, frequency: Frequency) -> bool {
        let is_stretch = |dates: &[Date]| match frequency {
            Frequency::Daily => dates.windows(2).all(|p| frequency.step(p[0], p[1]).count == 1),
            _ => Gaps(dates).near(frequency, |_| 1.0) == STRETCH,
        };
        self.0.windows(STRETCH + 1).any(is_stretch)
    }

    /// The finest frequency that prevails or has a stretch.
    fn finest(&self) -> Frequency {
        let prevailing = self.prevailing();
        match REGULAR.into_iter().find(|&own| own == prevailing || self.have_a_stretch(own)) {
            Some(Frequency::Daily) => self.trading_week(),
            Some(frequency) if self.are_whole(frequency) => frequency,
            _ => Frequency::Irregular,
        }
    }

    fn trading_week(&self) -> Frequency {
        // Only days beside another count, since months end on any day of the week.
        let mut counts = [0; 7];
        let pairs = self.0.windows(2).filter(|pair| pair[1].days_since(pair[0]) <= 3);
        pairs.for_each(|pair| counts[pair[1].weekday() as usize - 1] += 1);
        let least = LEAST_WEEKS.max(counts.into_iter().fold(0, usize::max).div_ceil(2));
        match counts.iter().filter(|&&count| count >= least).count() {
            7 => Frequency::SevenDay,
            6 => Frequency::SixDay,
            _ => Frequency::Daily,
        }
    }
}

impl Panel {
    /// The finest frequency that has half of the gaps between dates, or four in a row. So a
    /// history that turns from quarterly to monthly is monthly, with gaps. It is irregular unless
    /// nine gaps in ten are near a whole number of periods.
    pub fn frequency(&self) -> Frequency {
        let gaps = Gaps(self.dates());
        *self
            .frequency
            .get_or_init(|| if self.is_verbatim { gaps.prevailing() } else { gaps.finest() })
    }

    /// The same yields, to be taken as they stand: estimators leave out no
    /// [filled day](Self::without_filled_days) and no thin maturity, the frequency is that of
    /// half of the gaps, and any daily date is 1/252 year. What is cut or sampled from it is
    /// verbatim too.
    #[must_use]
    pub fn verbatim(mut self) -> Self {
        self.is_verbatim = true;
        self.frequency.take();
        self
    }

    /// Whether it is [verbatim](Self::verbatim).
    pub fn is_verbatim(&self) -> bool {
        self.is_verbatim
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
    fn weeks_that_turn_daily_are_days_with_gaps() {
        let days: Vec<i64> = (0..40).map(|week| 7 * week).chain(280..285).collect();
        let panel = after_monday(&days);
        assert_eq!(panel.frequency(), Frequency::Daily);
        assert_eq!(counts(&panel)[38..], [5, 5, 1, 1, 1, 1]);
        assert_eq!(panel.verbatim().frequency(), Frequency::Weekly);
    }

    #[test]
    fn a_year_of_steps_is_a_year_in_any_trading_week() {
        for closed in [&[5, 6][..], &[4, 5], &[6], &[5], &[]] {
            let days: Vec<i64> = (0..=364).filter(|day| !closed.contains(&(day % 7))).collect();
            let panel = after_monday(&days);
            assert!(counts(&panel).iter().all(|&count| count == 1));
            // A week of five or six days leaves room for holidays.
            let years = panel.period() * (days.len() - 1) as f64;
            assert!((0.99..1.04).contains(&years), "{closed:?}: {years}");
        }
    }

    #[test]
    fn irregular_dates_use_actual_days() {
        let panel = after_monday(&[0, 11, 29, 80]);
        assert_eq!(panel.frequency(), Frequency::Irregular);
        assert_eq!(panel.steps(TimeSteps::Regular)[1].period, 18.0 / 365.25);
    }
}
