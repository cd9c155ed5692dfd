//! The tests between a backtest's strategies.

use dtsm_stats::{Bandwidth, ConfidenceSet, DieboldMariano};

use super::report::{BacktestReport, ErrorStatistics};

/// Errors that differ by less than this share of the target's usual return differ by rounding, in
/// the arithmetic or in a solver's last step.
const ROUNDING: f64 = 1e-6;

impl BacktestReport {
    /// The losses of some strategies, in the months in which all gave a hedge. The tests have no
    /// scale of their own, so errors that differ only by rounding are made equal.
    fn common_losses(&self, strategies: &[usize]) -> Vec<Vec<f64>> {
        let rounding = ROUNDING * self.unhedged().map_or(0.0, |returns| returns.rmse);
        let mut losses = vec![Vec::new(); strategies.len()];
        for month in 0..self.dates.len() {
            let errors = strategies.iter().map(|&index| self.strategies[index].errors[month]);
            let Some(errors) = errors.collect::<Option<Vec<f64>>>() else { continue };
            for (series, own) in losses.iter_mut().zip(&errors) {
                let alike = errors.iter().find(|other| (*other - own).abs() <= rounding);
                series.push(self.loss.of(*alike.unwrap_or(own)));
            }
        }
        losses
    }

    /// Adds each strategy's statistics and tests.
    pub(super) fn compared(mut self, seed: u64) -> Self {
        for index in 0..self.strategies.len() {
            let losses = self.common_losses(&[index, self.benchmark]);
            let strategy = &mut self.strategies[index];
            strategy.statistics = ErrorStatistics::of(strategy.errors.iter().flatten().copied());
            strategy.diebold_mariano =
                DieboldMariano::new(&losses[0], &losses[1], Bandwidth::Andrews).ok();
        }
        let mostly_hedged =
            |&index: &usize| 2 * self.strategies[index].failed_windows.len() < self.dates.len();
        let entrants: Vec<usize> = (0..self.strategies.len()).filter(mostly_hedged).collect();
        let standings = ConfidenceSet::default().seed(seed).run(&self.common_losses(&entrants));
        for (index, standing) in entrants.into_iter().zip(standings.unwrap_or_default()) {
            self.strategies[index].confidence_set = Some(standing);
        }
        self
    }
}
