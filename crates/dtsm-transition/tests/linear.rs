//! Linear transitions against high-precision values, closed forms and their own laws.

use approx::assert_relative_eq;
use dtsm_core::nalgebra::{DMatrix, DVector, dmatrix, dvector};
use dtsm_core::{ErrorKind, Sde, Start, StateSpace, nalgebra};
use dtsm_numerics::linear::covariance_root;
use dtsm_transition::{Shocks, Simulation, Transition};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;

fn vector(json: &Value) -> DVector<f64> {
    serde_json::from_value::<Vec<f64>>(json.clone()).unwrap().into()
}

fn matrix(json: &Value) -> DMatrix<f64> {
    let rows: Vec<_> = json.as_array().unwrap().iter().map(|r| vector(r).transpose()).collect();
    DMatrix::from_rows(&rows)
}

fn relative_gap(found: &[f64], expected: &[f64]) -> f64 {
    let expected = DVector::from_row_slice(expected);
    (DVector::from_row_slice(found) - &expected).amax() / expected.amax().max(f64::MIN_POSITIVE)
}

#[test]
fn exact_steps_match_the_reference() {
    let cases: Value = serde_json::from_str(include_str!("reference/transitions.json")).unwrap();
    for (name, case) in cases.as_object().unwrap() {
        let volatility = covariance_root(&matrix(&case["local_covariance"])).unwrap();
        let (drift, reversion) =
            (vector(&case["drift_intercept"]), matrix(&case["mean_reversion"]));
        let sde = Sde::new(drift, reversion, volatility).unwrap();
        let step = Transition::exact(&sde, case["step"].as_f64().unwrap()).unwrap();
        let gaps = [
            relative_gap(step.matrix().as_slice(), matrix(&case["transition"]).as_slice()),
            relative_gap(step.intercept().as_slice(), vector(&case["intercept"]).as_slice()),
            relative_gap(step.covariance().as_slice(), matrix(&case["covariance"]).as_slice()),
        ];
        assert!(gaps.iter().all(|&gap| gap < 1e-11), "{name}: {gaps:?}");
    }
}

fn coupled() -> Sde {
    let reversion = dmatrix![0.8, -0.3; 0.2, 1.5];
    Sde::reverting_to(dvector![0.04, -0.01], reversion, dmatrix![0.01, 0.0; 0.005, 0.02]).unwrap()
}

#[test]
fn euler_steps_converge_to_the_exact_one() {
    let exact = Transition::exact(&coupled(), 1.0).unwrap();
    let euler = Transition::euler(&coupled(), 1e-6).unwrap().repeated(1_000_000).unwrap();
    assert_relative_eq!(euler.matrix(), exact.matrix(), max_relative = 1e-5);
    assert_relative_eq!(euler.intercept(), exact.intercept(), max_relative = 1e-5);
    assert_relative_eq!(euler.covariance(), exact.covariance(), max_relative = 1e-5);
}

#[test]
fn the_stationary_distribution_is_the_limit_of_a_long_step() {
    let stationary = Transition::exact(&coupled(), 0.02).unwrap().stationary().unwrap();
    let long = Transition::exact(&coupled(), 100.0).unwrap();
    assert_relative_eq!(stationary.mean(), &dvector![0.04, -0.01], max_relative = 1e-12);
    assert_relative_eq!(stationary.covariance(), long.covariance(), max_relative = 1e-12);
}

#[test]
fn unit_and_explosive_roots_have_no_stationary_distribution() {
    for speed in [0.0, -0.035] {
        let sde = Sde::new(dvector![0.0], dmatrix![speed], dmatrix![0.01]).unwrap();
        let error = Transition::exact(&sde, 1.0).unwrap().stationary().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Inadmissible);
    }
}

#[test]
fn a_huge_mean_reversion_is_refused_at_once() {
    let sde = Sde::new(dvector![0.0], dmatrix![1e40], dmatrix![0.01]).unwrap();
    assert_eq!(Transition::exact(&sde, 1.0).unwrap_err().kind(), ErrorKind::Numerical);
}

#[test]
fn a_long_path_has_the_stationary_moments_and_a_seed_repeats_it() {
    let step = Transition::exact(&coupled(), 1.0).unwrap();
    let stationary = step.stationary().unwrap();
    let run = |seed| step.simulate(stationary.mean(), 200_000, &mut Shocks::new(seed)).unwrap();
    let path = run(1);
    let mean = path.row_mean_tr();
    let covariance = path.tr_mul(&path) / 200_001.0 - &mean * mean.transpose();
    assert_relative_eq!(&mean, stationary.mean(), epsilon = 2e-4);
    assert_relative_eq!(&covariance, stationary.covariance(), max_relative = 0.03);
    assert!(path == run(1) && path != run(2));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn two_steps_make_one(
        entries in prop::collection::vec(-1.5..1.5f64, 21),
        first in 0.0..2.0f64,
        second in 0.0..2.0f64,
    ) {
        let square = |from: usize| DMatrix::from_row_slice(3, 3, &entries[from..from + 9]);
        let sde = Sde::new(DVector::from_row_slice(&entries[18..]), square(0), square(9))?;
        let whole = Transition::exact(&sde, first + second)?;
        let parts = Transition::exact(&sde, first)?.then(&Transition::exact(&sde, second)?)?;
        prop_assert!(relative_gap(parts.matrix().as_slice(), whole.matrix().as_slice()) < 1e-12);
        prop_assert!(relative_gap(parts.intercept().as_slice(), whole.intercept().as_slice()) < 1e-12);
        prop_assert!(relative_gap(parts.covariance().as_slice(), whole.covariance().as_slice()) < 1e-12);
    }
}

/// A stochastic and a deterministic state that revert to 4% and 1%, each seen as one yield.
fn two_blocks(speeds: [f64; 2], starts: [Start; 2]) -> Simulation {
    let reversion = DMatrix::from_diagonal(&DVector::from_row_slice(&speeds));
    let sde = Sde::reverting_to(dvector![0.04, 0.01], reversion, dmatrix![0.01; 0.0]).unwrap();
    let [start, deterministic] = starts;
    let space = StateSpace::new(DMatrix::identity(2, 2), sde).unwrap();
    let space = space.with_deterministic(1, deterministic).unwrap().with_start(start).unwrap();
    Simulation::new(space, &[1.0, 2.0])
}

fn first_yields(simulation: &Simulation, seed: u64) -> Vec<f64> {
    simulation.clone().seed(seed).history(1).unwrap().row(0).flatten().collect()
}

fn given(mean: f64, deviation: f64) -> Start {
    Start::Given { mean: dvector![mean], covariance: dmatrix![deviation * deviation] }
}

#[test]
fn a_simulation_draws_each_block_from_its_own_start() {
    for (speeds, starts, [mean, deviation, deterministic]) in [
        ([0.0, 0.0], [given(0.1, 0.002), given(0.03, 0.0)], [0.1, 0.002, 0.03]),
        ([0.0, 0.5], [given(0.1, 0.002), Start::Stationary], [0.1, 0.002, 0.01]),
        ([0.5, 0.5], [given(0.1, 0.002), Start::Unknown], [0.1, 0.002, 0.01]),
        ([0.5, 0.5], [Start::Stationary, given(0.03, 0.0)], [0.04, 0.01, 0.03]),
    ] {
        let simulation = two_blocks(speeds, starts);
        let draws = DMatrix::from_iterator(
            2,
            900,
            (0..900).flat_map(|seed| first_yields(&simulation, seed)),
        );
        assert_relative_eq!(draws.row(0).mean(), mean, epsilon = 0.1 * deviation);
        assert_relative_eq!(draws.row(0).variance().sqrt(), deviation, max_relative = 0.08);
        assert!(draws.row(1).add_scalar(-deterministic).amax() < 1e-12);
    }
}

#[test]
fn an_unknown_start_is_drawn_as_a_stationary_one_or_must_be_given() {
    let reverting = |start: Start| first_yields(&two_blocks([0.5, 0.5], [start.clone(), start]), 3);
    assert_eq!(reverting(Start::Unknown), reverting(Start::Stationary));
    for starts in [[Start::Unknown, given(0.0, 0.0)], [given(0.0, 0.0), Start::Unknown]] {
        let walk = two_blocks([0.0, 0.0], starts);
        let error = walk.history(5).unwrap_err();
        assert!(
            error.kind() == ErrorKind::InvalidInput && error.to_string().contains("first_state")
        );
        assert_eq!(first_yields(&walk.first_state(&[0.05, 0.02]), 0), [0.05, 0.02]);
    }
}
