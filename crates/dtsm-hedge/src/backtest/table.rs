//! A report as text.

use std::fmt;

use super::report::{BacktestReport, ErrorStatistics};
use crate::hedge::HedgeWarning;

impl fmt::Display for BacktestReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cell = |value: Option<f64>, digits: usize| {
            value.map_or("-".to_owned(), |value| format!("{value:.digits$}"))
        };
        let bp = |value: Option<f64>| cell(value.map(|value| value * 1e4), 2);
        let sizes = |of: Option<ErrorStatistics>| {
            let measures = [
                of.map(|s| s.bias),
                of.map(|s| s.standard_deviation),
                of.map(|s| s.rmse),
                of.map(|s| s.mae),
            ];
            measures.map(|value| format!("{:>8}", bp(value))).join(" ")
        };
        let width = self
            .strategies
            .iter()
            .map(|strategy| strategy.name.chars().count())
            .fold(8, usize::max);
        if let (Some(first), Some(last)) = (self.dates.first(), self.dates.last()) {
            writeln!(
                f,
                "{} months, {first} to {last}; errors in basis points a month\n",
                self.dates.len()
            )?;
        }
        writeln!(
            f,
            "{:width$}     bias       sd     rmse      mae predicted  gross turnover   DM p  MCS failed",
            "strategy"
        )?;
        writeln!(f, "{:width$} {}", "unhedged", sizes(self.unhedged()))?;
        for strategy in &self.strategies {
            writeln!(
                f,
                "{:width$} {} {:>9} {:>6} {:>8} {:>6} {:>4} {:>6}",
                strategy.name,
                sizes(strategy.statistics),
                bp(strategy.predicted_error()),
                cell(strategy.gross_exposure(), 2),
                cell(strategy.turnover(), 2),
                cell(strategy.diebold_mariano.map(|test| test.p_value), 3),
                strategy.confidence_set.map_or("-", |set| if set.included { "in" } else { "out" }),
                strategy.failed_windows.len(),
            )?;
        }
        let benchmark = self.strategies.get(self.benchmark).map_or("", |strategy| &strategy.name);
        write!(
            f,
            "\nDM p: Diebold-Mariano test of {} against {benchmark}. MCS: the 95% model confidence set.",
            self.loss
        )?;
        if !self.dropped_bonds.is_empty() {
            let dropped = dtsm_core::counted(self.dropped_bonds.len(), "time", "times");
            write!(
                f,
                "\nA bond was left out of a month {dropped}, for want of a price at its end."
            )?;
        }
        let warning = HedgeWarning::LooksLikePercent;
        if self.strategies.iter().any(|strategy| strategy.warning_count(warning) > 0) {
            write!(f, "\nwarning: {warning}")?;
        }
        Ok(())
    }
}
