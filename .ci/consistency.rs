//! A downstream crate's property test of its own model.

use dtsm::consistency::testing::assert_consistent;
use dtsm::prelude::*;

/// One shock that moves forward rates by a hump.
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
