use std::ops::RangeBounds;

use crate::check;
use crate::date::Date;
use crate::error::{Error, Result};
use crate::frequency::TimeSteps;
use crate::panel::Panel;

/// The fewest days from one month's last trading day to the next's.
const WHOLE_MONTH: f64 = 25.0;

/// One or more kinds of measurement, such as yields and their realized variances, at the same
/// dates and maturities.
#[derive(Clone, Debug, PartialEq)]
pub struct Measurements {
    kinds: Vec<(String, Panel)>,
}

impl Measurements {
    /// Yields alone, under the name `yield`.
    pub fn of_yields(yields: Panel) -> Self {
        Self { kinds: vec![("yield".to_owned(), yields)] }
    }

    /// Adds another kind, whose dates that the yields lack are ignored.
    ///
    /// # Errors
    /// If its maturities are not those of the yields.
    pub fn with(mut self, name: impl Into<String>, panel: Panel) -> Result<Self> {
        if panel.maturities() != self.yields().maturities() {
            return Err(Error::invalid_input(
                "every kind of measurement must have the maturities of the yields",
            ));
        }
        self.kinds.push((name.into(), panel));
        Ok(self)
    }

    /// Each month's mean yield, and its realized `variance`: twelve times the sum of its squared
    /// daily changes (Hansen, 2020, equations 2.4.1 and 2.4.2). A month is dated by its last
    /// date, and a maturity needs quotes on half of its dates and ten changes. Changes that cover
    /// only part of a month are scaled up to the whole.
    ///
    /// # Errors
    /// If the yields are not daily.
    pub fn monthly_with_variances(daily: &Panel) -> Result<Self> {
        let daily = &daily.without_filled_days();
        if !daily.frequency().is_daily() {
            return Err(Error::insufficient_data(format!(
                "realized variances need daily yields, not {}",
                daily.frequency()
            )));
        }
        let (dates, steps) = (daily.dates(), daily.steps(TimeSteps::Regular));
        let rows: Vec<usize> = (0..dates.len()).collect();
        let table = |summary: &dyn Fn(&[usize], usize) -> Option<f64>| {
            let months = rows.chunk_by(|&a, &b| dates[b].months_since(dates[a]) == 0);
            let row = |month: &[usize]| {
                (0..daily.maturities().len())
                    .map(|maturity| summary(month, maturity))
                    .collect::<Vec<_>>()
            };
            Panel::from_rows(
                daily.maturities(),
                months.map(|month| (dates[month[month.len() - 1]], row(month))),
            )
        };
        let mean = |month: &[usize], maturity| {
            let quotes: Vec<f64> = month.iter().filter_map(|&t| daily.get(t, maturity)).collect();
            (2 * quotes.len() >= month.len())
                .then(|| quotes.iter().sum::<f64>() / quotes.len() as f64)
        };
        let variance = |month: &[usize], maturity| {
            let change = |&t: &usize| {
                let before = t.checked_sub(1).filter(|&before| steps[before].count < 10)?;
                let change = daily.get(t, maturity)? - daily.get(before, maturity)?;
                Some((change * change, dates[t].days_since(dates[before]) as f64))
            };
            let (squares, days): (Vec<f64>, Vec<f64>) = month.iter().filter_map(change).unzip();
            let days: f64 = days.iter().sum();
            let per_year = if days < WHOLE_MONTH { 365.25 / days } else { 12.0 };
            (squares.len() >= 10).then(|| per_year * squares.iter().sum::<f64>())
        };
        Self::of_yields(table(&mean)?).with("variance", table(&variance)?)
    }

    /// Each kind [continued by](Panel::continued_by) the same kind of newer measurements.
    ///
    /// # Errors
    /// If the kinds differ, or `newer` has none of the maturities.
    pub fn continued_by(&self, newer: &Self) -> Result<Self> {
        check::count("kinds of measurement", newer.kinds.len(), self.kinds.len())?;
        let kinds = self.kinds().zip(newer.kinds()).map(|((name, own), (other, newer))| {
            if name != other {
                return Err(Error::invalid_input(format!(
                    "the newer measurements have {other} in place of {name}"
                )));
            }
            Ok((name.to_owned(), own.continued_by(newer)?))
        });
        Ok(Self { kinds: kinds.collect::<Result<_>>()? })
    }

    /// The measurements in a range of dates.
    ///
    /// # Errors
    /// If some kind has none there.
    pub fn between(&self, range: impl RangeBounds<Date>) -> Result<Self> {
        let range = (range.start_bound(), range.end_bound());
        let kinds = self.kinds().map(|(name, panel)| Ok((name.to_owned(), panel.between(range)?)));
        Ok(Self { kinds: kinds.collect::<Result<_>>()? })
    }

    /// The yields.
    pub fn yields(&self) -> &Panel {
        &self.kinds[0].1
    }

    /// The name and the panel of each kind, yields first.
    pub fn kinds(&self) -> impl ExactSizeIterator<Item = (&str, &Panel)> {
        self.kinds.iter().map(|(name, panel)| (&name[..], panel))
    }
}
