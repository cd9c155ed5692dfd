use std::ops::{Range, RangeBounds};
use std::sync::{Arc, OnceLock};

use nalgebra::DMatrix;

use crate::curve::{Curve, check_grid};
use crate::date::Date;
use crate::error::{Error, Result};
use crate::frequency::Frequency;
use crate::series::{Series, Timeline};
use crate::{check, limits};

/// A history of zero-coupon yields, by date and maturity. Any yield may be missing, but every
/// date has at least one. Cloning is cheap.
///
/// ```
/// use dtsm_core::{Date, Panel};
///
/// let rows = [
///     (Date::new(2024, 1, 3)?, [Some(0.048), Some(0.039)]),
///     (Date::new(2024, 1, 10)?, [None, Some(0.040)]),
/// ];
/// let history = Panel::from_rows(&[1.0, 10.0], rows)?;
/// assert_eq!(history.last_curve().yields(), [0.040]);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Panel {
    dates: Arc<[Date]>,
    maturities: Arc<[f64]>,
    /// NaN marks a missing yield, and never leaves this file.
    yields: Arc<DMatrix<f64>>,
    pub(crate) frequency: OnceLock<Frequency>,
    pub(crate) is_verbatim: bool,
    pub(crate) series: Arc<[Series]>,
}

impl Panel {
    /// A complete panel, with a row of `yields` for each date and a column for each maturity.
    ///
    /// # Errors
    /// As for [`Panel::from_rows`].
    pub fn new(dates: &[Date], maturities: &[f64], yields: &DMatrix<f64>) -> Result<Self> {
        check::count("rows of yields, one for each date", yields.nrows(), dates.len())?;
        let row = |date| (0..yields.ncols()).map(move |column| Some(yields[(date, column)]));
        Self::from_rows(maturities, dates.iter().enumerate().map(|(t, &date)| (date, row(t))))
    }

    /// A panel from each date's yields. Dates and maturities may come in any order, and a date
    /// with no yield is dropped.
    ///
    /// # Errors
    /// If there is no yield at all, a yield is not finite, a row has the wrong length, a maturity
    /// is negative, or a date or a maturity is repeated.
    pub fn from_rows<R: IntoIterator<Item = Option<f64>>>(
        maturities: &[f64],
        rows: impl IntoIterator<Item = (Date, R)>,
    ) -> Result<Self> {
        let width = maturities.len();
        check::at_most("maturities", width, limits::MATURITIES)?;
        let mut columns: Vec<usize> = (0..width).collect();
        columns.sort_by(|&a, &b| maturities[a].total_cmp(&maturities[b]));
        let sorted: Vec<f64> = columns.iter().map(|&column| maturities[column]).collect();
        check_grid(&sorted)?;

        let (mut starts, mut cells) = (Vec::new(), Vec::new());
        for (date, row) in rows {
            let start = cells.len();
            for cell in row.into_iter().take(width + 1) {
                check::finite("a yield", &cell).map_err(|error| error.context(date))?;
                cells.push(cell.unwrap_or(f64::NAN));
            }
            check::count("yields", cells.len() - start, width).map_err(|e| e.context(date))?;
            if cells[start..].iter().all(|cell| cell.is_nan()) {
                cells.truncate(start);
            } else {
                starts.push((date, start));
            }
        }
        check::at_least("dates with a yield", starts.len(), 1)?;
        starts.sort_unstable();
        if let Some(pair) = starts.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(Error::invalid_input(format!("the date {} appears twice", pair[0].0)));
        }
        let yields = DMatrix::from_fn(starts.len(), width, |t, j| cells[starts[t].1 + columns[j]]);
        let dates = starts.into_iter().map(|(date, _)| date).collect();
        Ok(Self {
            dates,
            maturities: sorted.into(),
            yields: Arc::new(yields),
            frequency: OnceLock::new(),
            is_verbatim: false,
            series: Arc::default(),
        })
    }

    /// Adds values that are not yields, such as inflation, for a model that
    /// [observes them by this name](crate::StateSpace::with_series). They may have any frequency
    /// and gaps, and follow the panel when it is cut or sampled.
    ///
    /// Date each value when it became known. It joins the first date on or after that, and in a
    /// monthly or slower panel the date of its own month. Of several for one date, the last counts.
    ///
    /// # Errors
    /// If the name is taken, a value is not finite, a date is repeated, or none joins a date.
    pub fn with_series(
        self,
        name: &str,
        values: impl IntoIterator<Item = (Date, f64)>,
    ) -> Result<Self> {
        let refusal = |cause: String| Error::invalid_input(format!("the series {name:?} {cause}"));
        let mut points: Vec<(Date, f64)> = values.into_iter().collect();
        points.sort_by_key(|point| point.0);
        check::finite(name, points.iter().map(|point| &point.1))?;
        if let Some(pair) = points.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(refusal(format!("has two values on {}", pair[0].0)));
        }
        if self.series_names().any(|known| known == name) {
            return Err(refusal("appears twice".to_owned()));
        }
        let series = Series { name: name.to_owned(), points };
        if series.on(self.timeline()).iter().all(Option::is_none) {
            return Err(refusal(format!(
                "has no value from {} to {}",
                self.dates[0],
                self.last_date()
            )));
        }
        Ok(Self { series: self.series.iter().cloned().chain([series]).collect(), ..self })
    }

    /// The names of its [series](Self::with_series).
    pub fn series_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.series.iter().map(|series| &series.name[..])
    }

    /// The value of a series on each date, if it has one of this name.
    pub fn series(&self, name: &str) -> Option<Vec<Option<f64>>> {
        Some(self.series.iter().find(|series| series.name == name)?.on(self.timeline()))
    }

    pub(crate) fn timeline(&self) -> Timeline<'_> {
        Timeline { dates: &self.dates, frequency: self.frequency(), period: self.period() }
    }

    /// The dates, ascending. There is at least one.
    pub fn dates(&self) -> &[Date] {
        &self.dates
    }

    /// The last date.
    pub fn last_date(&self) -> Date {
        self.dates[self.dates.len() - 1]
    }

    /// The maturities, ascending. There is at least one.
    pub fn maturities(&self) -> &[f64] {
        &self.maturities
    }

    /// The yield at an index of date and of maturity, unless it is missing or out of range.
    #[inline]
    pub fn get(&self, date: usize, maturity: usize) -> Option<f64> {
        self.yields.get((date, maturity)).copied().filter(|value| !value.is_nan())
    }

    /// The yields on the date of this index, by maturity.
    pub fn row(&self, date: usize) -> impl Iterator<Item = Option<f64>> + '_ {
        (0..self.maturities.len()).map(move |maturity| self.get(date, maturity))
    }

    /// The yields at the maturity of this index, by date.
    #[inline]
    pub fn column(&self, maturity: usize) -> impl Iterator<Item = Option<f64>> + '_ {
        // One slice is read either way, so that callers' loops vectorise.
        let (count, exists) = (self.dates.len(), maturity < self.maturities.len());
        let own = &self.yields.as_slice()[if exists { maturity * count } else { 0 }..][..count];
        own.iter().map(move |&value| (exists && !value.is_nan()).then_some(value))
    }

    /// The curve on each date, through the yields that it has.
    pub fn curves(&self) -> impl ExactSizeIterator<Item = Curve> + DoubleEndedIterator + '_ {
        (0..self.dates.len()).map(|date| self.curve(date))
    }

    /// The curve on a date, if the panel has that date.
    pub fn curve_on(&self, date: Date) -> Option<Curve> {
        self.dates.binary_search(&date).ok().map(|index| self.curve(index))
    }

    /// The curve on the last date.
    pub fn last_curve(&self) -> Curve {
        self.curve(self.dates.len() - 1)
    }

    pub(crate) fn curve(&self, date: usize) -> Curve {
        let quoted = self.row(date).zip(self.maturities()).filter_map(|(y, &m)| Some((m, y?)));
        let (maturities, yields) = quoted.unzip();
        Curve::from_checked(maturities, yields)
    }

    /// The part of the history in a range of dates, such as `from..=to` or `..=to`.
    ///
    /// # Errors
    /// If no date lies in the range.
    pub fn between(&self, range: impl RangeBounds<Date>) -> Result<Self> {
        let from_start = (range.start_bound(), std::ops::Bound::Unbounded);
        let first = self.dates.partition_point(|date| !from_start.contains(date));
        let count = self.dates[first..].partition_point(|date| range.contains(date));
        if count == 0 {
            return Err(Error::insufficient_data(format!(
                "no date lies in the range asked for; the yields run from {} to {}",
                self.dates[0],
                self.last_date()
            )));
        }
        Ok(self.slice(first..first + count))
    }

    /// The yields in some rows and columns.
    fn gather(
        &self,
        rows: impl ExactSizeIterator<Item = usize> + Clone,
        columns: impl ExactSizeIterator<Item = usize>,
    ) -> Arc<DMatrix<f64>> {
        let (height, width) = (rows.len(), columns.len());
        let mut cells = Vec::with_capacity(height * width);
        for column in columns {
            let own = &self.yields.as_slice()[column * self.dates.len()..];
            cells.extend(rows.clone().map(|row| own[row]));
        }
        Arc::new(DMatrix::from_vec(height, width, cells))
    }

    fn slice(&self, range: Range<usize>) -> Self {
        let yields = self.gather(range.clone(), 0..self.maturities.len());
        Self {
            series: self
                .series
                .iter()
                .map(|of| of.within(self.timeline(), range.clone()))
                .collect(),
            dates: self.dates[range].into(),
            maturities: self.maturities.clone(),
            yields,
            frequency: OnceLock::new(),
            is_verbatim: self.is_verbatim,
        }
    }

    /// Only these maturities, each matched to within a day.
    ///
    /// # Errors
    /// If the panel lacks one, or they have no yield.
    pub fn select(&self, maturities: &[f64]) -> Result<Self> {
        check::maturities(maturities)?;
        let find = |&wanted: &f64| {
            self.column_of(wanted).ok_or_else(|| {
                Error::invalid_input(format!(
                    "there is no maturity of {wanted:.4} years, only {:.4?}",
                    self.maturities
                ))
            })
        };
        let columns = maturities.iter().map(find).collect::<Result<Vec<_>>>()?;
        if columns.iter().copied().eq(0..self.maturities.len()) {
            return Ok(Self { frequency: OnceLock::new(), ..self.clone() });
        }
        let kept: Vec<f64> = columns.iter().map(|&column| self.maturities[column]).collect();
        // With the first column whole, no date is left empty.
        let is_whole = |&column: &usize| !self.yields.column(column).iter().any(|y| y.is_nan());
        if columns.is_sorted_by(|a, b| a < b) && columns.first().is_some_and(is_whole) {
            let (maturities, yields) =
                (kept.into(), self.gather(0..self.dates.len(), columns.iter().copied()));
            return Ok(Self { maturities, yields, frequency: OnceLock::new(), ..self.clone() });
        }
        let row = |t| columns.iter().map(move |&column| self.get(t, column));
        let rows = self.dates.iter().enumerate().map(|(t, &date)| (date, row(t)));
        let (series, is_verbatim) = (self.series.clone(), self.is_verbatim);
        Ok(Self { series, is_verbatim, ..Self::from_rows(&kept, rows)? })
    }

    /// The history less the yields that `is_dropped` picks, by index of date and of maturity.
    ///
    /// # Errors
    /// If none is left.
    pub fn without(&self, is_dropped: impl Fn(usize, usize) -> bool) -> Result<Self> {
        let kept = &|t, column| self.get(t, column).filter(|_| !is_dropped(t, column));
        let row = |t| (0..self.maturities.len()).map(move |column| kept(t, column));
        let rows = self.dates.iter().enumerate().map(|(t, &date)| (date, row(t)));
        let (series, is_verbatim) = (self.series.clone(), self.is_verbatim);
        Ok(Self { series, is_verbatim, ..Self::from_rows(&self.maturities, rows)? })
    }

    /// The index of the maturity within a day of this one.
    pub(crate) fn column_of(&self, maturity: f64) -> Option<usize> {
        let distance = |&column: &usize| (self.maturities[column] - maturity).abs();
        let above = self.maturities.partition_point(|&own| own < maturity);
        let beside = above.saturating_sub(1)..self.maturities.len().min(above + 1);
        let nearest = beside.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        nearest.filter(|column| distance(column) < 1.0 / 365.0)
    }

    /// The given rows under new, ascending dates. There must be at least one.
    pub(crate) fn relabel(&self, picks: &[(Date, usize)]) -> Self {
        let rows = picks.iter().map(|&(_, row)| row);
        let yields = match rows.clone().eq(0..self.dates.len()) {
            true => self.yields.clone(),
            false => self.gather(rows, 0..self.maturities.len()),
        };
        let dates = picks.iter().map(|&(date, _)| date).collect();
        Self { dates, yields, frequency: OnceLock::new(), ..self.clone() }
    }
}

impl PartialEq for Panel {
    fn eq(&self, other: &Self) -> bool {
        self.dates == other.dates
            && self.maturities == other.maturities
            && (0..self.maturities.len()).all(|j| self.column(j).eq(other.column(j)))
            && self.series.len() == other.series.len()
            && self.series_names().all(|name| self.series(name) == other.series(name))
    }
}
