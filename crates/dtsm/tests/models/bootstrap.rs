//! The bootstrap of the test of no arbitrage, on yields from a closed form. The example
//! `bootstrap_size` measures its size on many more histories.

#[path = "../../examples/bootstrap_size/market.rs"]
mod market;

use std::ops::ControlFlow;

use dtsm::estimate::{
    BootstrapTest, ChangeAnalysis, FactorAnalysis, FitWarning, NoArbitrageBootstrap, StandardErrors,
};
use dtsm::models::Hjm;
use dtsm::{ErrorKind, ProgressCallback, SlopeAdjustedChanges};
use market::Market;

const SHORT: Market = Market { dates: 250, noise_bp: 0.25, ..Market::WEEKLY };

fn bootstrapped(model: Hjm, market: Market, seed: u64) -> BootstrapTest {
    let estimator = model.changes().standard_errors(StandardErrors::None);
    let fit = estimator.fit(&market.history(seed).unwrap()).unwrap();
    fit.bootstrap_no_arbitrage(&NoArbitrageBootstrap::new(19).seed(seed)).unwrap()
}

#[test]
fn a_true_model_has_uniform_p_values() {
    let gappy = Market { dates: 500, noise_bp: 3.0, missing: 0.05, ..SHORT };
    for market in [SHORT, gappy] {
        let tests: Vec<_> = (0..200).map(|seed| bootstrapped(Hjm::HJM2, market, seed)).collect();
        let below = |level: f64| tests.iter().filter(|test| test.p_value <= level).count();
        // Each range holds about 99% of the binomial distribution.
        assert!((10..=30).contains(&below(0.1)), "{} of 200 at 10%: {market:?}", below(0.1));
        assert!((82..=118).contains(&below(0.5)), "{} of 200 at 50%: {market:?}", below(0.5));
        assert!(tests.iter().filter(|test| !test.warnings.is_empty()).count() <= 2);
    }
}

#[test]
fn the_noise_in_levels_is_recovered() {
    for noise_bp in [0.25, 3.0] {
        let test = bootstrapped(Hjm::HJM2, Market { noise_bp, dates: 3000, ..SHORT }, 1);
        for found in test.level_noise {
            approx::assert_relative_eq!(found * 1e4, noise_bp, max_relative = 0.15);
        }
    }
}

#[test]
fn arbitrage_that_the_chi_square_test_misses_is_found() {
    let market = Market { noise_bp: 3.0, arbitrage_bp: 1.0, ..Market::WEEKLY };
    let fit = Hjm::HJM2.changes().fit(&market.history(0).unwrap()).unwrap();
    assert!(fit.no_arbitrage().unwrap().likelihood_ratio.p_value > 0.5);
    let misleads = |warning: &FitWarning| matches!(warning, FitWarning::ChiSquareMisleads { .. });
    assert!(fit.summary().warnings.iter().any(misleads));
    assert_eq!(fit.bootstrap_no_arbitrage(&NoArbitrageBootstrap::new(19)).unwrap().p_value, 0.05);
}

#[test]
fn a_missing_factor_is_named() {
    let warnings = bootstrapped(Hjm::HO_LEE, SHORT, 0).warnings;
    assert!(matches!(warnings[..], [FitWarning::ErrorsOutlastNoise { .. }]));
}

#[test]
fn a_bootstrap_is_cancelled_or_refused_with_its_cause() {
    let (history, bootstrap) = (SHORT.history(0).unwrap(), NoArbitrageBootstrap::new(9));
    let fit = Hjm::HJM2.changes().fit(&history).unwrap();
    let cancelled = bootstrap.clone().progress(ProgressCallback::new(|_| ControlFlow::Break(())));
    assert_eq!(fit.bootstrap_no_arbitrage(&cancelled).unwrap_err().kind(), ErrorKind::Cancelled);
    assert!(fit.bootstrap_no_arbitrage(&NoArbitrageBootstrap::new(0)).is_err());

    let changes = SlopeAdjustedChanges::new(&history).unwrap();
    for (fit, cause) in [
        (ChangeAnalysis::unrestricted(2).fit(&history), "free volatilities"),
        (Hjm::HJM2.changes().fit_changes(&changes), "needs the yields"),
        (FactorAnalysis::unrestricted(2).fit(&history), "only a model of changes"),
    ] {
        let error = fit.unwrap().bootstrap_no_arbitrage(&bootstrap).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
