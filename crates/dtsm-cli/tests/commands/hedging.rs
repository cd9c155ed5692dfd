use serde_json::json;

use crate::{Folder, column, number};

const FILES: [(&str, &str); 4] = [
    ("flows.csv", "maturity,amount\n4,1000000\n"),
    ("curve.csv", "date,2y,10y\n2024-01-31,3.0,4.0\n"),
    ("par.csv", "Par yields\ndate,6m,10y\n2024-01-31,4.0,4.0\n"),
    ("flat.csv", "date,1y,2y\n2024-01-31,3,4\n2024-02-29,3,4\n2024-03-31,3,4\n2024-04-30,3,4\n"),
];

#[test]
fn the_default_backtest_says_that_it_is_simulated_and_ignores_the_threads() {
    let folder = Folder::with(&[]);
    assert!(folder.run("backtest --to 2005-12-31").output.starts_with("SIMULATED"));
    let report = folder.json("backtest --to 2005-12-31 --threads 1");
    assert_eq!(report, folder.json("backtest --to 2005-12-31 --threads 3"));
    assert_eq!(
        column(&report["strategies"], "name"),
        ["duration", "key-rate", "nelson-siegel", "ans", "slsc", "auto"]
    );
    assert_eq!(
        (&report["months"], column(&report["strategies"], "failed_windows")),
        (&json!(23), vec![json!(0); 6])
    );
    assert!(
        number(&report["strategies"][4]["rmse_bp"]) < 0.05 * number(&report["unhedged"]["rmse_bp"])
    );
}

#[test]
fn a_fit_finds_the_decay_of_the_sample_and_can_hold_it() {
    let folder = Folder::with(&[]);
    let (free, fixed) = (
        folder.json("fit slsc --every week"),
        folder.json("fit slsc --every week --fix decay=0.7"),
    );
    let decay = &free["parameters"]["decay"];
    assert!((number(&decay["estimate"]) - 0.6).abs() < 4.0 * number(&decay["std_error"]));
    assert_eq!(fixed["parameters"]["decay"]["estimate"], 0.7);
    assert!(number(&fixed["log_likelihood"]) < number(&free["log_likelihood"]));
    assert_eq!(folder.json("fit slsc-changes --every week")["no_arbitrage"]["df"], 5);
}

#[test]
fn a_bootstrap_follows_its_seed_on_any_threads_and_needs_a_model_of_changes() {
    let folder = Folder::with(&[]);
    let test = |flags: &str| {
        let line = format!("fit slsc-changes --every week --bootstrap 39 {flags}");
        folder.json(&line)["no_arbitrage"].clone()
    };
    let first = test("--threads 1");
    assert!(number(&first["bootstrap_p_value"]) > 0.05, "the sample has no arbitrage");
    assert_eq!(first, test("--threads 3"));
    assert_ne!(first, test("--seed 7"));
    assert!(folder.json("fit hjm2 --every month")["no_arbitrage"]["bootstrap_p_value"].is_null());
    folder.assert_fails("fit afns --bootstrap 39", 1, "afns has no test of no arbitrage");
}

#[test]
fn duration_needs_one_date_and_a_model_matches_the_value() {
    let folder = Folder::with(&FILES);
    let hedge = folder.json("hedge curve.csv --cash-flows flows.csv --strategy duration");
    assert_eq!(column(&hedge["positions"], "weight"), [0.75, 0.25]);
    assert!((number(&hedge["present_value"]) - 1e6 * f64::exp(-4.0 * 0.0325)).abs() < 1e-6);
    let hedge = folder.json("hedge --cash-flows flows.csv --strategy slsc");
    assert!(
        (column(&hedge["positions"], "weight").iter().map(number).sum::<f64>() - 1.0).abs() < 1e-9
    );
}

#[test]
fn a_flag_that_no_strategy_uses_gets_a_warning() {
    let folder = Folder::with(&FILES);
    let notes = |strategy: &str| {
        folder
            .run(&format!("hedge --cash-flows flows.csv --objective mse --strategy {strategy}"))
            .notes
    };
    assert!(notes("auto").contains("no effect") && !notes("ans").contains("no effect"));
}

#[test]
fn par_yields_are_bootstrapped_unless_told_otherwise() {
    let folder = Folder::with(&FILES);
    assert!(
        (number(&folder.json("data par.csv")["yields"][0][1]) - 2.0 * 1.02_f64.ln()).abs() < 1e-14
    );
    assert_eq!(folder.run("data par.csv --quotes zero").output, "date,6m,10y\n2024-01-31,4,4\n");
}

#[test]
fn bad_input_exits_with_one_and_wrong_usage_with_two() {
    let folder = Folder::with(&FILES);
    folder.assert_fails("data nowhere.csv", 1, "nowhere.csv");
    folder.assert_fails("fit factors-1 flat.csv", 1, "constant");
    folder.assert_fails("backtest curve.csv", 1, "too few dates");
    folder.assert_fails("backtest --target=0x2y", 1, "zero");
    folder.assert_fails(
        "hedge --cash-flows flows.csv --strategy slsc --instruments 2y,10y",
        1,
        "too few instruments",
    );
    folder.assert_fails("fit nonsense", 2, "no model");
    folder.assert_fails("data --maturities=-1y", 2, "negative");
}

#[test]
fn auto_hedges_with_coupon_bonds_under_constraints() {
    let bonds = "name,coupon,maturity\nshort,2,3\nmiddle,4.5,2019-08-15\nlong,5,25\n";
    let folder = Folder::with(&[
        ("bonds.csv", bonds),
        ("unnamed.csv", "name,coupon,maturity\n,2,3\n,5,25\n"),
        ("flows.csv", "maturity,amount\n30,100\n40,100\n"),
    ]);
    let line = "hedge --cash-flows flows.csv --instruments bonds.csv";
    let (free, long) = (folder.json(line), folder.json(&format!("{line} --long-only")));
    assert_eq!(
        (&free["strategy"], column(&free["positions"], "name")),
        (&json!("auto"), vec![json!("short"), json!("middle"), json!("long")])
    );
    assert_eq!(column(&long["positions"], "weight"), [0.0, 0.0, 1.0]);
    assert!(number(&free["predicted_error_bp"]) < number(&long["predicted_error_bp"]));
    assert!(long["warnings"][0].as_str().unwrap().contains("after the longest yield"));
    folder.assert_fails("hedge --cash-flows bonds.csv", 1, "list of bonds");
    let face = &long["positions"][2]["face"];
    let kept = folder.json(&format!("{line} --turnover-cost 5000 --holdings long={face}"));
    assert!((number(&kept["positions"][2]["weight"]) - 1.0).abs() < 1e-9);
    folder.assert_fails(&format!("{line} --bound :0.2"), 1, "every weight from -inf to 0.2");
    folder.assert_fails("hedge --cash-flows flows.csv --instruments bond.csv", 1, "bond.csv");
    assert_eq!(
        folder.json("hedge --cash-flows flows.csv --instruments unnamed.csv")["positions"][1]["name"],
        "5 25"
    );
}

#[test]
fn auto_falls_back_on_one_date_and_a_cost_cuts_a_backtests_turnover() {
    let folder = Folder::with(&FILES);
    let hedge = folder.json("hedge curve.csv --cash-flows flows.csv");
    assert!(hedge["warnings"][0].as_str().unwrap().contains("key-rate"));
    let auto = |cost: u32| {
        folder.json(&format!(
            "backtest --strategies auto --instruments 1y,3y,10y --turnover-cost {cost}"
        ))["strategies"][0]
            .clone()
    };
    let (free, charged) = (auto(0), auto(5));
    assert!(number(&charged["turnover"]) < 0.7 * number(&free["turnover"]));
    assert!((number(&free["predicted_error_bp"]) / number(&free["rmse_bp"]) - 1.0).abs() < 0.4);
}

#[test]
fn a_backtest_on_daily_prices_uses_month_ends_and_counts_a_bond_that_drops_out() {
    let prices = "date,id,coupon,maturity,price\n\
        2024-02-28,A,0,2025-02-28,96.1\n\
        2024-02-29,A,0,2025-02-28,96\n2024-02-29,B,0,2026-02-28,92\n\
        2024-02-29,C,0,2027-02-28,88\n2024-02-29,D,0,2028-02-28,85\n\
        2024-03-27,B,0,2026-02-28,91\n\
        2024-03-28,A,0,2025-02-28,96.5\n2024-03-28,B,0,2026-02-28,92.46\n\
        2024-03-28,C,0,2027-02-28,89\n";
    let yields = "date,1y,5y\n2024-01-29,4,4\n2024-02-29,4,4.1\n2024-03-28,4,4\n";
    let folder = Folder::with(&[("prices.csv", prices), ("yields.csv", yields)]);
    let line = "backtest yields.csv --window 1m --strategies duration --instruments all";
    let priced = format!("{line} --prices prices.csv --target-bonds 2y");
    let report = folder.json(&priced);
    assert!((number(&report["unhedged"]["bias_bp"]) - 50.0).abs() < 1e-9);
    let hedge = 0.5 * (0.5 / 96.0 + 1.0 / 88.0) * 1e4;
    assert!((number(&report["strategies"][0]["errors_bp"][0]) - (50.0 - hedge)).abs() < 1e-9);
    assert_eq!(report["dropped_bonds"], 1);
    assert_eq!(report["dropped"], json!([{"date": "2024-02-29", "name": "D"}]));
    assert!(folder.run(&priced).notes.contains("D on 2024-02-29"));
    folder.assert_fails(line, 1, "--prices");
    folder.assert_fails("backtest --prices prices.csv", 1, "same market's yields");
}

#[test]
fn a_backtest_does_not_rank_rounding() {
    let folder = Folder::with(&[("pay.csv", "maturity,amount\n10,1000000\n")]);
    let report = folder.json(
        "backtest --to 2005-12-31 --cash-flows pay.csv --instruments 2y,5y,10y --strategies duration,key-rate,covariance,auto",
    );
    assert_eq!(column(&report["strategies"], "in_confidence_set"), [true; 4]);
    assert_eq!(column(&report["strategies"], "dm_p_value"), vec![json!(null); 4]);
}

#[test]
fn an_expanding_window_estimates_from_the_first_date() {
    let folder = Folder::with(&[]);
    let report = folder.json("backtest --to 2001-12-31 --window expanding:1y --strategies ans");
    let (dates, estimates) = (&report["dates"], &report["strategies"][0]["estimates"]);
    let last = dates.as_array().unwrap().len() - 1;
    let fit = folder.json(&format!("fit ans --every week --to {}", dates[last].as_str().unwrap()));
    let decay = number(&fit["parameters"]["decay"]["estimate"]);
    assert!((number(&estimates[last]["decay"]) - decay).abs() < 1e-6);
    assert!((number(&estimates[0]["decay"]) - decay).abs() > 1e-4);
}
