//! The part of a history on which a model can be estimated, and what a reader should know of it.

use dtsm_core::{Frequency, Panel, Result, TimeSteps};

use crate::outliers::Outliers;
use crate::warning::FitWarning;

/// With fewer yields than this a maturity's variance is not known to within a factor of four.
const LEAST_YIELDS: usize = 6;
/// A maturity with few yields is thin only beside another that has this many times more.
const FULLER: usize = 2;
/// An estimator that needs complete dates gives up a maturity to keep this many times more.
const FULLER_FOR_COMPLETE_DATES: usize = 4;
/// A gap is long if it is over a year, and this many times the median gap.
const LONG_GAP: i64 = 8;

pub(crate) struct Usable {
    pub(crate) history: Panel,
    pub(crate) warnings: Vec<FitWarning>,
}

impl Usable {
    /// Without filled days.
    pub(crate) fn dates(given: &Panel) -> Self {
        let history = given.without_filled_days();
        let count = given.dates().len() - history.dates().len();
        let mut warnings = Vec::from_iter((count > 0).then_some(FitWarning::FilledDays { count }));
        warnings.extend(match history.frequency() {
            frequency @ (Frequency::SixDay | Frequency::SevenDay) => {
                Some(FitWarning::WeekendTrading { frequency })
            }
            frequency => (frequency != prevailing(&history))
                .then_some(FitWarning::MixedFrequencies { frequency }),
        });
        warnings.extend(long_gap(&history));
        Self { history, warnings }
    }

    /// For a filter, which takes whatever yields a date has.
    pub(crate) fn for_filter(given: &Panel) -> Result<Self> {
        Self::dates(given)
            .without_maturities(|count, most| count < LEAST_YIELDS && FULLER * count < most)
    }

    /// For a factor analysis, which takes only complete dates.
    pub(crate) fn for_levels(given: &Panel) -> Result<Self> {
        Self::for_filter(given)?
            .without_maturities(|count, most| FULLER_FOR_COMPLETE_DATES * count < most)
    }

    /// For a model of changes over one period, which must be the period of most of the history.
    pub(crate) fn for_changes(given: &Panel) -> Result<Self> {
        let Self { history, mut warnings } = Self::for_levels(given)?;
        let steps = history.steps(TimeSteps::Regular);
        let is_sparse = 2 * steps.iter().filter(|step| step.count == 1).count() < steps.len();
        let history = match prevailing(&history) {
            Frequency::Weekly if is_sparse => history.weekly()?,
            Frequency::Monthly if is_sparse => history.monthly(),
            _ => history,
        };
        for warning in &mut warnings {
            if let FitWarning::MixedFrequencies { frequency } = warning {
                *frequency = history.frequency();
            }
        }
        Ok(Self { history, warnings })
    }

    /// Without its outliers, if they are to be dropped.
    pub(crate) fn screened(mut self, outliers: Outliers) -> Result<Self> {
        let (history, dropped) = outliers.screen(&self.history)?;
        self.warnings.extend(FitWarning::of_outliers(dropped));
        Ok(Self { history, ..self })
    }

    /// Without the maturities that are constant, or thin by their count of yields and the largest
    /// count. If that is all of them, the estimator is left to refuse.
    fn without_maturities(mut self, is_thin: impl Fn(usize, usize) -> bool) -> Result<Self> {
        let history = &self.history;
        let yields = |column: usize| history.column(column).flatten();
        let counts: Vec<usize> =
            (0..history.maturities().len()).map(|j| yields(j).count()).collect();
        let most = counts.iter().copied().fold(0, usize::max);
        let (mut kept, mut left_out) = (Vec::new(), Vec::new());
        for (column, (&maturity, &count)) in history.maturities().iter().zip(&counts).enumerate() {
            let first = yields(column).next();
            if is_thin(count, most) {
                left_out.push(FitWarning::ThinMaturity { maturity, count });
            } else if yields(column).all(|value| Some(value) == first) {
                left_out.push(FitWarning::ConstantMaturity { maturity });
            } else {
                kept.push(maturity);
            }
        }
        if !(history.is_verbatim() || kept.is_empty() || left_out.is_empty()) {
            self.history = history.select(&kept)?;
            self.warnings.extend(left_out);
        }
        Ok(self)
    }
}

/// The frequency of half of the gaps.
fn prevailing(history: &Panel) -> Frequency {
    history.clone().verbatim().frequency()
}

fn long_gap(history: &Panel) -> Option<FitWarning> {
    let days = |pair: &[dtsm_core::Date]| pair[1].days_since(pair[0]);
    let longest = history.dates().windows(2).max_by_key(|pair| days(pair))?;
    let is_long = days(longest) > 366 && {
        let short =
            history.dates().windows(2).filter(|pair| LONG_GAP * days(pair) <= days(longest));
        2 * short.count() >= history.dates().len()
    };
    is_long.then_some(FitWarning::LongGap { from: longest[0], to: longest[1] })
}
