use std::fmt;
use std::ops::RangeBounds;

use dtsm_core::{Date, Error, Panel, Result, Sampling, Setting, check, counted, maturity_label};

use crate::ambiguous;
use crate::layout::Table;

/// The convention in which a rate is quoted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum QuoteKind {
    /// A continuously compounded zero-coupon yield.
    Zero,
    /// A par yield: simple interest to six months, and half-yearly coupons beyond.
    Par,
    /// Simple interest on a deposit, at actual/360.
    MoneyMarket,
    /// The discount on a bill, at actual/360.
    Discount,
}

impl fmt::Display for QuoteKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Zero => "zero yields",
            Self::Par => "par yields",
            Self::MoneyMarket => "money-market rates",
            Self::Discount => "discount rates",
        })
    }
}

/// What to do with two different values for one date and maturity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Duplicates {
    /// Stop with an error.
    #[default]
    Refuse,
    /// Keep the one that comes first.
    First,
    /// Keep the one that comes last.
    Last,
}

/// Rates by date and maturity, as decimals but otherwise as quoted. It prints as one line that
/// says what was read and what was assumed.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Quotes {
    /// Not zero yields, unless every kind says so.
    rates: Panel,
    kinds: Vec<QuoteKind>,
    pub(crate) notes: Vec<String>,
    pub(crate) lines: Vec<crate::Lines>,
}

impl Quotes {
    /// Joins tables, already in decimals, on date and maturity.
    pub(crate) fn join(tables: &[Table], duplicates: Duplicates) -> Result<Self> {
        let mut dates: Vec<Date> =
            tables.iter().flat_map(|table| table.dates.iter().copied()).collect();
        dates.sort_unstable();
        dates.dedup();
        let quoted = tables
            .iter()
            .flat_map(|table| &table.series)
            .filter(|series| series.values.iter().any(Option::is_some));
        let mut columns: Vec<(f64, QuoteKind)> =
            quoted.map(|series| (series.maturity, series.kind)).collect();
        columns.sort_by(|a, b| a.0.total_cmp(&b.0));
        columns.dedup();
        check::at_least("yields", columns.len(), 1)?;
        check::at_most("cells", dates.len().saturating_mul(columns.len()), crate::limits::CELLS)?;
        let (maturities, kinds): (Vec<f64>, Vec<QuoteKind>) = columns.into_iter().unzip();
        let clash = maturities.windows(2).any(|pair| pair[0] == pair[1]);
        if clash || kinds.contains(&QuoteKind::Zero) && kinds.contains(&QuoteKind::Par) {
            return Err(ambiguous("the files mix zero yields with other quotes")
                .settled_by(Setting::QuoteKind));
        }

        let mut cells = vec![None; dates.len() * maturities.len()];
        for table in tables {
            let rows: Vec<usize> = table
                .dates
                .iter()
                .map(|date| dates.partition_point(|other| other < date))
                .collect();
            for series in &table.series {
                let column = maturities.partition_point(|&maturity| maturity < series.maturity);
                for (&row, value) in rows
                    .iter()
                    .zip(&series.values)
                    .filter_map(|(row, value)| Some((row, (*value)?)))
                {
                    let cell = &mut cells[row * maturities.len() + column];
                    match (*cell, duplicates) {
                        (None, _) | (_, Duplicates::Last) => *cell = Some(value),
                        (Some(held), Duplicates::Refuse) if (held - value).abs() > 1e-14 => {
                            let (date, maturity) = (dates[row], maturity_label(series.maturity));
                            return Err(ambiguous(format!(
                                "{date} has two values at {maturity}, {held} and {value}"
                            ))
                            .settled_by(Setting::Duplicates));
                        }
                        _ => {}
                    }
                }
            }
        }
        let rows = dates
            .into_iter()
            .zip(cells.chunks_exact(maturities.len()).map(|row| row.iter().copied()));
        Ok(Self {
            rates: Panel::from_rows(&maturities, rows)?,
            kinds,
            notes: Vec::new(),
            lines: Vec::new(),
        })
    }

    /// What became of the lines of each file.
    pub fn lines(&self) -> &[crate::Lines] {
        &self.lines
    }

    /// The dates that have a quote, ascending.
    pub fn dates(&self) -> &[Date] {
        self.rates.dates()
    }

    /// The maturities, ascending.
    pub fn maturities(&self) -> &[f64] {
        self.rates.maturities()
    }

    /// The convention of each maturity.
    pub fn kinds(&self) -> &[QuoteKind] {
        &self.kinds
    }

    /// The rate at an index of date and of maturity, unless it is missing or out of range.
    pub fn get(&self, date: usize, maturity: usize) -> Option<f64> {
        self.rates.get(date, maturity)
    }

    /// The quotes in a range of dates.
    ///
    /// # Errors
    /// If no date lies in it.
    pub fn between(&self, range: impl RangeBounds<Date>) -> Result<Self> {
        Ok(Self { rates: self.rates.between(range)?, ..self.clone() })
    }

    /// Only these maturities, each matched to within a day.
    ///
    /// # Errors
    /// If one is not among the quotes.
    pub fn select(&self, maturities: &[f64]) -> Result<Self> {
        let rates = self.rates.select(maturities)?;
        let kind =
            |&kept: &f64| self.kinds[self.maturities().partition_point(|&known| known < kept)];
        Ok(Self {
            kinds: rates.maturities().iter().map(kind).collect(),
            rates,
            notes: self.notes.clone(),
            lines: self.lines.clone(),
        })
    }

    /// The quotes on the dates that a sampling picks.
    #[must_use]
    pub fn sampled(&self, sampling: Sampling) -> Self {
        Self { rates: sampling.apply(&self.rates), ..self.clone() }
    }

    /// The quotes as a panel, if they are zero yields already.
    ///
    /// # Errors
    /// If they are of another kind, and must be bootstrapped.
    pub fn as_zero_yields(&self) -> Result<Panel> {
        match self.kinds.iter().find(|&&kind| kind != QuoteKind::Zero) {
            Some(kind) => {
                Err(Error::invalid_input(format!("{kind} are not zero yields: bootstrap them")))
            }
            None => Ok(self.rates.clone()),
        }
    }
}

impl fmt::Display for Quotes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (dates, maturities) = (self.dates(), self.maturities());
        let mut kinds: Vec<String> = self.kinds.iter().map(QuoteKind::to_string).collect();
        kinds.dedup();
        let count = counted(dates.len(), "date", "dates");
        write!(f, "{count} from {} to {}, ", dates[0], self.rates.last_date())?;
        let (shortest, longest) =
            (maturity_label(maturities[0]), maturity_label(maturities[maturities.len() - 1]));
        write!(
            f,
            "{} from {shortest} to {longest}, {}",
            counted(maturities.len(), "maturity", "maturities"),
            kinds.join(" and ")
        )?;
        self.notes.iter().try_for_each(|note| write!(f, ", {note}"))?;
        f.write_str(&crate::Lines::remark(&self.lines))
    }
}
