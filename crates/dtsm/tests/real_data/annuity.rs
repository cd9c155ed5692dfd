//! A 30-year annuity, hedged with a few bonds.

use dtsm::hedge::{BacktestReport, ErrorStatistics};
use dtsm::prelude::*;

use crate::{assert_near, date, file, gsw};

const INSTRUMENTS: [&[f64]; 4] = [
    &[2.0, 10.0, 30.0],
    &[2.0, 5.0, 10.0, 30.0],
    &[2.0, 5.0, 10.0, 20.0],
    &[1.0, 2.0, 3.0, 5.0, 7.0, 10.0],
];

fn backtests(history: &Panel, constraints: &Constraints) -> [BacktestReport; 4] {
    let annuity = CashFlows::new((1..=30).map(|year| (f64::from(year), 1.0))).unwrap();
    INSTRUMENTS.map(|instruments| {
        let backtest = Backtest::new(Target::cash_flows(annuity.clone())).instruments(instruments);
        let backtest =
            backtest.strategy("duration", DurationMatching).strategy("key-rate", KeyRateMatching);
        backtest
            .constraints(constraints.clone())
            .strategy("covariance", CovarianceHedging::new())
            .strategy("auto", AutoHedging::new())
            .run(history)
            .unwrap()
    })
}

/// The geometric mean of the RMSE of `auto` over that of the best benchmark, from a date on.
fn score(reports: &[BacktestReport; 4], from: &str) -> f64 {
    let ratio = |report: &BacktestReport| {
        let skipped = report.dates.partition_point(|&day| day < date(from));
        let rmse = |index: usize| {
            ErrorStatistics::of(
                report.strategies[index].errors[skipped..].iter().map(|error| error.unwrap()),
            )
            .unwrap()
            .rmse
        };
        rmse(3) / rmse(0).min(rmse(1)).min(rmse(2))
    };
    reports.iter().map(ratio).product::<f64>().powf(0.25)
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn the_benchmarks_match_the_reference_and_auto_beats_them() {
    let years: Vec<f64> = (1..=30).map(f64::from).collect();
    let history =
        gsw().between(date("1986-01-01")..=date("2023-12-31")).unwrap().select(&years).unwrap();
    let reports = backtests(&history, &Constraints::new());
    let expected = [
        [40.48, 32.80, 30.25],
        [40.47, 33.82, 29.89],
        [44.05, 17.87, 15.90],
        [71.32, 72.94, 51.19],
    ];
    for (report, expected) in reports.iter().zip(expected) {
        assert_eq!(report.dates.len(), 407);
        assert_near("unhedged", report.unhedged().unwrap().rmse * 1e4, 287.69, 0.01);
        for (strategy, expected) in report.strategies.iter().zip(expected) {
            assert_near(
                &strategy.name,
                strategy.statistics.unwrap().rmse * 1e4,
                expected,
                0.02 * expected,
            );
        }
    }
    let capped = backtests(&history, &Constraints::new().max_gross_exposure(5.0));
    assert!(score(&capped, "1990-01-01") <= 0.95 && score(&capped, "2007-01-01") <= 0.95);
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn auto_keeps_up_with_them_far_from_its_own_best_hedge() {
    let annuity = CashFlows::new((1..=30).map(|year| (f64::from(year), 1.0))).unwrap();
    let backtest = Backtest::new(Target::cash_flows(annuity))
        .instruments(INSTRUMENTS[0])
        .constraints(Constraints::new().bound("10y", 0.0, 0.2));
    let history = gsw().between(date("1986-01-01")..).unwrap();
    let report = backtest
        .strategy("duration", DurationMatching)
        .strategy("auto", AutoHedging::new())
        .run(&history)
        .unwrap();
    let [duration, auto] = [0, 1].map(|index| report.strategies[index].statistics.unwrap().rmse);
    assert!(auto < 1.05 * duration, "{auto} against {duration}");
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn auto_beats_them_in_yen_too() {
    let reader = dtsm::data::Reader::new().quote_kind(dtsm::data::QuoteKind::Par);
    let quotes = reader.quotes(&[file("formats/jgbcme_all.csv").into()]).unwrap();
    let history = dtsm::zero_yields(&quotes.between(date("2000-01-01")..).unwrap()).unwrap();
    assert!(score(&backtests(&history, &Constraints::new()), "2004-01-01") < 1.0);
}
