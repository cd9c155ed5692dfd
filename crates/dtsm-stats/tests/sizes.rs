//! A few cells of the `test_sizes` example: each test rejects about 5% of true hypotheses, where
//! its uncorrected rival does not, and most false ones.

#[path = "../examples/test_sizes/draws.rs"]
mod draws;
#[path = "../examples/test_sizes/trials.rs"]
mod trials;

use draws::Shocks::{Clustered, FatTailed, Normal, OwnClusters};
use draws::rejections;

/// Two points of a share near 5% are three standard errors.
const SAMPLES: u32 = 1000;

#[track_caller]
fn assert_near_five_percent(size: f64) {
    assert!((0.02..0.08).contains(&size), "{size}");
}

#[test]
fn diebold_mariano_keeps_its_size_on_overlapping_forecasts() {
    for (kind, count, steps) in [(Normal, 61, 12), (FatTailed, 14, 12), (OwnClusters, 72, 1)] {
        let [told, untold, uncorrected] =
            rejections(SAMPLES, |draws| trials::forecasts(draws, kind, count, steps, 1.0));
        assert_near_five_percent(told);
        assert_near_five_percent(untold);
        assert!(uncorrected > 0.14, "{uncorrected}");
    }
    assert!(rejections(200, |draws| trials::forecasts(draws, Normal, 72, 1, 1.5))[0] > 0.65);
}

#[test]
fn clark_west_finds_a_drift_and_seldom_invents_one() {
    assert_near_five_percent(rejections(SAMPLES, |draws| trials::nested(draws, 61, 6, 0.0))[0]);
    assert!(rejections(200, |draws| trials::nested(draws, 61, 6, 0.3))[0] > 0.55);
}

#[test]
fn the_confidence_set_keeps_many_equals_on_a_short_sample() {
    let [flipped, circular] =
        rejections(SAMPLES, |draws| trials::confidence_set(draws, Normal, 24, 8, None));
    assert_near_five_percent(flipped);
    assert!(circular > 0.15, "{circular}");
    assert!(
        rejections(100, |draws| trials::confidence_set(draws, Clustered, 72, 3, Some(2.0)))[0]
            > 0.65
    );
}

#[test]
fn the_mixture_restores_the_size_on_a_bound() {
    for restrictions in [1, 2] {
        let [mixture, plain] =
            rejections(4 * SAMPLES, |draws| trials::on_bound(draws, 200, restrictions));
        assert!((0.04..0.06).contains(&mixture) && plain < 0.04, "{mixture} {plain}");
    }
}

#[test]
fn a_regression_on_overlapping_returns_keeps_its_size() {
    let [cosine, newey_west] =
        rejections(SAMPLES, |draws| trials::regression(draws, FatTailed, 72, 12, 0.0));
    assert_near_five_percent(cosine);
    assert!(newey_west > 0.2, "{newey_west}");
    assert!(rejections(100, |draws| trials::regression(draws, Normal, 200, 1, 0.5))[0] > 0.9);
}

#[test]
fn diagnostics_and_unit_roots_have_their_size_on_normal_shocks() {
    rejections(SAMPLES, |draws| trials::diagnostics(draws, Normal, 200))
        .into_iter()
        .for_each(assert_near_five_percent);
    let [_, fixed, perron] = rejections(SAMPLES, |draws| trials::unit_root(draws, Normal, 72, 0.0));
    [fixed, perron].into_iter().for_each(assert_near_five_percent);
}
