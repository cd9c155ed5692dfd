use crate::{Folder, column, number};

const FILES: [(&str, &str); 2] = [
    ("points.csv", "maturity,yield\n1y,0.39\n2y,0.61\n3y,\n5y,1.66\n10y,2.58\n25y,3.32\n"),
    (
        "bonds.csv",
        "name,coupon,maturity,price\na,4,2025-05-15,100\nb,4,2027-05-15,100\nc,4,2034-05-15,100\nd,4,2044-05-15,100\ne,4,2054-05-15,100\n",
    ),
];

#[test]
fn curves_are_fitted_to_points_prices_and_panels() {
    let folder = Folder::with(&FILES);
    assert!(
        (number(&folder.json("curve nelson-siegel points.csv")["curves"][0]["rmse_bp"]) - 1.239)
            .abs()
            < 0.01
    );
    folder.assert_fails("curve svensson points.csv", 1, "too few points");

    let curve = &folder.json("curve nelson-siegel bonds.csv --settlement 2024-05-15 --decays 0.5")
        ["curves"][0];
    assert!((number(&curve["coefficients"][0]) - 2.0 * 1.02_f64.ln()).abs() < 1e-4);
    assert!(
        column(&curve["bonds"], "yield_to_maturity")
            .iter()
            .all(|rate| (number(rate) - 0.04).abs() < 1e-12)
    );
    folder.assert_fails("curve nelson-siegel bonds.csv --settlement 2126-01-01", 1, "has matured");

    let panel = folder.json("curve nelson-siegel --to 2000-01-31 --panel 1y,4y");
    assert_eq!(panel["dates"], folder.json("data --to 2000-01-31")["dates"]);
}

#[test]
fn forecasts_widen_and_are_tested_against_a_random_walk() {
    let folder = Folder::with(&[]);
    let horizons = &folder.json("forecast afns --every month --horizons 1,12")["horizons"];
    let width = |horizon: usize| {
        number(&horizons[horizon]["upper"][0]) - number(&horizons[horizon]["lower"][0])
    };
    assert!(0.0 < width(0) && 2.0 * width(0) < width(1));
    let errors =
        folder.json("forecast dns --every month --horizons 1,3 --evaluate-from 2011-01-01");
    assert_eq!(column(&errors["horizons"], "count"), [12, 10]);
    folder.assert_fails("forecast factors-3", 2, "filtered model");
}

#[test]
fn krippner_reads_deposits_bills_and_par_bonds_each_by_its_own_convention() {
    // Each quote stands for a flat curve at 5%.
    let growth = |years: f64| 100.0 * f64::exp_m1(0.05 * years);
    let (funds, bill) = (growth(1.0 / 365.0) * 360.0, -growth(-0.25) * 360.0 / 91.25);
    let par = 2.0 * growth(0.5);
    let file = format!(
        "date,FEDFUNDS,TB3MS,GS1,GS10\n2000-12-01,,5.1,,\n2001-01-01,{funds},{bill},{par},{par}\n"
    );
    let folder = Folder::with(&[("rates.csv", &file)]);
    let held = "--decays 1 --fix price_of_risk=0,volatility_1=0,volatility_2=0,volatility_3=0";
    let curve = &folder.json(&format!("curve krippner rates.csv {held}"))["curves"][0];
    assert!(
        number(&curve["rmse_bp"]) < 1e-5 && (number(&curve["long_run_growth"]) - 0.05).abs() < 1e-9
    );
    folder.assert_fails("curve krippner rates.csv --decays 1", 1, "dates to estimate volatilities");
    folder.assert_fails("curve krippner rates.csv --to 2000-12-31", 1, "do not overlap");
    assert_eq!(folder.json("check --shape krippner --dynamics hjm2")["consistent"], true);
}
