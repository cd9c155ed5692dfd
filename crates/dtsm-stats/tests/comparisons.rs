//! Tests of equal loss, by their size and power on simulated data.

use dtsm_stats::{Bandwidth, ConfidenceSet, DieboldMariano, long_run_variance};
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
