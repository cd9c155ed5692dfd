use dtsm_core::{Date, Estimator, Panel, Result, Sampling, check};

use crate::hedge::{Hedge, HedgeWarning};

/// The share of a window's dates on which a maturity must be quoted to be kept.
const COVERAGE: f64 = 0.75;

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
