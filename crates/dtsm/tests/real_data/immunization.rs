//! Borup, Christensen and Hansen (2023), against an independent NumPy implementation.

use dtsm::estimate::{FilterMethod, Summary};
use dtsm::prelude::*;

use crate::study::study;
use crate::{assert_near, date, gsw, h15};

fn assert_reaches(name: &str, summary: &Summary, likelihood: f64, decay: Option<f64>) {
    assert!(summary.converged && summary.log_likelihood > likelihood - 0.1, "{name}: {summary}");
    // A higher peak than the reference's has a decay of its own.
    if let Some(decay) = decay.filter(|_| summary.log_likelihood < likelihood + 0.1) {
        assert_near(name, summary.estimate("decay").unwrap().value, decay, 1e-3);
    }
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn the_sample_has_the_papers_moments() {
    let weekly = h15().weekly().unwrap();
    assert_eq!(weekly.dates().len(), 1930);
    let printed = [
        (3.71, 2.90),
        (3.87, 2.97),
        (4.04, 3.02),
        (4.39, 3.10),
        (4.61, 3.07),
        (4.98, 2.96),
        (5.27, 2.88),
        (5.48, 2.77),
    ];
    for (maturity, (mean, deviation)) in printed.into_iter().enumerate() {
        let percent = DVector::from_iterator(1930, weekly.column(maturity).flatten()) * 100.0;
        assert_near("mean", percent.mean(), mean, 0.005);
        assert_near(
            "standard deviation",
            (percent.variance() * 1930.0 / 1929.0).sqrt(),
            deviation,
            0.005,
        );
    }
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn likelihoods_reach_the_reference() {
    let weekly = h15().weekly().unwrap();
    for (name, fit, likelihood, decay) in [
        ("factors-1", FactorAnalysis::unrestricted(1).fit(&weekly), 59268.91, None),
        ("factors-2", FactorAnalysis::unrestricted(2).fit(&weekly), 71354.21, None),
        ("factors-3", FactorAnalysis::unrestricted(3).fit(&weekly), 75876.68, None),
        ("factors-4", FactorAnalysis::unrestricted(4).fit(&weekly), 76727.33, None),
        (
            "nelson-siegel",
            FactorAnalysis::with_shape(NelsonSiegel).fit(&weekly),
            75375.84,
            Some(0.679),
        ),
        (
            "ans",
            FactorAnalysis::with_shape(AugmentedNelsonSiegel).fit(&weekly),
            76068.70,
            Some(0.495),
        ),
        ("factors-1-changes", ChangeAnalysis::unrestricted(1).fit(&weekly), 91562.70, None),
        ("factors-3-changes", ChangeAnalysis::unrestricted(3).fit(&weekly), 96366.50, None),
        ("vasicek-changes", Vasicek::new().changes().fit(&weekly), 90586.05, Some(-0.035)),
        ("slsc-changes", Slsc::new().changes().fit(&weekly), 95326.14, Some(0.769)),
    ] {
        assert_reaches(name, fit.unwrap().summary(), likelihood, decay);
    }
    for (name, fit, likelihood, decay) in [
        ("vasicek", Vasicek::new().fit(&weekly), 64999.45, 0.058),
        ("vasicek-level", Vasicek::new().level(true).fit(&weekly), 66786.29, 0.133),
        ("vasicek-affine", Vasicek::new().affine(true).fit(&weekly), 63660.81, 0.017),
        ("slsc", Slsc::new().fit(&weekly), 86533.39, 0.655),
        ("slsc-affine", Slsc::new().affine(true).fit(&weekly), 86427.23, 0.673),
    ] {
        let fit = fit.unwrap();
        assert_reaches(name, fit.summary(), likelihood, Some(decay));
        let plain = fit
            .kalman_filter()
            .clone()
            .method(FilterMethod::Plain)
            .log_likelihood(&weekly)
            .unwrap();
        assert_near(name, plain, fit.summary().log_likelihood, 1e-5);
    }
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn slsc_has_the_reference_estimates_and_finds_the_peak_of_a_hard_window() {
    let weekly = h15().weekly().unwrap();
    let fit = Slsc::new().fit(&weekly).unwrap();
    for (&found, expected) in fit.values()[1..].iter().zip([0.0092, 0.0104, 0.0217]) {
        assert_near("volatility", found, expected, 5e-5);
    }
    for (noise, expected) in
        fit.kalman_filter().noise().iter().zip([1.37, 0.30, 0.77, 0.53, 0.31, 0.52, 0.46, 0.95])
    {
        assert_near("noise", noise * 1e3, expected, 0.005);
    }
    let window = weekly.between(date("2013-11-06")..=date("2017-10-31")).unwrap();
    assert_eq!(window.dates().len(), 208);
    assert_reaches(
        "2017-10-31",
        Slsc::new().fit(&window).unwrap().summary(),
        10290.77,
        Some(0.265),
    );
}

/// Checks the unhedged RMSE and each strategy's, in basis points, to within `share` and 0.1.
///
/// The filtered Vasicek models have a peak for each maturity that they might track, so their
/// reference climbs from all eight in every window.
fn assert_study(backtest: Backtest, unhedged: f64, expected: [f64; 14], share: f64) {
    let report = backtest.run(&h15()).unwrap();
    assert_eq!(report.dates.len(), 395);
    assert_near("unhedged", report.unhedged().unwrap().rmse * 1e4, unhedged, 0.1);
    for (strategy, expected) in report.strategies.iter().zip(expected) {
        assert!(strategy.failed_windows.is_empty(), "{:?}", strategy.failed_windows);
        let share = match &strategy.name[..] {
            "duration" | "key-rate" => 0.0,
            _ => share,
        };
        assert_near(
            &strategy.name,
            strategy.statistics.unwrap().rmse * 1e4,
            expected,
            share * expected + 0.1,
        );
    }
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn hedges_with_hindsight() {
    let expected = [
        60.56, 0.32, 53.67, 54.98, 32.00, 14.61, 59.25, 15.56, 108.16, 58.21, 49.40, 0.43, 0.41,
        51.51,
    ];
    assert_study(study().hindsight(true), 153.02, expected, 0.01);
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn rolling_hedges() {
    let expected = [
        60.56, 0.32, 50.39, 56.86, 37.91, 23.87, 58.17, 22.73, 83.01, 69.08, 50.04, 0.46, 0.48,
        52.50,
    ];
    assert_study(study(), 153.02, expected, 0.1);
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn rolling_hedges_of_a_target_priced_on_another_curve() {
    let expected = [
        65.48, 39.02, 52.47, 56.67, 46.15, 41.03, 63.95, 39.81, 83.48, 70.84, 54.08, 39.01, 39.01,
        51.99,
    ];
    assert_study(study().target_curve(gsw()), 157.60, expected, 0.1);
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn a_diffuse_start_gives_the_papers_prices_of_risk() {
    let estimator = MaximumLikelihood::new(Slsc::new()).diffuse_start(true);
    let fit = estimator.fit(&h15().weekly().unwrap()).unwrap();
    assert!(fit.summary().converged, "{fit}");
    // Table 4, line 13, to within one of its standard errors.
    for (shock, printed) in [(1, -0.410), (2, -0.540), (3, -0.205)] {
        let name = format!("price_of_risk_{shock}");
        assert_near(&name, fit.summary().estimate(&name).unwrap().value, printed, 0.16);
    }
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn changes_have_the_papers_means_and_loadings() {
    let weekly = h15().weekly().unwrap();
    let fit = |last| ChangeAnalysis::unrestricted(1).fit(&weekly.between(..=date(last)).unwrap());
    let (paper, thesis) = (fit("2019-12-31").unwrap(), fit("2014-12-31").unwrap());
    // Table 5, and tables 8 and 7 of Hansen (2020), chapter 1.
    for (fit, means) in [
        (&paper, [-1.720, -1.651, -1.694, -1.481, -1.355, -1.204, -1.005, -0.780]),
        (&thesis, [-1.938, -1.859, -1.912, -1.662, -1.503, -1.313, -1.093, -0.849]),
    ] {
        for (found, printed) in fit.mean().iter().zip(means) {
            assert_near("mean", found * 1e4, printed, 1e-3);
        }
    }
    let loadings = [0.067, 0.087, 0.104, 0.131, 0.142, 0.151, 0.147, 0.137];
    for (found, printed) in thesis.loadings().iter().zip(loadings) {
        assert_near("loading", found.abs() * 100.0, printed, 5e-4);
    }
}

#[test]
#[ignore = "needs DTSM_DATA"]
fn the_filter_on_the_whole_augmented_shape_has_the_reference_peak_and_hedge() {
    // The sample of Hansen (2020), chapter 1.
    let history = h15().between(..=date("2014-12-31")).unwrap();
    let estimator = MaximumLikelihood::new(Vasicek::new().level(true));
    let fit = estimator.fit(&history.weekly().unwrap()).unwrap();
    assert_near("likelihood", fit.summary().log_likelihood, 57607.88, 0.1);
    for (&found, expected) in fit.values().iter().zip([0.1438, 0.01142, -0.868]) {
        assert_near("estimate", found, expected, 0.01 * expected.abs());
    }
    let backtest = Backtest::new(Target::default()).strategy("level", ModelHedging::new(estimator));
    let report = backtest.hindsight(true).run(&history).unwrap();
    assert_eq!(report.dates.len(), 335);
    assert_near("hedge", report.strategies[0].statistics.unwrap().rmse * 1e4, 28.71, 0.1);
}
