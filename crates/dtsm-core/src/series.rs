//! Dated values that are not yields, and the dates of a panel that they join.

use std::ops::Range;

use crate::date::Date;
use crate::frequency::Frequency;

/// A value dated on a weekend or in a run of holidays may wait this many days for a daily date.
const LONGEST_CLOSURE: f64 = 5.0;
/// A gap of up to this many periods skips none.
const ONE_STEP: f64 = 1.5;

#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub(crate) name: String,
    /// Ascending.
    pub(crate) points: Vec<(Date, f64)>,
}

/// The dates of a panel, as a series meets them.
#[derive(Clone, Copy)]
pub(crate) struct Timeline<'a> {
    pub(crate) dates: &'a [Date],
    pub(crate) frequency: Frequency,
    /// In years.
    pub(crate) period: f64,
}

impl Timeline<'_> {
    /// The first row that is not before a date. Months end on other days in other calendars, so
    /// a slow panel compares months.
    fn next_row(&self, date: Date) -> usize {
        use Frequency::{Monthly, Quarterly, Yearly};
        let by_month = matches!(self.frequency, Monthly | Quarterly | Yearly);
        self.dates
            .partition_point(|&own| if by_month { date.months_since(own) > 0 } else { own < date })
    }

    /// The row that a value of this date joins, unless it belongs to a period that the panel lacks.
    fn row_of(&self, date: Date) -> Option<usize> {
        let (row, days) = (self.next_row(date), self.period * 365.25);
        let own = *self.dates.get(row)?;
        let follows = row > 0 && own.days_since(self.dates[row - 1]) as f64 <= ONE_STEP * days;
        let is_near = match self.frequency {
            Frequency::Monthly => own.months_since(date) == 0,
            _ => follows || (own.days_since(date) as f64) < days.floor().max(LONGEST_CLOSURE),
        };
        is_near.then_some(row)
    }
}

impl Series {
    /// The latest value that joins each date.
    pub(crate) fn on(&self, timeline: Timeline) -> Vec<Option<f64>> {
        let mut values = vec![None; timeline.dates.len()];
        for &(date, value) in &self.points {
            timeline.row_of(date).into_iter().for_each(|row| values[row] = Some(value));
        }
        values
    }

    /// The values that fall to these rows, or into a gap before one.
    pub(crate) fn within(&self, timeline: Timeline, rows: Range<usize>) -> Self {
        let points = self.points.iter().filter(|point| rows.contains(&timeline.next_row(point.0)));
        Self { name: self.name.clone(), points: points.copied().collect() }
    }
}
