//! Results as plain JSON.

use dtsm::consistency::{Family, HjmDynamics, NumericalReport, check_exact};
use dtsm::prelude::*;
use dtsm::{Gaussian, estimate, filter, hedge, stats};
use serde_json::{Value, json};

fn json(value: impl serde::Serialize) -> Value {
    serde_json::to_value(value).unwrap()
}

#[test]
fn matrices_are_rows_and_gaps_are_null() -> dtsm::Result<()> {
    let sde = Sde::new(dvector![1.0, 2.0], dmatrix![3.0, 4.0; 5.0, 6.0], dmatrix![7.0; 8.0])?;
    assert_eq!(json(&sde)["mean_reversion"], json!([[3.0, 4.0], [5.0, 6.0]]));
    assert_eq!(json(&sde)["drift_intercept"], json!([1.0, 2.0]));
    let rows = [
        ("2024-01-31".parse()?, [Some(0.03), None]),
        ("2024-02-29".parse()?, [Some(0.02), Some(0.04)]),
    ];
    let panel = json(Panel::from_rows(&[1.0, 10.0], rows)?);
    assert_eq!(panel["dates"], json!(["2024-01-31", "2024-02-29"]));
    assert_eq!(panel["yields"], json!([[0.03, null], [0.02, 0.04]]));
    Ok(())
}

#[test]
fn fits_hedges_and_verdicts_keep_their_numbers() -> dtsm::Result<()> {
    let history = dtsm::simulated_sample()?.monthly();
    let fit =
        MaximumLikelihood::new(Vasicek::new().affine(true)).fix("decay", 0.1).fit(&history)?;
    let (summary, estimates) = (json(fit.summary()), &fit.summary().estimates);
    assert_eq!(
        summary["estimates"][0],
        json!({"name": "decay", "value": estimates[0].value, "std_error": null, "no_std_error": "fixed"})
    );
    assert_eq!(summary["estimates"][1]["std_error"], estimates[1].std_error.unwrap());

    let curve = Curve::new([(2.0, 0.03), (10.0, 0.04)])?;
    let problem = HedgeProblem::new(CashFlows::new([(4.0, 1e6)])?, &curve)?;
    assert_eq!(json(DurationMatching.solve(&problem)?)["positions"][0]["weight"], 0.75);

    let (flat, ho_lee) = (vec![ExpPoly::constant(1.0)], vec![ExpPoly::constant(0.01)]);
    let verdict = json(check_exact(&Family::new(flat)?, &HjmDynamics::new(ho_lee)?)?);
    let missing = json!([[{"coefficient": 1.0, "power": 1, "decay": 0.0}]]);
    assert_eq!(verdict, json!({"inconsistent": [{"condition": "convexity", "missing": missing}]}));
    Ok(())
}

const _: fn() = || {
    fn serializes<T: serde::Serialize>() {}
    serializes::<(Gaussian, NumericalReport, filter::StatePath, hedge::BacktestReport)>();
    serializes::<(estimate::Forecast, estimate::HorizonErrors, estimate::Decomposition)>();
    serializes::<(estimate::Scenario, estimate::FittedCurve, stats::UnitRootTest)>();
};
