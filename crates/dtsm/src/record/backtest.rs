use std::collections::BTreeMap;

use dtsm_core::{Date, counted};
use dtsm_hedge::{
    BacktestDesign, BacktestReport, DroppedBond, ErrorStatistics, HedgeWarning, Loss,
    StrategyReport,
};

use super::units::{basis_points, each_in_basis_points};

/// A warning lists up to this many dates, and beyond that gives their span.
const MOST_LISTED: usize = 6;

/// A comparison of hedging strategies.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct BacktestRecord {
    /// Whether the yields were simulated.
    pub simulated: bool,
    /// What was hedged with what.
    pub design: BacktestDesign,
    /// The number of months.
    pub months: usize,
    /// The size of the target's own returns.
    pub unhedged: ErrorsRecord,
    /// How each strategy did.
    pub strategies: Vec<StrategyRecord>,
    /// The dates on which hedges were formed.
    pub dates: Vec<Date>,
    /// The number of times that a bond was left out of a month, for want of a price at its end.
    pub dropped_bonds: usize,
    /// Those bonds and months.
    pub dropped: Vec<DroppedBond>,
    /// The strategy against which the others are tested. It is not serialised.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub benchmark: String,
    /// The loss by which they are. It is not serialised.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub loss: Loss,
    /// The months left out, the failures and the hedges' warnings, in words. They are not serialised.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub warnings: Vec<String>,
}

/// The size of some monthly errors.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct ErrorsRecord {
    /// Whose they are.
    pub name: String,
    /// Their mean.
    pub bias_bp: Option<f64>,
    /// Their standard deviation.
    pub sd_bp: Option<f64>,
    /// Their root mean square.
    pub rmse_bp: Option<f64>,
    /// Their mean magnitude.
    pub mae_bp: Option<f64>,
}

/// How one strategy did.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct StrategyRecord {
    /// Its name and the size of its errors, which serialise as its own keys.
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub sizes: ErrorsRecord,
    /// The root mean square of the errors that it predicted.
    pub predicted_error_bp: Option<f64>,
    /// The number of months without a hedge.
    pub failed_windows: usize,
    /// Those months.
    pub failures: Vec<FailureRecord>,
    /// The number of months in which its estimate did not converge.
    pub unconverged_windows: usize,
    /// The mean sum of its weights' magnitudes.
    pub gross_exposure: Option<f64>,
    /// The mean sum of the magnitudes of their changes.
    pub turnover: Option<f64>,
    /// The Diebold-Mariano test against the benchmark.
    pub dm_p_value: Option<f64>,
    /// Whether it is in the 95% model confidence set.
    pub in_confidence_set: Option<bool>,
    /// Its error in each month.
    pub errors_bp: Vec<Option<f64>>,
    /// Its model's parameters in each month, by name. A rule has none.
    pub estimates: Vec<Option<BTreeMap<String, f64>>>,
}

/// A month in which a strategy gave no hedge.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct FailureRecord {
    /// The date on which its window ended.
    pub date: Date,
    /// Why it failed.
    pub error: String,
}

impl BacktestRecord {
    /// The record of a backtest.
    pub fn new(report: &BacktestReport) -> Self {
        let strategies: Vec<_> = report.strategies.iter().map(StrategyRecord::new).collect();
        // That the last month is not over is no news.
        let skipped: Vec<_> =
            report.skipped_dates.iter().filter(|&date| Some(date) < report.dates.last()).collect();
        let mut warnings = Vec::new();
        if !skipped.is_empty() {
            warnings.push(format!(
                "no date follows about a month after {skipped:?}, or it has no yields; left out"
            ));
        }
        warnings.extend(bond_warnings(report));
        for (record, strategy) in strategies.iter().zip(&report.strategies) {
            warnings.extend(record.failure_warnings().chain(hedge_warnings(strategy)));
        }
        Self {
            simulated: false,
            design: report.design.clone(),
            months: report.dates.len(),
            unhedged: ErrorsRecord::new("unhedged", report.unhedged()),
            benchmark: report.strategies.get(report.benchmark).map_or("", |s| &s.name).to_owned(),
            strategies,
            dates: report.dates.clone(),
            dropped_bonds: report.dropped_bonds.len(),
            dropped: report.dropped_bonds.clone(),
            loss: report.loss,
            warnings,
        }
    }
}

fn bond_warnings(report: &BacktestReport) -> impl Iterator<Item = String> {
    let (dropped, distant) = (&report.dropped_bonds, &report.distant_bonds);
    let named = dropped.iter().take(MOST_LISTED).map(|of| format!("{} on {}", of.name, of.date));
    let dropped = (!dropped.is_empty()).then(|| {
        format!(
            "a bond was left out of a month {}, for want of a price at its end: {}{}",
            counted(dropped.len(), "time", "times"),
            named.collect::<Vec<_>>().join(", "),
            if dropped.len() > MOST_LISTED { " and more" } else { "" }
        )
    });
    let distant = distant.first().map(|first| {
        format!(
            "no bond was near a listed maturity {}; on {}, {first}",
            counted(distant.len(), "time", "times"),
            first.date
        )
    });
    dropped.into_iter().chain(distant)
}

fn hedge_warnings(strategy: &StrategyReport) -> impl Iterator<Item = String> {
    let (name, months) = (&strategy.name, strategy.hedges.len());
    [
        HedgeWarning::LooksLikePercent,
        HedgeWarning::NotConverged,
        HedgeWarning::NearlySingular,
        HedgeWarning::ShortHistory,
    ]
    .into_iter()
    .filter_map(move |warning| {
        let count = strategy.warning_count(warning);
        (count > 0).then(|| format!("{name}, in {count} of {months} months: {warning}"))
    })
}

impl ErrorsRecord {
    fn new(name: &str, statistics: Option<ErrorStatistics>) -> Self {
        Self {
            name: name.to_owned(),
            bias_bp: statistics.map(|of| basis_points(of.bias)),
            sd_bp: statistics.map(|of| basis_points(of.standard_deviation)),
            rmse_bp: statistics.map(|of| basis_points(of.rmse)),
            mae_bp: statistics.map(|of| basis_points(of.mae)),
        }
    }
}

impl StrategyRecord {
    fn new(strategy: &StrategyReport) -> Self {
        let failures = strategy.failed_windows.iter();
        Self {
            sizes: ErrorsRecord::new(&strategy.name, strategy.statistics),
            predicted_error_bp: strategy.predicted_error().map(basis_points),
            failed_windows: failures.len(),
            failures: failures
                .map(|window| FailureRecord { date: window.date, error: window.error.to_string() })
                .collect(),
            unconverged_windows: strategy.warning_count(HedgeWarning::NotConverged),
            gross_exposure: strategy.gross_exposure(),
            turnover: strategy.turnover(),
            dm_p_value: strategy.diebold_mariano.map(|test| test.p_value),
            in_confidence_set: strategy.confidence_set.map(|set| set.included),
            errors_bp: each_in_basis_points(&strategy.errors),
            estimates: strategy
                .hedges
                .iter()
                .map(|of| Some(of.as_ref()?.estimates.clone()))
                .collect(),
        }
    }

    /// A line for each run of months that failed alike.
    fn failure_warnings(&self) -> impl Iterator<Item = String> {
        self.failures.chunk_by(|a, b| a.error == b.error).map(|alike| {
            let dates = match alike {
                [first, .., last] if alike.len() > MOST_LISTED => {
                    format!("{} windows from {} to {}", alike.len(), first.date, last.date)
                }
                _ => alike.iter().map(|one| one.date.to_string()).collect::<Vec<_>>().join(", "),
            };
            format!("{} failed in {dates}: {}", self.sizes.name, alike[0].error)
        })
    }
}
