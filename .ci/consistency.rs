//! A downstream crate's property test of its own model.

use dtsm::consistency::testing::prelude::*;
use dtsm::consistency::testing::{assert_arbitrage_free, assert_consistent, decay};
use dtsm::consistency::{ConsistentFamily, HjmDynamics};
use dtsm::prelude::*;

/// One shock that moves forward rates by a hump.
#[derive(Clone)]
struct Hump;

impl ForwardBasis for Hump {
    fn basis_parameters(&self) -> Vec<Parameter> {
        vec![Parameter::decay("decay"), Parameter::volatility("size")]
    }

    fn basis<T: Scalar>(&self, values: &[T]) -> dtsm::Result<Vec<ExpPoly<T>>> {
        let [decay, size] = unpack(values)?;
        Ok(vec![ExpPoly::hump(decay) * size])
    }
}

#[test]
fn its_shape_is_consistent() {
    assert_consistent(&dtsm::curves::Rep::new().with_decay(&[1, 2]), &Hump);
}

#[test]
#[should_panic(expected = "the convexity needs")]
fn nelson_siegel_is_not() {
    assert_consistent(&NelsonSiegel, &Hump);
}

#[test]
fn its_whole_model_is_free_of_arbitrage() {
    assert_arbitrage_free(&FromVolatility::new(Hump).unwrap());
}

#[test]
#[should_panic(expected = "the intercept does not pay for the convexity")]
fn dynamic_nelson_siegel_is_not() {
    assert_arbitrage_free(&Dns::new());
}

// A property of one's own needs no dependency on proptest.
proptest! {
    #[test]
    fn a_hump_needs_five_loadings(decay in decay()) {
        let dynamics = HjmDynamics::of(&Hump, &[decay, 0.01])?;
        let family = ConsistentFamily::derive(dynamics.forward_volatility(), &[])?;
        prop_assert_eq!(family.basis().len(), 5);
    }
}
