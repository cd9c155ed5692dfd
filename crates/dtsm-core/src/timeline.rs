//! A panel's frequency and the time between its dates.

use crate::frequency::{Frequency, Step, TimeSteps};
use crate::panel::Panel;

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
    use crate::date::Date;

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
