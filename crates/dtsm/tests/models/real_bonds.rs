//! Backtests on a market's prices.

use dtsm::hedge::{BacktestReport, BondNoise, Hedge, History, MarketBond, PriceHistory, Strategy};
use dtsm::prelude::*;
use dtsm::{Bond, Result};

fn date(text: &str) -> Date {
    text.parse().unwrap()
}

fn quote(name: &str, coupon: f64, bond: &Bond, day: Date, price: f64) -> (Date, MarketBond) {
    (day, MarketBond::new(name, coupon, day, bond.cash_flows(day).unwrap(), price).unwrap())
}

/// A user's strategy.
struct FirstInstrument;

impl Strategy for FirstInstrument {
    fn hedge(&self, _: &History, problem: &HedgeProblem) -> Result<Hedge> {
        let mut weights = vec![0.0; problem.instruments().len()];
        weights[0] = 1.0;
        Hedge::from_weights(problem, &weights)
    }
}

/// One month, from 31 January to 29 February 2024. Prices include accrued interest.
fn one_month(target: Target, instrument: f64) -> Result<BacktestReport> {
    let days = [date("2024-01-31"), date("2024-02-29")];
    let mut quotes = Vec::new();
    for (name, coupon, maturity, prices) in [
        ("matures", 0.02, "2024-02-15", &[1.009][..]),
        ("pays", 0.04, "2026-02-15", &[1.02, 1.01]),
        ("dearer twin", 0.05, "2026-02-15", &[1.04, 1.02]),
        ("ex-dividend", 0.06, "2027-03-05", &[1.08, 1.06]),
        ("drops out", 0.04, "2029-01-31", &[1.0]),
        ("accrues", 0.03, "2029-05-15", &[0.96, 0.95]),
    ] {
        let bond = Bond::new(coupon, date(maturity)).ex_dividend_days(7);
        quotes
            .extend(days.iter().zip(prices).map(|(&day, &at)| quote(name, coupon, &bond, day, at)));
    }
    let curves = [date("2023-12-29"), days[0], days[1]].map(|day| (day, [Some(0.04); 2]));
    Backtest::new(target)
        .prices(PriceHistory::new(quotes)?)
        .instruments(&[instrument])
        .window(1.0 / 12.0)
        .strategy("first", FirstInstrument)
        .run(&Panel::from_rows(&[1.0, 10.0], curves)?)
}

#[track_caller]
fn assert_returns(report: &BacktestReport, target: f64, hedge: f64) {
    assert!((report.target_returns[0] - target).abs() < 1e-12, "{:?}", report.target_returns);
    assert!((report.strategies[0].errors[0].unwrap() - (target - hedge)).abs() < 1e-12);
}

#[test]
fn returns_count_coupons_as_by_hand() {
    let pays = (1.01 + 0.02) / 1.02 - 1.0;
    let (ex_dividend, accrues, twin) = (1.06 + 0.03 - 1.08, 0.95 - 0.96, 1.02 + 0.025 - 1.04);
    let holdings = [(3.0, 2.0), (5.0, -1.0)];
    let report = one_month(Target::market_bonds(holdings), 0.1).unwrap();
    assert_returns(&report, (2.0 * ex_dividend - accrues) / (2.0 * 1.08 - 0.96), pays);
    assert_eq!(report.dropped_bonds.len(), 1);
    assert_eq!(report.dropped_bonds[0].name, "drops out");
    assert_eq!(report.distant_bonds[0].name, "pays");

    let by_value = one_month(Target::par_bonds(holdings), 2.0).unwrap();
    assert_returns(&by_value, 2.0 * ex_dividend / 1.08 - accrues / 0.96, pays);
    assert!(by_value.distant_bonds.is_empty());
    // The instrument chooses first, and takes the lower coupon.
    assert_returns(&one_month(Target::market_bonds([(2.0, 1.0)]), 2.0).unwrap(), twin / 1.04, pays);
    let payment = Target::cash_flows(CashFlows::new([(4.0, 1.0)]).unwrap());
    assert_returns(&one_month(payment, 2.0).unwrap(), (0.04 * 29.0 / 365.25_f64).exp_m1(), pays);
}

#[test]
fn real_bonds_need_prices_and_enough_of_them() {
    let error = one_month(Target::market_bonds([(2.0, 1.0); 4]), 2.0).unwrap_err();
    assert!(error.to_string().contains("too few bonds"), "{error}");
    let (yields, _) = market(|_| 0.0);
    for backtest in [
        Backtest::new(Target::market_bonds([(2.0, 1.0)])),
        Backtest::new(Target::default()).all_instruments(),
    ] {
        let error = backtest.window(1.0).strategy("first", FirstInstrument).run(&yields);
        assert!(error.unwrap_err().to_string().contains("needs their prices"));
    }
}

/// Two years of yields, and of bonds that they price with errors. `shock` moves both.
fn market(shock: impl Fn(Date) -> f64) -> (Panel, PriceHistory) {
    let sample = dtsm::simulated_sample().unwrap().between(..date("2002-01-01")).unwrap();
    let row = |(t, &day): (usize, &Date)| {
        let shock = shock(day);
        (day, sample.row(t).map(move |value| value.map(|value| value + shock)))
    };
    let yields =
        Panel::from_rows(sample.maturities(), sample.dates().iter().enumerate().map(row)).unwrap();
    let (ends, mut noise, mut quotes) =
        (yields.monthly(), dtsm::transition::Shocks::new(1), vec![]);
    for (&day, curve) in ends.dates().iter().zip(ends.curves()) {
        for index in 0..20 {
            let bond = Bond::new(0.05, date("2002-05-15").add_months(5 * index).unwrap());
            let value = bond.cash_flows(day).unwrap().present_value(&curve).unwrap();
            let price = value * (1.0 + (5e-4 + shock(day)) * noise.normal());
            quotes.push(quote(&format!("bond {index}"), 0.05, &bond, day, price));
        }
    }
    (yields, PriceHistory::new(quotes).unwrap())
}

fn ladder(prices: PriceHistory) -> Backtest {
    Backtest::new(Target::market_bonds([(3.0, 1.0), (6.0, 1.0)]))
        .prices(prices)
        .instruments(&[1.0, 2.0, 5.0, 8.0])
        .window(1.0)
        .strategy("covariance", CovarianceHedging::new())
        .strategy("auto", AutoHedging::new())
}

#[test]
fn later_prices_and_yields_change_no_earlier_hedge() {
    let cut = date("2001-06-30");
    let few = Constraints::new().max_positions(3).turnover_cost(1e-5);
    let variants: [&dyn Fn(Backtest) -> Backtest; 2] = [
        &|plain| plain.strategy("factors", ModelHedging::new(FactorAnalysis::unrestricted(2))),
        &|plain| plain.all_instruments().constraints(few.clone()).expanding(true),
    ];
    for variant in variants {
        let [before, after] = [0.0, 2e-3].map(|size| {
            let (yields, prices) = market(|day| size * f64::from(day > cut));
            variant(ladder(prices)).run(&yields).unwrap()
        });
        assert!(before.dates[3] < cut && cut < before.dates[before.dates.len() - 3]);
        for (a, b) in before.strategies.iter().zip(&after.strategies) {
            assert!(a.failed_windows.is_empty(), "{:?}", a.failed_windows);
            for (month, &day) in before.dates.iter().enumerate() {
                assert_eq!(a.hedges[month] == b.hedges[month], day <= cut, "{} {day}", a.name);
            }
        }
    }
}

#[test]
fn the_options_of_a_backtest_hold_on_prices() {
    let (yields, prices) = market(|_| 0.0);
    let auto = |backtest: Backtest| backtest.run(&yields).unwrap().strategies.remove(1);
    let (backtest, limits) = (ladder(prices), Constraints::new);
    let plain = auto(backtest.clone());

    let noisy = auto(backtest.clone().bond_noise(BondNoise::monthly(1e-3).unwrap()));
    assert!(noisy.predicted_error() > plain.predicted_error().map(|error| 2.0 * error));
    let costly = auto(backtest.clone().constraints(limits().turnover_cost(2e-3)));
    assert!(costly.turnover() < plain.turnover());
    let bounded = auto(backtest.clone().constraints(limits().bound("5y", 0.0, 0.1)));
    assert!(plain.hedges.iter().flatten().all(|hedge| hedge.weights()[2] > 0.11));
    assert!(bounded.hedges.iter().all(|hedge| hedge.as_ref().unwrap().weights()[2] < 0.1001));
    for other in [backtest.clone().hindsight(true), backtest.expanding(true)].map(auto) {
        assert!(other.failed_windows.is_empty() && other.errors.len() == plain.errors.len());
        assert_ne!(other.errors.last(), plain.errors.last());
    }
}

#[test]
fn turnover_counts_the_sale_and_the_purchase_of_a_roll() {
    let (yields, prices) = market(|_| 0.0);
    let backtest = ladder(prices).instruments(&[4.0, 8.0]).strategy("first", FirstInstrument);
    let first = backtest.run(&yields).unwrap().strategies.remove(2);
    let held: Vec<_> = first.hedges.iter().flatten().map(|of| &of.positions[0].name).collect();
    let rolls = held.windows(2).filter(|pair| pair[0] != pair[1]).count();
    assert!(rolls > 0);
    assert_eq!(first.turnover(), Some(2.0 * rolls as f64 / (held.len() - 1) as f64));
}
