use std::fmt;
use std::ops::RangeBounds;

use dtsm_core::{
    Compounding, Convention, Date, Error, Panel, RateQuote, Result, Sampling, Setting, check,
    counted, maturity_label,
};
use dtsm_numerics::sort;

use crate::ambiguous;
use crate::layout::Table;
use crate::reading::{QuoteKind, Reading, described};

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
    conventions: Vec<Convention>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) readings: Vec<Reading>,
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
        let mut columns: Vec<(f64, Reading)> =
            quoted.map(|series| (series.maturity, series.reading)).collect();
        sort::ascending(&mut columns, |own| own.0);
        columns.dedup_by_key(|(maturity, reading)| (*maturity, reading.convention));
        check::at_least("yields", columns.len(), 1)?;
        check::at_most("cells", dates.len().saturating_mul(columns.len()), crate::limits::CELLS)?;
        let (maturities, readings): (Vec<f64>, Vec<Reading>) = columns.into_iter().unzip();
        let clash = maturities.windows(2).any(|pair| pair[0] == pair[1]);
        // Simple yields are those of bills, which belong in a par curve.
        let is_zero = |own: &Reading| matches!(own.convention, Convention::Zero(way) if way != Compounding::Simple);
        let is_par = |own: &Reading| matches!(own.convention, Convention::Par(_));
        if clash || readings.iter().any(is_zero) && readings.iter().any(is_par) {
            return Err(ambiguous(format!("the files mix {}", described(&readings)))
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
        Ok(Self::new(Panel::from_rows(&maturities, rows)?, readings, Vec::new()))
    }

    fn new(rates: Panel, readings: Vec<Reading>, notes: Vec<String>) -> Self {
        let conventions: Vec<Convention> = readings.iter().map(|own| own.convention).collect();
        let kinds = conventions.iter().copied().map(QuoteKind::of).collect();
        Self { rates, kinds, conventions, readings, notes, lines: Vec::new() }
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
    pub fn conventions(&self) -> &[Convention] {
        &self.conventions
    }

    /// The class of each maturity's convention.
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
        let reading =
            |&kept: &f64| self.readings[self.maturities().partition_point(|&known| known < kept)];
        let readings = rates.maturities().iter().map(reading).collect();
        Ok(Self { lines: self.lines.clone(), ..Self::new(rates, readings, self.notes.clone()) })
    }

    /// The quotes on the dates that a sampling picks.
    #[must_use]
    pub fn sampled(&self, sampling: Sampling) -> Self {
        Self { rates: sampling.apply(&self.rates), ..self.clone() }
    }

    /// The quotes as continuously compounded zero yields, if they are zero yields of any
    /// compounding or discount factors.
    ///
    /// # Errors
    /// If they are of another kind, and must be bootstrapped, or one gives no positive price.
    pub fn as_zero_yields(&self) -> Result<Panel> {
        use QuoteKind::{DiscountFactor, OtherZero, Zero};
        if let Some(kind) =
            self.kinds.iter().find(|kind| !matches!(kind, Zero | OtherZero | DiscountFactor))
        {
            return Err(Error::invalid_input(format!(
                "{kind} are not zero yields: bootstrap them"
            )));
        }
        if self.kinds.iter().all(|&kind| kind == Zero) {
            return Ok(self.rates.clone());
        }
        let row = |(index, &date): (usize, &Date)| {
            let zero =
                |column| self.quote(index, column)?.map_or(Ok(None), |quote| quote.zero_yield());
            let zeros = (0..self.kinds.len()).map(zero).collect::<Result<Vec<_>>>();
            Ok((date, zeros.map_err(|error| error.context(date))?))
        };
        let rows = self.dates().iter().enumerate().map(row).collect::<Result<Vec<_>>>()?;
        Panel::from_rows(self.maturities(), rows)
    }

    /// The rate at an index of date and of maturity, with its convention.
    #[doc(hidden)]
    pub fn quote(&self, date: usize, maturity: usize) -> Result<Option<RateQuote>> {
        let quote =
            |value| RateQuote::new(self.maturities()[maturity], value, self.conventions[maturity]);
        self.get(date, maturity).map(quote).transpose()
    }
}

impl fmt::Display for Quotes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (dates, maturities) = (self.dates(), self.maturities());
        let count = counted(dates.len(), "date", "dates");
        write!(f, "{count} from {} to {}, ", dates[0], self.rates.last_date())?;
        let (shortest, longest) =
            (maturity_label(maturities[0]), maturity_label(maturities[maturities.len() - 1]));
        write!(
            f,
            "{} from {shortest} to {longest}, {}",
            counted(maturities.len(), "maturity", "maturities"),
            described(&self.readings)
        )?;
        self.notes.iter().try_for_each(|note| write!(f, ", {note}"))?;
        f.write_str(&crate::Lines::remark(&self.lines))
    }
}
