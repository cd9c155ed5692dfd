use std::sync::Arc;

use crate::date::Date;
use crate::error::{Error, Result};
use crate::frequency::Frequency;
use crate::panel::Panel;
use crate::series::Series;

const WEDNESDAY: u32 = 3;

/// The dates of a history on which models are estimated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampling {
    /// Wednesdays if the history is daily, and otherwise every date.
    #[default]
    Automatic,
    /// Every date.
    Every,
    /// Wednesdays.
    Weekly,
    /// Each month's last date.
    Monthly,
}

impl Sampling {
    /// The dates that it picks. A history that reaches no Wednesday is kept whole.
    pub fn apply(self, history: &Panel) -> Panel {
        match (self, history.frequency().is_daily()) {
            (Self::Weekly, _) | (Self::Automatic, true) => {
                history.weekly().unwrap_or_else(|_| history.clone())
            }
            (Self::Monthly, _) => history.monthly(),
            _ => history.clone(),
        }
    }
}

impl Panel {
    /// Wednesdays. One without quotes takes the last of the six days before it, and none is
    /// later than the panel's last date.
    ///
    /// # Errors
    /// If the panel reaches no Wednesday.
    pub fn weekly(&self) -> Result<Self> {
        let mut picks: Vec<(Date, usize)> = Vec::new();
        for (row, date) in self.dates().iter().enumerate() {
            let wednesday = date.add_days(((WEDNESDAY + 7 - date.weekday()) % 7).into())?;
            if wednesday <= self.last_date() {
                picks.pop_if(|last| last.0 == wednesday);
                picks.push((wednesday, row));
            }
        }
        if picks.is_empty() {
            return Err(Error::insufficient_data("too few dates: they reach no Wednesday"));
        }
        Ok(self.relabel(&picks))
    }

    /// This history up to the first date of `newer`, and from there `newer` at this one's
    /// maturities and, if it is weekly or monthly, on its dates. Newer
    /// [filled days](Self::without_filled_days) are left out.
    ///
    /// # Errors
    /// If `newer` has none of the maturities, or is in other units.
    pub fn continued_by(&self, newer: &Self) -> Result<Self> {
        let columns: Vec<Option<usize>> =
            self.maturities().iter().map(|&maturity| newer.column_of(maturity)).collect();
        if columns.iter().all(Option::is_none) {
            return Err(Error::invalid_input(format!(
                "the newer yields have none of the maturities {:.4?}",
                self.maturities()
            )));
        }
        let first = newer.dates()[0];
        let nearest = self.dates().partition_point(|&date| date <= first).saturating_sub(1);
        self.curve(nearest)
            .check_same_units(&newer.curve(0))
            .map_err(|error| error.context(first))?;
        let (own, is_daily) = (self.frequency(), newer.frequency().is_daily());
        let is_loose = is_daily || newer.dates().len() < 3;
        let sampled = match own {
            Frequency::Weekly if is_loose && self.last_date().weekday() == WEDNESDAY => {
                newer.weekly().ok()
            }
            Frequency::Monthly => Some(newer.monthly()),
            _ => Some(newer.clone()),
        };
        // Days that reach no Wednesday add nothing yet.
        let Some(newer) = sampled else { return Ok(self.clone()) };
        let is_earlier = |&date: &Date| {
            if own == Frequency::Monthly {
                newer.dates()[0].months_since(date) > 0
            } else {
                date < newer.dates()[0]
            }
        };
        let kept = (0..self.dates().partition_point(is_earlier))
            .map(|t| (self.dates()[t], self.row(t).collect::<Vec<_>>()));
        let added = (0..newer.dates().len()).map(|t| {
            (newer.dates()[t], columns.iter().map(|&column| newer.get(t, column?)).collect())
        });
        let mut joined = Self::from_rows(self.maturities(), kept.chain(added))?;
        let kept = self.dates().partition_point(is_earlier);
        joined.series = self.series_continued_by(&newer, kept);
        joined.is_verbatim = self.is_verbatim;
        Ok(joined.without_filled_days_from(kept))
    }

    /// Each series, with the values that `newer` has for it after the first `kept` dates.
    fn series_continued_by(&self, newer: &Self, kept: usize) -> Arc<[Series]> {
        let continued = |own: &Series| {
            let Some(later) = newer.series.iter().find(|later| later.name == own.name) else {
                return own.clone();
            };
            let mut series = own.within(self.timeline(), 0..kept);
            let last = series.points.last().map(|point| point.0);
            series.points.extend(later.points.iter().filter(|point| Some(point.0) > last));
            series
        };
        self.series.iter().map(continued).collect()
    }

    /// The last date of each month.
    #[must_use]
    pub fn monthly(&self) -> Self {
        let mut picks: Vec<(Date, usize)> = Vec::new();
        for (row, &date) in self.dates().iter().enumerate() {
            picks.pop_if(|last| date.months_since(last.0) == 0);
            picks.push((date, row));
        }
        self.relabel(&picks)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn panel(days: &[&str]) -> Panel {
        let rows = days.iter().zip(0..).map(|(d, i)| (d.parse().unwrap(), [Some(f64::from(i))]));
        Panel::from_rows(&[1.0], rows).unwrap()
    }

    #[test]
    fn a_holiday_takes_the_last_earlier_quote() {
        let daily = panel(&["2019-12-18", "2019-12-23", "2019-12-24", "2019-12-26", "2019-12-31"]);
        let weekly = daily.weekly().unwrap();
        assert_eq!(format!("{:?}", weekly.dates()), "[2019-12-18, 2019-12-25]");
        assert_eq!(weekly.column(0).collect::<Vec<_>>(), [Some(0.0), Some(2.0)]);
    }

    #[test]
    fn a_month_keeps_its_last_date() {
        let monthly = panel(&["2020-01-02", "2020-01-31", "2020-02-28", "2021-02-01"]).monthly();
        assert_eq!(format!("{:?}", monthly.dates()), "[2020-01-31, 2020-02-28, 2021-02-01]");
    }
}
