//! Hedges of holdings, with priced bonds, and what a desk reads of them.

use serde_json::{Value, json};

use crate::{Folder, column, number};

const FILES: [(&str, &str); 10] = [
    ("smooth.csv", include_str!("desk/smooth-curve.csv")),
    ("holdings.csv", include_str!("desk/holdings.csv")),
    ("two.csv", "maturity,amount\n4,1000000\n8.5,2000000\n"),
    ("ten.csv", "maturity,amount\n10,1000000\n"),
    ("flat.csv", "date,2y,10y,30y\n2024-02-15,4,4,4\n"),
    ("even.csv", "maturity,amount\n2,-1083.2870676750\n10,1491.8246976413\n"),
    ("moves.csv", "date,2y,10y\n2023-12-29,4,4\n2024-01-31,4.1,4.5\n2024-02-15,4,4\n"),
    (
        "fund.csv",
        "name,coupon,maturity,par,price\nTREASURY,4,2034-02-15,3000000,99\nTREASURY,3,2029-02-15,1000000,95\n\
         TIPS,1,2033-07-15,1000000,92\nCASH,,,50000,\n",
    ),
    (
        "prices.csv",
        "date,id,coupon,maturity,price\n\
         2023-12-29,A,4,2026-02-15,99.9\n2023-12-29,B,4,2034-02-15,99.5\n2023-12-29,C,3,2031-02-15,93.5\n\
         2024-01-31,A,4,2026-02-15,99.7\n2024-01-31,B,4,2034-02-15,95.8\n2024-01-31,C,3,2031-02-15,91.6\n\
         2024-01-31,Bill,0,2024-02-08,99.91\n2024-02-14,A,4,2026-02-15,99.9\n",
    ),
    ("held.csv", "name,coupon,maturity,face\nA,4,2026-02-15,250000\n"),
];

fn numbers(rows: &Value, key: &str) -> Vec<f64> {
    column(rows, key).iter().map(number).collect()
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, share: f64) {
    assert!((number(found) / expected - 1.0).abs() < share, "{found} is not {expected}");
}

#[test]
fn a_smooth_curve_tempts_no_strategy_into_leverage() {
    let folder = Folder::with(&FILES);
    for strategy in ["auto", "covariance", "nelson-siegel --objective variance"] {
        let line = format!("hedge smooth.csv --strategy {strategy} --cash-flows");
        let hedge = folder.json(&format!("{line} two.csv"));
        assert!(number(&hedge["gross_exposure"]) < 2.0, "{strategy}: {hedge}");
        assert_eq!(hedge["bond_noise"]["source"], "default");
        let run = folder.run(&format!("{line} ten.csv --csv"));
        let rows: Vec<&str> = run.output.lines().collect();
        assert!(rows.len() == 2 && rows[1].starts_with("10y,"), "{strategy}: {rows:?}");
        assert!(strategy != "auto" || !run.notes.contains("warning"), "{}", run.notes);
        assert!(!folder.run(&format!("{line} ten.csv")).output.contains("-0.00"));
    }
    let bare = folder.json("hedge smooth.csv --cash-flows two.csv --bond-noise 0");
    assert!(number(&bare["gross_exposure"]) > 2.0 && bare["bond_noise"]["source"] == "given");
}

#[test]
fn holdings_are_the_payments_of_their_bonds() {
    let value = |coupon: f64, last: i32| {
        let today: dtsm::Date = "2024-02-15".parse().unwrap();
        let discount = |half: i32| {
            (-0.04 * today.add_months(6 * i64::from(half)).unwrap().years_since(today)).exp()
        };
        (1..=last).map(|half| coupon / 2.0 * discount(half)).sum::<f64>() + discount(last)
    };
    let (folder, line) = (Folder::with(&FILES), "hedge flat.csv --cash-flows holdings.csv");
    let bonds = 3e6 * value(0.04125, 59) + 2e6 * value(0.0175, 35);
    assert_near(&folder.json(line)["present_value"], bonds, 1e-12);
    let book = folder.json(&format!("{line} --cash-flows ten.csv --less two.csv"));
    let payments = 1e6 * f64::exp(-0.4) - 1e6 * f64::exp(-0.16) - 2e6 * f64::exp(-0.34);
    assert_near(&book["present_value"], bonds + payments, 1e-12);
    // A fault in the list must not make payments of its face amounts.
    let broken = FILES[1].1.replace("08/15/2041", "soon");
    Folder::with(&[FILES[4], ("holdings.csv", &broken)]).assert_fails(line, 1, "not a maturity");
}

#[test]
fn a_fund_has_its_prices_and_is_told_of_its_linkers() {
    let hedge = Folder::with(&FILES).json("hedge flat.csv --cash-flows fund.csv");
    assert_near(&hedge["present_value"], 3e6 * 0.99 + 1e6 * 0.95, 1e-12);
    let warnings = hedge["warnings"].to_string();
    assert!(warnings.contains("inflation-linked") && warnings.contains("20.0%"), "{warnings}");
}

#[test]
fn a_book_worth_zero_has_trades_and_a_value_of_a_basis_point() {
    let folder = Folder::with(&FILES);
    let line = "hedge flat.csv --cash-flows even.csv --strategy key-rate --instruments 2y,10y --holdings 10y=1000";
    let hedge = folder.json(line);
    assert_near(&hedge["dv01"], 1000.0 * (10.0 - 2.0) * 1e-4, 1e-9);
    assert_near(&hedge["positions"][1]["trade"], 491.8246976413, 1e-9);
    assert_near(&hedge["positions"][1]["dirty_price"], 100.0 * f64::exp(-0.4), 1e-12);
    let run = folder.run(line);
    assert!(run.output.contains("present value 0.00,") && !run.notes.contains("less than nothing"));
}

#[test]
fn scenarios_reprice_every_payment() {
    let folder = Folder::with(&FILES);
    let hedge =
        folder.json("hedge moves.csv --cash-flows two.csv --strategy duration --report page.html");
    let faces = numbers(&hedge["positions"], "face");
    let loss = |payments: [(f64, f64); 2], short: f64, long: f64| {
        let lost = |(time, amount): (f64, f64)| {
            let rise = short + (long - short) * (time - 2.0) / 8.0;
            amount * ((-0.04 * time).exp() - (-(0.04 + rise) * time).exp())
        };
        payments.map(lost).iter().sum::<f64>()
    };
    assert_eq!(hedge["scenarios"][4]["name"], "month to 2024-01-31");
    for (index, short, long) in [(0, 0.01, 0.01), (2, -0.005, 0.005), (4, 0.001, 0.005)] {
        let before = loss([(4.0, 1e6), (8.5, 2e6)], short, long);
        let after = before - loss([(2.0, faces[0]), (10.0, faces[1])], short, long);
        assert_near(&hedge["scenarios"][index]["before"], before, 1e-9);
        assert_near(&hedge["scenarios"][index]["after"], after, 1e-7);
    }
    let page = std::fs::read_to_string(folder.0.path().join("page.html")).unwrap();
    assert!(page.contains("month to 2024-01-31") && page.contains("<svg"));
    folder.assert_fails("hedge moves.csv --cash-flows two.csv --report two.csv", 1, "replace");
}

#[test]
fn prices_set_the_date_the_instruments_and_the_noise() {
    let folder = Folder::with(&FILES);
    let line = "hedge moves.csv --cash-flows two.csv --strategy duration";
    let hedge =
        folder.json(&format!("{line} --prices prices.csv --instruments 1m,9y --holdings held.csv"));
    assert_eq!(
        (&hedge["date"], &hedge["bond_noise"]["source"]),
        (&json!("2024-01-31"), &json!("prices"))
    );
    assert_eq!(column(&hedge["positions"], "name"), ["A", "B"]);
    let first = &hedge["positions"][0];
    assert_near(&first["dirty_price"], 99.7 + 2.0 * 169.0 / 184.0, 1e-12);
    assert_near(&first["trade"], number(&first["face"]) - 250_000.0, 1e-12);
    let all = folder.json(&format!("{line} --prices prices.csv --instruments all"));
    assert_eq!(column(&all["positions"], "name").len(), 2);

    let listed = folder.json(&format!("{line} --instruments prices.csv --to 2024-01-31"));
    assert_eq!(listed["positions"][0]["dirty_price"], first["dirty_price"]);
    assert_eq!(listed["warnings"].to_string().matches("instruments:").count(), 0);
    let stale = Folder::with(&[FILES[2], FILES[8], ("moves.csv", "date,2y,10y\n2024-02-05,6,6\n")]);
    let notes = stale.run(&format!("{line} --instruments prices.csv")).notes;
    assert!(notes.contains("are of 2024-01-31") && notes.contains("far from the curve"), "{notes}");
    stale.assert_fails(&format!("{line} --prices prices.csv"), 1, "no date has both");
}

#[test]
fn a_listed_maturity_bounds_its_bond_and_warns_if_that_is_far() {
    let folder = Folder::with(&FILES);
    let line = "hedge moves.csv --cash-flows two.csv --prices prices.csv --instruments 2y,10y,30y";
    let hedge = folder.json(&format!("{line} --bound 10y=0.1:0.1"));
    assert_eq!(column(&hedge["positions"], "name"), ["A", "B", "C"]);
    assert_near(&hedge["positions"][1]["weight"], 0.1, 1e-6);
    let warnings = hedge["warnings"].to_string();
    assert_eq!(warnings.matches("no bond is near").count(), 1);
    assert!(warnings.contains("30y took C, with 7.0 years to run"), "{warnings}");
    folder.assert_fails(&format!("{line} --holdings 10y=1e6"), 1, "there is no instrument");
}

#[test]
fn a_held_zero_coupon_bond_joins_the_instruments() {
    let line = "hedge flat.csv --cash-flows ten.csv --instruments 2y,30y --holdings 120m=4e5";
    let held = &Folder::with(&FILES).json(line)["positions"][2];
    assert_eq!(held["name"], "10y");
    assert_near(&held["trade"], 6e5, 1e-6);
}
