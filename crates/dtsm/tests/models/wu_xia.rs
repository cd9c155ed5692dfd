//! The shadow-rate model, on yields that it simulated.

use approx::assert_relative_eq;
use dtsm::Result;
use dtsm::catalogue::{Catalogue, Settings};
use dtsm::estimate::{
    FitWarning, FittedModel, Measure, PremiumOver, Scenario, Scenarios, Simulator, SplitOptions,
    TermPremia,
};
use dtsm::models::{WuXia, WuXiaFit};
use dtsm::prelude::*;
use dtsm::transition::Shocks;

const BOUND: f64 = -0.005;
/// Two factors, with a shadow rate that reverts to the bound.
const TRUTH: [f64; 13] =
    [0.995, 0.95, 0.06, -0.00225, -0.002, 0.95, 0.0, 0.0, 0.9, 0.003, -0.002, 0.003, 2e-4];
const MATURITIES: [f64; 9] = [0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 12.0];

fn model() -> WuXia {
    WuXia::new().factors(2).lower_bound(BOUND)
}

fn paths(fit: &WuXiaFit, scenarios: Scenarios) -> Result<Vec<Scenario>> {
    fit.paths(&scenarios)?.collect()
}

/// Ten years of yields, and their shadow rate.
fn simulated() -> Result<(Panel, DVector<f64>)> {
    let (sample, mut shocks) = (dtsm::simulated_sample()?.monthly(), Shocks::new(1));
    let path = paths(&model().fit_at(&sample, &TRUTH)?, Scenarios::new(&MATURITIES, 119).paths(1))?
        .remove(0);
    let yields = path.yields.map(|own| own + 2e-5 * shocks.normal());
    Ok((
        Panel::new(&sample.dates()[..120], &MATURITIES, &yields)?,
        path.states.column_sum().add_scalar(TRUTH[2]),
    ))
}

#[test]
fn a_fit_finds_the_shadow_rate_below_the_bound() -> Result<()> {
    let (history, shadow) = simulated()?;
    let fit = model().fit(&history)?;
    assert!(fit.summary().converged, "{fit}");
    assert!(
        fit.summary().log_likelihood > model().fit_at(&history, &TRUTH)?.summary().log_likelihood
    );
    let gap = (DVector::from(fit.shadow_rate()) - &shadow).norm() / 120_f64.sqrt();
    assert!(shadow.min() < BOUND - 0.01 && gap < 2e-3, "{gap} down to {}", shadow.min());
    assert!(fit.yields(&[0.0, 0.25, 30.0])?.min() >= BOUND - 1e-15);

    #[cfg(feature = "serde")]
    {
        let saved = SavedModel::from_json(&fit.to_saved("wu-xia").unwrap().to_json())?;
        assert_eq!(WuXia::new().factors(2).restore(&saved)?.filtered(), fit.filtered());
        assert!(WuXia::new().restore(&saved).is_err());
    }
    Ok(())
}

#[test]
fn closed_forms_agree_with_simulation() -> Result<()> {
    let history = simulated()?.0;
    let fit =
        model().fit_at(&history.between(..history.dates()[100])?, &TRUTH)?.updated(&history)?;
    assert_relative_eq!(
        fit.factors()?,
        model().fit_at(&history, &TRUTH)?.factors()?,
        epsilon = 1e-5
    );
    let split = fit.split(&[3.0], &SplitOptions::default())?;
    let expected =
        fit.split(&[3.0], &SplitOptions::default().over(PremiumOver::ExpectedShortRates))?;
    assert!(expected.risk_neutral[119] > split.risk_neutral[119], "convexity lowers a yield");
    for (measure, own) in
        [(Measure::RiskNeutral, &split.fitted), (Measure::RealWorld, &split.risk_neutral)]
    {
        let paths = paths(&fit, Scenarios::new(&[0.25], 36).paths(4000).measure(measure))?;
        let prices =
            DVector::from_fn(4000, |path, _| paths[path].discount_factors.as_ref().unwrap()[36]);
        assert!(
            (prices.mean() - (-3.0 * own[119]).exp()).abs()
                < 3.0 * (prices.variance() / 4000.0).sqrt()
        );
        if measure == Measure::RealWorld {
            let bills = DVector::from_fn(4000, |path, _| paths[path].yields[36]);
            assert!(
                (bills.mean() - fit.forecast(36)?.mean()[0]).abs()
                    < 4.0 * (bills.variance() / 4000.0).sqrt()
            );
        }
    }
    // Over a month, yields move by their loadings but for the bend of the bound.
    let (loadings, paths) =
        (fit.loadings_at(&[10.0])?, paths(&fit, Scenarios::new(&[10.0], 1).paths(20))?);
    for Scenario { yields, states, .. } in paths {
        assert_relative_eq!(
            yields[1] - yields[0],
            loadings.dot(&(states.row(1) - states.row(0))),
            epsilon = 3e-4
        );
    }
    Ok(())
}

#[test]
fn the_bound_follows_negative_rates_and_faults_are_named() -> Result<()> {
    let (history, model) = (simulated()?.0, WuXia::new().factors(2));
    let fit = model.fit_at(&history, &TRUTH)?;
    assert!((fit.lower_bound() - BOUND).abs() < 6e-4);
    assert!(fit.summary().warnings.contains(&FitWarning::lower_bound_from_data(fit.lower_bound())));
    let mut explosive = TRUTH;
    explosive[5] = 1.01;
    assert!(model.fit_at(&history, &explosive)?.to_string().contains("explosive"));

    let fault = |model: WuXia, history: &Panel| model.fit(history).unwrap_err().to_string();
    assert!(
        fault(model.lower_bound(0.25), &history).contains("25.00% is above 100% of the yields")
    );
    assert!(
        fault(model, &history.between(..history.dates()[12])?).contains("months for 2 factors")
    );
    assert!(fault(model.factors(3), &history.select(&[0.25, 0.5, 1.0])?).contains("forward rates"));
    assert!(fault(model.factors(4), &history).contains("factors"));
    let named = Catalogue::standard().model("wu-xia", &Settings::new().set("lower-bound", 0.25))?;
    assert!(named.fit(&history).unwrap_err().to_string().contains("25.00%"));
    let option = <WuXia as dtsm::catalogue::ModelEstimator>::OPTIONS[1];
    assert_eq!(option.parse("-0.5%")?, option.parse("-0.005")?);
    Ok(())
}
