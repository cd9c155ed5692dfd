use std::collections::BTreeMap;
use std::fmt;

use dtsm_core::{Date, Error, Result};
use dtsm_stats::{DieboldMariano, Membership};

use super::bonds::{DroppedBond, Shortfalls};
use super::design::BacktestDesign;
use crate::hedge::{Hedge, HedgeWarning};
use crate::offer::DistantBond;

/// One month of a backtest.
pub(super) struct Month {
    pub(super) date: Date,
    pub(super) target_return: f64,
    pub(super) shortfalls: Shortfalls,
    /// For each strategy, its hedge and its error.
    pub(super) outcomes: Vec<Result<(Hedge, f64)>>,
}

/// The size of monthly errors, as shares of the target's value.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ErrorStatistics {
    /// The mean.
    pub bias: f64,
    /// The standard deviation, with divisor n.
    pub standard_deviation: f64,
    /// The root mean square.
    pub rmse: f64,
    /// The mean magnitude.
    pub mae: f64,
}

impl ErrorStatistics {
    /// The statistics of some errors, unless there is none or one is not finite.
    pub fn of(errors: impl IntoIterator<Item = f64>) -> Option<Self> {
        let errors: Vec<f64> = errors.into_iter().collect();
        let mean_of =
            |measure: &dyn Fn(f64) -> f64| mean(errors.iter().map(|&error| measure(error)));
        let bias = mean_of(&|error| error)?;
        Some(Self {
            bias,
            standard_deviation: mean_of(&|error| (error - bias).powi(2))?.sqrt(),
            rmse: mean_of(&|error| error * error)?.sqrt(),
            mae: mean_of(&f64::abs)?,
        })
    }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    Some(sum / count).filter(|mean: &f64| mean.is_finite())
}

/// What a month's error costs, in the tests that compare strategies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Loss {
    /// Its square.
    #[default]
    Squared,
    /// Its magnitude, which gives a few wild months less say.
    Absolute,
}

impl Loss {
    pub(super) fn of(self, error: f64) -> f64 {
        match self {
            Self::Squared => error * error,
            Self::Absolute => error.abs(),
        }
    }
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Squared => "squared errors",
            Self::Absolute => "absolute errors",
        })
    }
}

/// A month in which a strategy gave no hedge.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct FailedWindow {
    /// The date on which its window ended.
    pub date: Date,
    /// Why it failed.
    pub error: Error,
}

/// How one strategy did. Its figures cover the months in which it gave a hedge, and are `None`
/// where there are too few.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct StrategyReport {
    /// Its name.
    pub name: String,
    /// Its hedge in each month. One from a whole market lists only the bonds that it holds.
    pub hedges: Vec<Option<Hedge>>,
    /// Its error in each month.
    pub errors: Vec<Option<f64>>,
    /// The months without a hedge.
    pub failed_windows: Vec<FailedWindow>,
    /// The size of its errors.
    pub statistics: Option<ErrorStatistics>,
    /// The test that its mean loss equals the benchmark's, unless it is the benchmark.
    pub diebold_mariano: Option<DieboldMariano>,
    /// Its standing in the 95% model confidence set.
    pub confidence_set: Option<Membership>,
}

impl StrategyReport {
    /// The mean sum of the weights' magnitudes.
    pub fn gross_exposure(&self) -> Option<f64> {
        mean(self.hedges.iter().flatten().map(Hedge::gross_exposure))
    }

    /// The mean sum of the magnitudes of the changes in weights from one month to the next. When one
    /// bond takes the place of another, the sale and the purchase both count.
    pub fn turnover(&self) -> Option<f64> {
        let change = |from: &Hedge, to: &Hedge| {
            let mut trades = BTreeMap::<&str, f64>::new();
            for (hedge, sign) in [(from, -1.0), (to, 1.0)] {
                for position in &hedge.positions {
                    *trades.entry(&position.name).or_default() += sign * position.weight;
                }
            }
            trades.into_values().map(f64::abs).sum()
        };
        mean(
            self.hedges
                .windows(2)
                .filter_map(|pair| Some(change(pair[0].as_ref()?, pair[1].as_ref()?))),
        )
    }

    /// The root mean square of the errors that it predicted.
    pub fn predicted_error(&self) -> Option<f64> {
        mean(self.hedges.iter().flatten().filter_map(|hedge| Some(hedge.predicted_error?.powi(2))))
            .map(f64::sqrt)
    }

    /// The number of hedges that carry a warning.
    pub fn warning_count(&self, warning: HedgeWarning) -> usize {
        self.hedges.iter().flatten().filter(|hedge| hedge.warnings.contains(&warning)).count()
    }
}

/// The result of a [`Backtest`](crate::Backtest). It prints as a table.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct BacktestReport {
    /// What was hedged with what.
    pub design: BacktestDesign,
    /// The dates on which hedges were formed.
    pub dates: Vec<Date>,
    /// Month ends that were not used, because the history has no date about a month later, or
    /// no yields go with their prices.
    pub skipped_dates: Vec<Date>,
    /// The target's return in each month.
    pub target_returns: Vec<f64>,
    /// The index of the strategy against which the others are tested.
    pub benchmark: usize,
    /// The loss by which they are.
    pub loss: Loss,
    /// The strategies, in the order in which they were added.
    pub strategies: Vec<StrategyReport>,
    /// The bonds that were left out of a month, since they had no price at its end.
    pub dropped_bonds: Vec<DroppedBond>,
    /// The bonds that stood in for maturities far from their own.
    pub distant_bonds: Vec<DistantBond>,
}

impl BacktestReport {
    pub(super) fn new(
        names: Vec<String>,
        benchmark: usize,
        loss: Loss,
        months: Vec<Month>,
        skipped_dates: Vec<Date>,
    ) -> Self {
        let blank = |name| {
            let (hedges, errors, failed_windows, statistics, diebold_mariano, confidence_set) =
                Default::default();
            StrategyReport {
                name,
                hedges,
                errors,
                failed_windows,
                statistics,
                diebold_mariano,
                confidence_set,
            }
        };
        let strategies = names.into_iter().map(blank).collect();
        let mut report = Self {
            design: BacktestDesign::default(),
            dates: Vec::new(),
            skipped_dates,
            target_returns: Vec::new(),
            benchmark,
            loss,
            strategies,
            dropped_bonds: Vec::new(),
            distant_bonds: Vec::new(),
        };
        for Month { date, target_return, shortfalls, outcomes } in months {
            report.dropped_bonds.extend(shortfalls.dropped);
            report.distant_bonds.extend(shortfalls.distant);
            report.dates.push(date);
            report.target_returns.push(target_return);
            for (strategy, outcome) in report.strategies.iter_mut().zip(outcomes) {
                let (hedge, error) = outcome
                    .map_err(|error| strategy.failed_windows.push(FailedWindow { date, error }))
                    .ok()
                    .unzip();
                strategy.hedges.push(hedge);
                strategy.errors.push(error);
            }
        }

        report
    }

    /// The size of the target's own returns.
    pub fn unhedged(&self) -> Option<ErrorStatistics> {
        ErrorStatistics::of(self.target_returns.iter().copied())
    }

    /// The report of the strategy with this name.
    pub fn strategy(&self, name: &str) -> Option<&StrategyReport> {
        self.strategies.iter().find(|strategy| strategy.name == name)
    }
}
