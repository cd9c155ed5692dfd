use std::ops::ControlFlow;

use dtsm::hedge::{BacktestReport, Hedge, History};
use dtsm::prelude::*;
use dtsm::{Error, ErrorKind, ProgressCallback, Result};

fn six_years() -> Panel {
    dtsm::simulated_sample().unwrap().between(..Date::new(2006, 1, 1).unwrap()).unwrap()
}

fn backtest() -> Backtest {
    Backtest::new(Target::default())
        .strategy("duration", DurationMatching)
        .strategy("covariance", CovarianceHedging)
        .strategy("factors", ModelHedging::new(FactorAnalysis::unrestricted(3)))
        .strategy("changes", ModelHedging::new(Vasicek::new().changes()))
        .strategy(
            "slsc",
            ModelHedging::new(MaximumLikelihood::new(Slsc::new()))
                .with(Objective::MeanSquaredError),
        )
}

#[test]
fn changing_later_data_changes_no_earlier_hedge() {
    let (history, cut) = (six_years(), Date::new(2004, 11, 30).unwrap());
    let shaken = |t: usize| {
        let shock = f64::from(history.dates()[t] > cut) * 1e-3 * (t as f64).sin();
        (history.dates()[t], history.row(t).map(move |value| value.map(|value| value + shock)))
    };
    let changed =
        Panel::from_rows(history.maturities(), (0..history.dates().len()).map(shaken)).unwrap();
    let agreeing = |hindsight: bool| {
        let [before, after]: [BacktestReport; 2] =
            [&history, &changed].map(|panel| backtest().hindsight(hindsight).run(panel).unwrap());
        let same = |&month: &usize| {
            before
                .strategies
                .iter()
                .zip(&after.strategies)
                .all(|(a, b)| a.hedges[month].is_some() && a.hedges[month] == b.hedges[month])
        };
        (0..before.dates.len()).filter(same).map(|month| before.dates[month]).collect::<Vec<_>>()
    };
    let rolling = agreeing(false);
    assert_eq!((rolling.len(), rolling.last()), (11, Some(&cut)));
    assert_eq!(agreeing(true), []);
}

struct FailsInMarch;

impl Strategy for FailsInMarch {
    fn hedge(&self, history: &History, problem: &HedgeProblem) -> Result<Hedge> {
        assert_eq!(history.sample().dates().len(), 208);
        match history.observed().last_date().month() {
            3 => Err(Error::numerical("the ides")),
            _ => KeyRateMatching.solve(problem),
        }
    }
}

#[test]
fn a_window_that_fails_is_counted_and_named() {
    let report =
        Backtest::new(Target::default()).strategy("flaky", FailsInMarch).run(&six_years()).unwrap();
    let failures: Vec<String> = report.strategies[0]
        .failed_windows
        .iter()
        .map(|w| format!("{} {}", w.date, w.error))
        .collect();
    assert_eq!(failures, ["2004-03-31 the ides", "2005-03-31 the ides"]);
    assert_eq!(report.strategies[0].errors.iter().flatten().count(), report.dates.len() - 2);
}

#[test]
fn a_callback_can_cancel() {
    let cancelled =
        backtest().progress(ProgressCallback::new(|_| ControlFlow::Break(()))).run(&six_years());
    assert_eq!(cancelled.unwrap_err().kind(), ErrorKind::Cancelled);
}
