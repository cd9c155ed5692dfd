//! Real bonds hedged with real bonds, on the US Treasury's prices of 2010 to 2016.

#[path = "../../examples/shapes_on_prices/experiment.rs"]
mod experiment;

use dtsm::hedge::{BacktestReport, PriceHistory};
use dtsm::prelude::*;

use crate::{assert_near, date, file, gsw};

const LADDER: std::ops::RangeInclusive<u8> = 1..=30;
/// The years of the target's bonds, and of the instruments.
const ROWS: [(std::ops::RangeInclusive<u8>, &[f64]); 6] = [
    (30..=30, &[2.0, 5.0, 10.0, 20.0]),
    (20..=20, &[2.0, 5.0, 10.0, 30.0]),
    (7..=7, &[2.0, 5.0, 10.0, 30.0]),
    (LADDER, &[2.0, 5.0, 10.0, 30.0]),
    (LADDER, &[2.0, 5.0, 10.0, 20.0]),
    (LADDER, &[1.0, 2.0, 3.0, 5.0, 7.0, 10.0]),
];
/// RMSEs in basis points from an independent implementation.
const UNHEDGED: [f64; 6] = [422.65, 309.14, 147.55, 242.90, 243.00, 242.28];

fn prices() -> PriceHistory {
    dtsm::read_prices(file("us-treasury-prices/month-end.csv")).unwrap()
}

fn recent(yields: &Panel, maturities: &[f64]) -> Panel {
    yields.between(date("2005-01-01")..=date("2016-02-29")).unwrap().select(maturities).unwrap()
}

fn quoted_curves() -> Panel {
    let yields = dtsm::read_yields(file("h15/FRB_H15.csv")).unwrap();
    recent(&yields, &[0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0, 30.0])
}

fn smoothed_curves() -> Panel {
    recent(&gsw(), &LADDER.map(f64::from).collect::<Vec<_>>())
}

fn of_bonds(years: impl Iterator<Item = u8>, prices: &PriceHistory) -> Backtest {
    Backtest::new(Target::market_bonds(years.map(|years| (f64::from(years), 1.0))))
        .prices(prices.clone())
}

fn rmse(report: &BacktestReport, name: &str) -> f64 {
    let strategy = report.strategy(name).unwrap();
    assert!(strategy.failed_windows.is_empty(), "{name}: {:?}", strategy.failed_windows[0]);
    strategy.statistics.unwrap().rmse * 1e4
}

fn assert_auto_beats_the_rules(yields: &Panel, durations: [f64; 6]) {
    let (prices, mut product) = (prices(), 1.0);
    for (row, (years, instruments)) in ROWS.into_iter().enumerate() {
        let report = of_bonds(years, &prices)
            .instruments(instruments)
            .strategy("duration", DurationMatching)
            .strategy("key-rate", KeyRateMatching)
            .strategy("covariance", CovarianceHedging::new())
            .strategy("auto", AutoHedging::new())
            .run(yields)
            .unwrap();
        let [duration, key_rate, covariance, auto] =
            ["duration", "key-rate", "covariance", "auto"].map(|name| rmse(&report, name));
        let predicted = report.strategies[3].predicted_error().unwrap() * 1e4;
        println!("{duration:.2} {key_rate:.2} {covariance:.2} {auto:.2}, predicted {predicted:.2}");
        assert_eq!(report.dates.len(), 72);
        assert_near("unhedged", report.unhedged().unwrap().rmse * 1e4, UNHEDGED[row], 0.01);
        assert_near("duration", duration, durations[row], 0.03 * durations[row]);
        let ratio = auto / duration.min(key_rate).min(covariance);
        assert!(ratio <= 1.10, "row {row}: {ratio} of the best rule");
        assert!((0.7..=1.4).contains(&(predicted / auto)), "row {row}: {predicted} for {auto}");
        product *= ratio;
    }
    let mean = product.powf(1.0 / 6.0);
    assert!(mean <= 0.95, "{mean} of the best rule");
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn auto_beats_the_rules_from_quoted_yields() {
    assert_auto_beats_the_rules(&quoted_curves(), [67.88, 33.43, 16.06, 22.54, 21.95, 56.61]);
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn auto_beats_the_rules_from_a_smoothed_curve() {
    assert_auto_beats_the_rules(&smoothed_curves(), [70.11, 33.80, 16.06, 22.81, 21.87, 56.98]);
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn four_bonds_from_the_whole_market_hedge_the_ladder() {
    let backtest = of_bonds(LADDER, &prices())
        .all_instruments()
        .constraints(Constraints::new().max_positions(4))
        .strategy("auto", AutoHedging::new());
    for yields in [quoted_curves(), smoothed_curves()] {
        let report = backtest.run(&yields).unwrap();
        println!("{report}");
        assert!(rmse(&report, "auto") <= 7.0);
        assert!(report.strategies[0].hedges.iter().flatten().all(|of| of.positions.len() <= 4));
    }
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn five_shapes_fit_the_bonds_and_hedge_them() {
    let shapes = experiment::run(&file("us-treasury-prices/daily.csv")).unwrap();
    for shape in &shapes {
        for report in [&shape.butterfly, &shape.ladder] {
            let [duration, key_rate, loadings] =
                ["duration", "key-rate", "loadings"].map(|name| rmse(report, name));
            assert!(loadings < duration / 2.0, "{}: {loadings}, {duration}", shape.name);
            assert_near(shape.name, loadings, key_rate, 0.1 * key_rate);
        }
    }
    // A richer shape fits better, and leaves more factors in its yields.
    let [nelson_siegel, richer @ ..] = &shapes;
    for shape in richer {
        assert!(shape.fit < nelson_siegel.fit, "{}: {}", shape.name, shape.fit);
        assert!(shape.factors > nelson_siegel.factors, "{}: {}", shape.name, shape.factors);
    }
}
