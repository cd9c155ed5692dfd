//! Lists of bonds, each of which shows one kind of trouble.

use serde_json::Value;

use crate::{Folder, column, number};

const AUGUST: &str = "--settlement 2024-08-29";

fn text(name: &str) -> String {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/commands/bonds/");
    std::fs::read_to_string(format!("{folder}{name}")).unwrap()
}

/// The curve of a list, and what was said of it.
fn fit_text(text: &str, flags: &str) -> (Value, String) {
    let line = format!("curve nelson-siegel list --decays 0.5 --json {flags}");
    let run = Folder::with(&[("list", text)]).run(&line);
    assert_eq!(run.status, 0, "{}", run.notes);
    (serde_json::from_str::<Value>(&run.output).unwrap()["curves"][0].clone(), run.notes)
}

fn fit(name: &str, flags: &str) -> (Value, String) {
    fit_text(&text(name), flags)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() < tolerance, "{found}, against {expected}");
}

fn clean(bond: &Value) -> f64 {
    number(&bond["dirty_price"]) - number(&bond["accrued"])
}

#[test]
fn flat_curves_are_found_whatever_the_units_and_the_company() {
    for (name, level, said) in [
        ("low-coupons.csv", 0.002, "coupons as percent"),
        ("face-column-1000.csv", 0.04, "face value of 1000"),
        ("linker-among-nominals.csv", 0.04, "2 inflation-linked: I2029, I2034"),
    ] {
        let (curve, notes) = fit(name, "--settlement 2025-03-14");
        for (index, expected) in [level, 0.0, 0.0].into_iter().enumerate() {
            assert_near(number(&curve["coefficients"][index]), expected, 1e-6);
        }
        assert!(notes.contains(said), "{notes}");
    }
    let unlabelled =
        text("face-column-1000.csv").replace(",face value", "").replace(",1000\n", "\n");
    let (curve, _) = fit_text(&unlabelled, "--settlement 2025-03-14");
    assert_near(number(&curve["coefficients"][0]), 0.04, 1e-6);
}

#[test]
fn interest_accrues_by_each_market_s_rule() {
    for (name, flags, accrued) in [
        ("ex-dividend.csv", "--settlement 2013-05-29 --ex-dividend-days 7", 3.8022),
        ("ex-dividend.csv", "--settlement 2013-05-30 --ex-dividend-days 7", -4.0 * 8.0 / 182.0),
        ("february-thirty360.csv", "--settlement 2024-08-29 --day-count thirty360-us", 2.9833),
        ("canadian-day-183.csv", "--day-count canadian", 2.9836),
        ("short-last-coupon.csv", "--settlement 2023-06-06 --day-count thirty360", 0.60208),
        ("february-28-august-31.csv", "--settlement 2015-09-09 --day-count actual365", 0.21575),
        ("dated-date.csv", "--settlement 2024-09-17", 0.18785),
    ] {
        assert_near(number(&fit(name, flags).0["bonds"][0]["accrued"]), accrued, 5e-5);
    }
}

#[test]
fn the_yield_on_a_31st_is_quantlib_s() {
    let (curve, _) = fit("settles-on-31st.csv", "--settlement 2024-08-31 --day-count thirty360");
    assert_near(number(&curve["bonds"][0]["yield_to_maturity"]), 0.0399933396, 1e-9);
}

#[test]
fn rows_that_cannot_be_fitted_are_named() {
    let (plain, _) = fit("ask-price-only.csv", AUGUST);
    assert_near(clean(&plain["bonds"][0]), 100.9, 1e-10);
    let unpriced = text("ask-price-only.csv") + "2,2030-01-15,\n";
    for (list, said) in [
        (text("bill-rate-as-price.csv"), "absurd yield: 0 2024-11-29, 0 2025-02-28"),
        (text("matured-bond.csv"), "1 matured: 2 2024-08-15"),
        (unpriced, "1 with no price: 2 2030-01-15"),
    ] {
        let (curve, notes) = fit_text(&list, AUGUST);
        assert!(notes.contains(said), "{notes}");
        assert_eq!(curve["coefficients"], plain["coefficients"]);
    }
    assert_eq!(column(&fit("bill-frequency-zero.csv", AUGUST).0["bonds"], "name").len(), 6);
}

#[test]
fn a_yield_far_from_its_neighbours_is_named() {
    let unlabelled = text("linker-among-nominals.csv").replace("Inflation-linked", "");
    let (_, notes) = fit_text(&unlabelled, "--settlement 2025-03-14");
    assert!(notes.contains("far from its neighbours' for I2029"), "{notes}");
}

#[test]
fn a_bill_with_a_day_to_run_does_not_bend_the_curve() {
    let with = text("one-day-bill.csv");
    let [with, without] = [&with, &with.replace("0,2024-08-30,99.99\n", "")].map(|list| {
        let (curve, _) = fit_text(list, AUGUST);
        number(&curve["coefficients"][0]) + number(&curve["coefficients"][1])
    });
    assert_near(with, without, 1e-4);
}

#[test]
fn one_of_several_prices_is_selected() {
    let (list, day) = (text("several-price-columns.csv"), "--settlement 2025-01-20");
    let folder = Folder::with(&[("list", &list)]);
    let run = folder.run(&format!("curve nelson-siegel list {day}"));
    assert!(run.status != 0 && run.notes.contains("\"Jan 17 price\"; choose with --select"));
    let (curve, _) = fit_text(&list, &format!("{day} --select 17"));
    assert_near(clean(&curve["bonds"][4]), 103.0, 1e-10);
}

#[test]
fn prices_may_be_in_32nds() {
    let (curve, _) = fit("thirty-seconds.csv", AUGUST);
    assert_near(clean(&curve["bonds"][0]), 100.90625, 1e-10);
    assert_near(number(&curve["bonds"][0]["accrued"]), 2.25 * 106.0 / 184.0, 1e-10);
    let (curve, _) = fit("thirty-seconds-with-a-point.txt", &format!("{AUGUST} --select bid"));
    assert_near(clean(&curve["bonds"][0]), 100.875, 1e-10);
    // The same digits are decimals if the yields say so.
    let decimals = "maturity,coupon,price,yield\n2026-05-15,4.5,100.29,4.318\n2027-02-15,4,100.13,3.944\n\
                    2029-08-15,3.75,100.10,3.728\n2034-08-15,3.875,100.06,3.868\n";
    assert_near(clean(&fit_text(decimals, AUGUST).0["bonds"][0]), 100.29, 1e-10);
}

#[test]
fn a_hedge_s_instruments_show_their_annual_coupons() {
    let folder = Folder::with(&[
        ("curve.csv", "date,1y,10y\n2008-01-30,4.0,4.0\n"),
        ("pay.csv", "maturity,amount\n5,1000\n"),
        ("bonds.csv", &text("annual-coupon-bonds.csv")),
    ]);
    let hedge = |flag: &str| {
        folder.json(&format!("hedge curve.csv --cash-flows pay.csv --instruments bonds.csv --strategy duration {flag}"))
    };
    assert_eq!(hedge(""), hedge("--frequency 1"));
    assert_ne!(hedge(""), hedge("--frequency 2"));
}
