//! Yields that cannot be right: they leave their neighbours, and come back.

mod series;
mod spikes;
mod table;

use std::fmt;

use dtsm_core::{Date, Panel, Result, TimeSteps, maturity_label};

use series::Clock;
use table::Table;

/// More maturities than this are named by their range.
const NAMED: usize = 4;

/// What an estimator does with [outlying](Outlier) yields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outliers {
    /// It fits them, and names them in a warning.
    #[default]
    Warn,
    /// It treats them as missing, and names them too.
    Drop,
}

/// Yields of one date that their neighbours in time, or in time and maturity, contradict. A move
/// that lasts is no outlier, however large.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Outlier {
    /// The date.
    pub date: Date,
    /// The maturities.
    pub maturities: Vec<f64>,
    /// Whether the fit treated them as missing.
    pub dropped: bool,
}

impl Outlier {
    /// The outliers of a history, by date. They depend on no model.
    pub fn among(history: &Panel) -> Vec<Self> {
        among_values(history, |_| {})
    }
}

impl fmt::Display for Outlier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.date, listed(&self.maturities))
    }
}

/// Maturities in a few words.
pub(crate) fn listed(maturities: &[f64]) -> String {
    let labels: Vec<String> = maturities.iter().copied().map(maturity_label).collect();
    match &labels[..] {
        [first, .., last] if labels.len() > NAMED => {
            format!("{} maturities from {first} to {last}", labels.len())
        }
        _ => labels.join(", "),
    }
}

impl Outliers {
    /// The yields to fit, and those that were dropped.
    pub(crate) fn screen(self, history: &Panel) -> Result<(Panel, Vec<Outlier>)> {
        self.screen_by(history, Outlier::among, 1)
    }

    /// The same for changes, of which a bad yield spoils two.
    pub(crate) fn screen_changes(self, changes: &Panel) -> Result<(Panel, Vec<Outlier>)> {
        self.screen_by(changes, among_changes, 2)
    }

    fn screen_by(
        self,
        panel: &Panel,
        find: fn(&Panel) -> Vec<Outlier>,
        rows_spoilt: usize,
    ) -> Result<(Panel, Vec<Outlier>)> {
        let mut outliers = if self == Self::Drop { find(panel) } else { Vec::new() };
        if outliers.is_empty() {
            return Ok((panel.clone(), outliers));
        }
        outliers.iter_mut().for_each(|outlier| outlier.dropped = true);
        let kept = panel.without(|row, column| {
            panel.dates()[..=row].iter().rev().take(rows_spoilt).any(|date| {
                let found = outliers.binary_search_by_key(date, |outlier| outlier.date);
                found.is_ok_and(|at| outliers[at].maturities.contains(&panel.maturities()[column]))
            })
        })?;
        Ok((kept, outliers))
    }
}

/// Running sums of changes have the spikes of the yields behind them.
pub(crate) fn among_changes(changes: &Panel) -> Vec<Outlier> {
    among_values(changes, |column| {
        let mut sum = 0.0;
        for change in column.iter_mut().filter(|change| !change.is_nan()) {
            sum += *change;
            *change = sum;
        }
    })
}

/// Among what `transform` makes of each maturity's values, in which NaN is missing.
fn among_values(panel: &Panel, transform: fn(&mut [f64])) -> Vec<Outlier> {
    let column = |maturity: usize| {
        let mut own: Vec<f64> =
            panel.column(maturity).map(|cell| cell.unwrap_or(f64::NAN)).collect();
        transform(&mut own);
        own
    };
    let columns = (0..panel.maturities().len()).map(column).collect();
    let (maturities, period, mut times) = (panel.maturities(), panel.period(), vec![0.0]);
    for step in panel.steps(TimeSteps::Regular) {
        times.push(times[times.len() - 1] + step.count as f64 * step.period / period);
    }
    let cells =
        Table { clock: Clock::new(times), maturities, columns }.outlying_cells().into_iter();
    let outliers = cells.map(|(row, columns)| Outlier {
        date: panel.dates()[row],
        maturities: columns.into_iter().map(|column| maturities[column]).collect(),
        dropped: false,
    });
    outliers.collect()
}
