//! The property test of a whole model, on each Gaussian model of the catalogue.

use std::panic::{AssertUnwindSafe, catch_unwind};

use dtsm::consistency::testing::assert_arbitrage_free;
use dtsm::prelude::*;

fn witness(model: &impl GaussianModel) -> String {
    let panic = catch_unwind(AssertUnwindSafe(|| assert_arbitrage_free(model))).unwrap_err();
    *panic.downcast().unwrap()
}

#[test]
fn the_arbitrage_free_nelson_siegel_models_pass() {
    for correlated in [false, true] {
        assert_arbitrage_free(&Afns::new().correlated(correlated));
        assert_arbitrage_free(&Afgns::new().correlated(correlated));
    }
}

#[test]
fn the_models_of_a_volatility_pass() {
    for affine in [false, true] {
        assert_arbitrage_free(&Vasicek::new().affine(affine));
        assert_arbitrage_free(&Vasicek::new().affine(affine).level(true));
        assert_arbitrage_free(&Slsc::new().affine(affine));
        assert_arbitrage_free(&Slsc::new().affine(affine).correlated(true));
    }
    assert_arbitrage_free(&FromVolatility::new(Hjm::HJM2).unwrap());
}

#[test]
fn the_dynamic_shapes_fail_in_round_numbers() {
    for witness in [witness(&Dns::new()), witness(&Dnss::new()), witness(&Dgns::new())] {
        assert!(witness.starts_with("the model allows arbitrage"), "{witness}");
    }
    let witness = witness(&Dns::new());
    assert!(witness.contains("the intercept") && witness.contains("decay = 0.2,"), "{witness}");
}

/// AFNS with its yield adjustment scaled.
struct Adjusted(f64);

impl GaussianModel for Adjusted {
    fn parameters(&self) -> Vec<Parameter> {
        Afns::new().parameters()
    }

    fn state_space<T: Scalar>(&self, values: &[T], years: &[f64]) -> dtsm::Result<StateSpace<T>> {
        let space = Afns::new().state_space(values, years)?;
        let intercept = space.intercept().map(|entry| entry * self.0);
        space.with_intercept(intercept)
    }
}

#[test]
fn afns_fails_without_its_adjustment_or_with_it_one_percent_off() {
    for scale in [0.0, 1.01] {
        let witness = witness(&Adjusted(scale));
        assert!(witness.contains("the intercept does not pay for the convexity"), "{witness}");
    }
}
