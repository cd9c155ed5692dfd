//! Runs a property on seeded cases.

use dtsm_core::Parameter;
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestError, TestRunner};

#[track_caller]
pub(super) fn assert_for_all<S: Strategy>(
    strategy: S,
    describe: impl Fn(&S::Value) -> String,
    test: impl Fn(S::Value) -> Result<(), TestCaseError>,
) {
    let config = ProptestConfig {
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    match TestRunner::new(config).run(&strategy, test) {
        Ok(()) => {}
        Err(TestError::Fail(reason, case)) => panic!("{reason}, for {}", describe(&case)),
        Err(TestError::Abort(reason)) => panic!("consistency could not be tested: {reason}"),
    }
}

pub(super) fn named(parameters: &[Parameter], values: &[f64]) -> String {
    let pairs = parameters.iter().zip(values);
    let pairs = pairs.map(|(parameter, value)| format!("{} = {value}", parameter.name()));
    pairs.collect::<Vec<_>>().join(", ")
}
