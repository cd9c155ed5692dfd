//! The exact check, the numerical check and the derivation against one another.

mod textbook;
mod whole_models;

use dtsm_consistency::testing::{
    assert_consistent, assert_consistent_at, maturity_grid, state, volatility,
};
use dtsm_consistency::{
    ConsistentFamily, Family, HjmDynamics, NumericalCheck, Outcome, check_exact,
};
use dtsm_core::{ExpPoly, ForwardBasis, Parameter, Result, Scalar};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

fn config() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() }
}

fn without(basis: &[ExpPoly], index: usize) -> Result<Family> {
    Family::new([&basis[..index], &basis[index + 1..]].concat())
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_derived_family_passes_in_any_basis_and_fails_without_any_one_function(shocks in vec(volatility(), 1..=3)) {
        let (derived, dynamics) = (ConsistentFamily::derive(&shocks, &[])?, HjmDynamics::new(shocks)?);
        let basis = derived.basis();
        let mixed = (0..basis.len()).map(|i| (0..=i).map(|j| basis[j].clone() * (1.0 + 0.3 * (i * j) as f64)).sum());
        prop_assert!(check_exact(&Family::new(mixed.collect())?, &dynamics)?.is_consistent());
        for index in 0..basis.len() {
            let missing = check_exact(&without(basis, index)?, &dynamics)?.missing();
            prop_assert!(missing.len() == 1 && missing[0].terms()[0].is_like(&basis[index].terms()[0]));
        }
    }
}

#[test]
fn the_numerical_check_never_contradicts_the_exact_one_and_mostly_decides() {
    let (decided, total) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    let cases = (
        vec(volatility(), 1..=2),
        state(32),
        maturity_grid(40..60),
        any::<prop::sample::Index>(),
        any::<bool>(),
    );
    let outcome = TestRunner::new(ProptestConfig { failure_persistence: None, ..config() }).run(
        &cases,
        |(shocks, state, grid, removed, own_grid)| {
            let (derived, dynamics) =
                (ConsistentFamily::derive(&shocks, &[])?, HjmDynamics::new(shocks)?);
            let check =
                if own_grid { NumericalCheck::on(&grid)? } else { NumericalCheck::default() };
            for family in [
                Family::new(derived.basis().to_vec())?,
                without(derived.basis(), removed.index(derived.basis().len()))?,
            ] {
                let report = check.run(&family, &dynamics, &[&state[..family.basis().len()]])?;
                let wrong = if check_exact(&family, &dynamics)?.is_consistent() {
                    Outcome::Inconsistent
                } else {
                    Outcome::Consistent
                };
                prop_assert!(report.outcome != wrong, "{report}");
                decided.set(decided.get() + usize::from(report.outcome != Outcome::Undecided));
                total.set(total.get() + 1);
            }
            Ok(())
        },
    );
    outcome.unwrap();
    assert!(10 * decided.get() > 6 * total.get(), "{decided:?} of {total:?}");
}

/// Exponentials at these multiples of one decay.
struct Exponentials(&'static [f64]);

impl ForwardBasis for Exponentials {
    fn basis_parameters(&self) -> Vec<Parameter> {
        vec![Parameter::decay("decay")]
    }

    fn basis<T: Scalar>(&self, values: &[T]) -> Result<Vec<ExpPoly<T>>> {
        Ok(self.0.iter().map(|&multiple| ExpPoly::exponential(values[0] * multiple)).collect())
    }
}

#[test]
fn the_assertions_pass_a_consistent_model() {
    assert_consistent(&Exponentials(&[1.0, 2.0, 4.0]), &Exponentials(&[1.0, 2.0]));
    let dynamics = HjmDynamics::new(vec![ExpPoly::exponential(0.5) * 0.01]).unwrap();
    assert_consistent_at(
        &Family::of(&Exponentials(&[1.0, 2.0]), &[0.5]).unwrap(),
        &dynamics,
        state(2),
    );
}

#[test]
#[should_panic(expected = "the convexity needs e^(−0.0666667τ), for decay = 0.0333")]
fn the_assertion_shrinks_to_a_readable_failure() {
    assert_consistent(&Exponentials(&[1.0]), &Exponentials(&[1.0]));
}
