//! Property-tests the bond prices of Cox, Ingersoll and Ross (1985), typed right and typed wrong.

use dtsm_consistency::testing::assert_consistent_at;
use dtsm_consistency::testing::prelude::*;
use dtsm_consistency::{CurveShape, Dtsm, Result, Scalar};

/// dr = κ(θ − r)dt + σ√r dW.
struct Cir {
    kappa: f64,
    theta: f64,
    sigma: f64,
    /// √(κ² + 2σ²), if it is typed right.
    gamma: f64,
}

impl Cir {
    /// A and B in P = A·e^(−Br).
    fn price<T: Scalar>(&self, maturity: T) -> (T, T) {
        let Self { kappa, theta, sigma, gamma } = *self;
        let growth = (maturity * gamma).exp() - 1.0;
        let denominator = growth * (gamma + kappa) + 2.0 * gamma;
        let base = (maturity * (kappa + gamma) / 2.0).exp() * 2.0 * gamma / denominator;
        (base.powf(2.0 * kappa * theta / (sigma * sigma)), growth * 2.0 / denominator)
    }
}

impl CurveShape for Cir {
    fn states(&self) -> usize {
        1
    }

    fn yield_at<T: Scalar>(&self, maturity: T, state: &[T]) -> Result<T> {
        let (a, b) = self.price(maturity);
        Ok((b * state[0] - a.ln()) / maturity)
    }
}

impl Dtsm for Cir {
    fn volatility(&self, maturity: f64, state: &[f64]) -> Result<Vec<f64>> {
        Ok(vec![self.sigma * state[0].sqrt() * self.price(maturity).1 / maturity])
    }
}

fn main() {
    let (kappa, theta, sigma) = (0.3, 0.04, 0.1_f64);
    let rates = || (1..=150).prop_map(|tenths| vec![f64::from(tenths) / 1000.0]);

    let right = Cir { kappa, theta, sigma, gamma: (kappa * kappa + 2.0 * sigma * sigma).sqrt() };
    assert_consistent_at(&right, &right, rates());
    println!("The textbook formula is consistent. Without the 2 in γ, its test panics:");

    let wrong = Cir { gamma: (kappa * kappa + sigma * sigma).sqrt(), ..right };
    let test = std::panic::catch_unwind(|| assert_consistent_at(&wrong, &wrong, rates()));
    assert!(test.is_err(), "the wrong formula passed");
}
