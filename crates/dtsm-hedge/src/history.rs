use std::borrow::Cow;

use dtsm_core::{Date, Estimator, Panel, Result, Sampling, check};

use crate::hedge::{Hedge, HedgeWarning};

/// The share of a window's dates on which a maturity must be quoted to be kept.
const COVERAGE: f64 = 0.75;
/// A curve that ends before this share of the last whole one is a stub. A market that drops its
/// 30-year yield and keeps its 10-year one still has a curve.
const STUB: f64 = 0.25;
/// A curve that has been short for longer than a quarter has become so for good.
const LONGEST_LAPSE_DAYS: i64 = 95;

/// The past that a [`Strategy`](crate::Strategy) may see.
///
/// It keeps the maturities that are quoted on its last date and on three in four of the others,
/// and leaves out [filled days](Panel::without_filled_days).
#[derive(Clone, Debug, PartialEq)]
pub struct History {
    sample: Panel,
    observed: Panel,
    /// Whether the caller chose the sample's dates.
    is_chosen: bool,
    had_filled_days: bool,
}

impl History {
    /// The last `years` of a panel, or all of it if it is shorter.
    ///
    /// # Errors
    /// If `years` is not positive and finite, or no maturity is quoted often enough.
    pub fn window(panel: &Panel, years: f64, sampling: Sampling) -> Result<Self> {
        Self::ending(panel, &sampling.apply(panel), panel.last_date(), years)
            .map(|history| history.sampled_by(sampling))
    }

    /// The panel without the dates on which only its short end is quoted, such as a holiday with an
    /// overnight rate alone: those whose longest maturity is under a quarter of that of the last
    /// whole curve, up to three months before. Hedge on the last date of what is left.
    pub fn whole_curves(panel: &Panel) -> Cow<'_, Panel> {
        let mut whole = (panel.dates()[0], 0.0);
        let is_stub = |(row, &date): (usize, &Date)| {
            let quoted = panel.row(row).zip(panel.maturities()).filter(|own| own.0.is_some());
            let reach = quoted.last().map_or(0.0, |own| *own.1);
            let is_stub = reach < STUB * whole.1 && date.days_since(whole.0) <= LONGEST_LAPSE_DAYS;
            if !is_stub {
                whole = (date, reach);
            }
            is_stub
        };
        let stubs: Vec<bool> = panel.dates().iter().enumerate().map(is_stub).collect();
        let kept = stubs.contains(&true).then(|| panel.without(|date, _| stubs[date]));
        // The first date is always kept, so there is a panel.
        kept.and_then(Result::ok).map_or(Cow::Borrowed(panel), Cow::Owned)
    }

    pub(crate) fn sampled_by(self, sampling: Sampling) -> Self {
        Self { is_chosen: sampling != Sampling::Automatic, ..self }
    }

    /// Every date of the window, unless the caller chose a sample.
    pub(crate) fn finest(&self) -> &Panel {
        if self.is_chosen { &self.sample } else { &self.observed }
    }

    /// The window that ends on `date`, of a panel and its sample.
    pub(crate) fn ending(panel: &Panel, sample: &Panel, date: Date, years: f64) -> Result<Self> {
        check::positive("the window", years).and(check::years("the window", years))?;
        let first = date.add_days(-(years * 365.25).ceil() as i64).unwrap_or(panel.dates()[0]);
        let observed = panel.between(first..=date)?;
        let sample = sample.between(first..=date).unwrap_or_else(|_| observed.clone());
        let sample = sample.without_filled_days();
        // A year is 52 weeks, so a window of four has 208 Wednesdays and not 209.
        let surplus = sample
            .dates()
            .len()
            .saturating_sub((years / sample.period()).round().max(1.0) as usize);
        Self::covered(sample.between(sample.dates()[surplus]..)?, observed)
    }

    pub(crate) fn covered(sample: Panel, observed: Panel) -> Result<Self> {
        let (given, sample) = (observed.dates().len(), sample.without_filled_days());
        let observed = observed.without_filled_days();
        let had_filled_days = observed.dates().len() < given;
        let (dates, last) = (sample.dates().len() as f64, observed.dates().len() - 1);
        let covered = |&j: &usize| {
            observed.get(last, j).is_some()
                && sample.column(j).flatten().count() as f64 >= COVERAGE * dates
        };
        let kept: Vec<f64> = (0..sample.maturities().len())
            .filter(covered)
            .map(|j| sample.maturities()[j])
            .collect();
        if kept.len() == sample.maturities().len() {
            return Ok(Self { sample, observed, is_chosen: false, had_filled_days });
        }
        check::at_least("maturities quoted through the window", kept.len(), 1)?;
        Ok(Self {
            sample: sample.select(&kept)?,
            observed: observed.select(&kept)?,
            is_chosen: false,
            had_filled_days,
        })
    }

    /// The hedge, with what its reader should know of this history: that it had filled days, or
    /// looks like percent. A strategy that estimates from it ends with this.
    #[must_use]
    pub fn warn(&self, mut hedge: Hedge) -> Hedge {
        hedge.warnings.extend(self.had_filled_days.then_some(HedgeWarning::FilledDays));
        hedge.warning_of_units(&self.sample)
    }

    /// The dates on which to estimate.
    pub fn sample(&self) -> &Panel {
        &self.sample
    }

    /// The dates for an estimator: the sample, unless it
    /// [needs every date](Estimator::needs_every_date).
    pub fn dates_for(&self, estimator: &impl Estimator) -> &Panel {
        if estimator.needs_every_date() { &self.observed } else { &self.sample }
    }

    /// Every date of the window.
    pub fn observed(&self) -> &Panel {
        &self.observed
    }
}
