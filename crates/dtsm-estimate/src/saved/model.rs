use dtsm_core::{Measurements, Panel, TimeSteps};

use crate::factor::NoArbitrageTest;
use crate::summary::Summary;
use crate::warning::FitWarning;

/// A fit's estimates, with the data behind them. The estimator that made the fit restores it, and
/// the restored fit gives the same results to the bit.
///
/// ```
#[doc = crate::example::example_history!()]
/// use dtsm_estimate::{FactorAnalysis, SavedModel};
///
/// let estimator = FactorAnalysis::unrestricted(1);
/// let fit = estimator.fit(&history)?;
/// let text = fit.saved("factors-1").to_json(); // or .save(path)?
/// let restored = estimator.restore(&SavedModel::from_json(&text)?)?; // or SavedModel::load(path)?
/// assert_eq!(restored.scores(), fit.scores());
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SavedModel {
    pub(super) model: String,
    pub(super) options: Vec<String>,
    pub(super) kind: Kind,
    pub(super) summary: Summary,
    pub(super) no_arbitrage: Option<NoArbitrageTest>,
    pub(super) data: Measurements,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Levels,
    /// Over a period in years.
    Changes(f64),
    Filtered {
        time_steps: TimeSteps,
        is_diffuse: bool,
    },
    Nonlinear,
    /// By an estimator outside this crate.
    Own,
}

impl SavedModel {
    pub(super) fn new(model: &str, kind: Kind, summary: &Summary, data: Measurements) -> Self {
        // The saved data cannot show every outlier again, as they can the other warnings.
        let warnings = Vec::from_iter(FitWarning::of_outliers(summary.outliers().to_vec()));
        let summary = Summary { warnings, peaks: Vec::new(), ..summary.clone() };
        Self {
            model: model.to_owned(),
            options: Vec::new(),
            kind,
            summary,
            no_arbitrage: None,
            data,
        }
    }

    /// The estimates of an estimator of your own, with the yields from which it can rebuild its
    /// fit. [`rebuilt_by`](Self::rebuilt_by) hands them back.
    pub fn of_estimates(model: &str, summary: &Summary, yields: &Panel) -> Self {
        Self::new(model, Kind::Own, summary, Measurements::of_yields(yields.clone()))
    }

    /// Adds a word, such as `correlated`, by which a reader can rebuild the estimator.
    #[must_use]
    pub fn with_option(mut self, option: &str) -> Self {
        self.options.push(option.to_owned());
        self
    }

    /// The name under which the model was saved.
    pub fn model(&self) -> &str {
        &self.model
    }

    /// The options with which it was saved.
    pub fn options(&self) -> impl Iterator<Item = &str> {
        self.options.iter().map(String::as_str)
    }

    /// Whether it was saved with this option.
    pub fn has_option(&self, option: &str) -> bool {
        self.options.iter().any(|own| own == option)
    }

    /// The yields on which it was estimated. A model of changes keeps only the changes.
    pub fn history(&self) -> Option<&Panel> {
        (!matches!(self.kind, Kind::Changes(_))).then(|| self.data.yields())
    }
}
