//! Tests of equal loss, by their size and power on simulated data.

use approx::assert_relative_eq;
use dtsm_stats::{
    Bandwidth, ClarkWest, ConfidenceSet, DieboldMariano, ErrorKind, Regression, interval_score,
    long_run_variance,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

fn autoregression(seed: u64, length: usize, persistence: f64, mean: f64) -> Vec<f64> {
    let mut generator = ChaCha8Rng::seed_from_u64(seed);
    let mut state = 0.0;
    let step = |_| {
        state = persistence * state + generator.sample::<f64, _>(StandardNormal);
        mean + state
    };
    (0..length).map(step).collect()
}

#[test]
fn the_long_run_variance_of_an_autoregression_is_its_closed_form() {
    let variance = long_run_variance(&autoregression(1, 200_000, 0.5, 3.0), Bandwidth::Andrews);
    assert!((variance.unwrap() / 4.0 - 1.0).abs() < 0.06);
}

#[test]
fn diebold_mariano_has_its_size_under_serial_correlation() {
    let rejects = |&seed: &u64| {
        let losses = autoregression(seed, 600, 0.4, 0.0);
        DieboldMariano::new(&losses, &[0.0; 600], Bandwidth::Andrews).unwrap().p_value < 0.05
    };
    let size = (0..2000).filter(rejects).count() as f64 / 2000.0;
    assert!((0.035..0.085).contains(&size), "{size}");
}

#[test]
fn the_confidence_set_keeps_equals_and_drops_the_worse() {
    let mut equals_kept = 0;
    for seed in 0..200 {
        let means = [0.0, 0.0, 0.0, 0.6];
        let losses = (0..4).map(|i| autoregression(4 * seed + i, 400, 0.1, means[i as usize]));
        let set = ConfidenceSet::default().replications(500).run(&losses.collect::<Vec<_>>());
        let set = set.unwrap();
        assert!(!set[3].included);
        equals_kept += usize::from(set[..3].iter().all(|method| method.included));
    }
    assert!((180..=197).contains(&equals_kept), "{equals_kept}");
}

#[test]
fn identical_methods_stand_together() {
    let losses = autoregression(1, 50, 0.0, 0.0);
    let set = ConfidenceSet::default().run(&[&losses, &losses]).unwrap();
    assert!(set.iter().all(|method| method.p_value == 1.0));
}

#[test]
fn one_cosine_gives_a_cauchy_statistic() {
    // The mean is 2, and the one cosine of three dates is (1, 0, −1)/√2.
    let statistic = 2.0 * 3.0_f64.sqrt() / (3.0 / 2.0_f64.sqrt());
    let tail = 0.5 - statistic.atan() / std::f64::consts::PI;
    let test = DieboldMariano::at_horizon(&[1.0, 1.0, 4.0], &[0.0; 3], 2).unwrap();
    assert_eq!(test.degrees_of_freedom, 1);
    assert_relative_eq!(test.statistic, statistic, epsilon = 1e-12);
    assert_relative_eq!(test.p_value, 2.0 * tail, epsilon = 1e-12);
    let nested = ClarkWest::new(&[1.0, -1.0, 2.0], &[0.5, -0.5, 1.0], 2).unwrap();
    assert_relative_eq!(nested.p_value, tail, epsilon = 1e-12);
}

#[test]
fn no_lags_give_the_paired_t_test() {
    let test = DieboldMariano::new(&[1.0, 1.0, 4.0], &[0.0; 3], Bandwidth::Lags(0)).unwrap();
    assert_relative_eq!(test.statistic, 2.0, epsilon = 1e-12);
    assert_relative_eq!(test.p_value, 1.0 - 2.0 / 6.0_f64.sqrt(), epsilon = 1e-12);
}

#[test]
fn too_few_forecasts_for_their_overlap_have_no_p_value() {
    let [first, second] = [1, 2].map(|seed| autoregression(seed, 5, 0.0, 0.0));
    for error in [
        DieboldMariano::at_horizon(&first, &second, 5).unwrap_err(),
        DieboldMariano::new(&first, &second, Bandwidth::Lags(20)).unwrap_err(),
        DieboldMariano::at_horizon(&[0.1; 7], &[0.3; 7], 1).unwrap_err(),
        ClarkWest::new(&first, &second, 21).unwrap_err(),
        Regression::new(&first, &[&second]).unwrap().p_values(3).unwrap_err(),
    ] {
        assert_eq!(error.kind(), ErrorKind::InsufficientData, "{error}");
    }
    let error = DieboldMariano::at_horizon(&first, &second, 0).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidInput);
}

#[test]
fn the_true_quantiles_have_the_best_interval_score() {
    let outcomes = autoregression(1, 20_000, 0.0, 0.0);
    let score = |lower, upper| {
        outcomes.iter().map(|&y| interval_score(lower, upper, y, 0.9).unwrap()).sum::<f64>() / 2e4
    };
    // For a normal outcome it is 4φ(z)/α.
    let best = score(-1.645, 1.645);
    assert_relative_eq!(best, 4.125, epsilon = 0.06);
    assert!(best < score(-1.4, 1.4) && best < score(-1.9, 1.9) && best < score(-1.4, 1.9));
    assert!(interval_score(1.0, 0.0, 0.5, 0.9).is_err());
}
