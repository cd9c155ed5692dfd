//! Closed forms as a textbook has them, which cancel at short maturities.

use dtsm_consistency::testing::prelude::*;
use dtsm_consistency::testing::{assert_consistent_at, assert_consistent_with};
use dtsm_consistency::{CurveShape, Dtsm, NumericalCheck, Outcome, Result, Scalar};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Spelling {
    CirPower,
    CirLogarithm,
    CirPrice,
    CirHyperbolic,
    Vasicek,
    VasicekPrice,
    VasicekLongRate,
}
use Spelling::*;

#[derive(Clone, Copy, Debug)]
struct Textbook {
    spelling: Spelling,
    kappa: f64,
    sigma: f64,
    /// The factor on σ² in the formula, which is one if it is right.
    slip: f64,
}

const THETA: f64 = 0.04;

impl Textbook {
    fn is_cir(&self) -> bool {
        matches!(self.spelling, CirPower | CirLogarithm | CirPrice | CirHyperbolic)
    }

    /// ln A and B in P = A·e^(−Br).
    fn price<T: Scalar>(&self, t: T) -> (T, T) {
        let (k, variance) = (self.kappa, self.slip * self.sigma * self.sigma);
        if !self.is_cir() {
            let b = (T::one() - (-t * k).exp()) / k;
            let long_rate = THETA - variance / (2.0 * k * k);
            return ((b - t) * long_rate - b * b * variance / (4.0 * k), b);
        }
        let (g, power) = ((k * k + 2.0 * variance).sqrt(), 2.0 * k * THETA / variance);
        let denominator = ((t * g).exp() - 1.0) * (g + k) + 2.0 * g;
        let b = ((t * g).exp() - 1.0) * 2.0 / denominator;
        let (sinh, cosh) = ((t * g / 2.0).sinh(), (t * g / 2.0).cosh());
        match self.spelling {
            CirLogarithm => ((t * (k + g) / 2.0 + (2.0 * g).ln() - denominator.ln()) * power, b),
            CirHyperbolic => {
                let sum = cosh * g + sinh * k;
                (((t * k / 2.0).exp() * g / sum).ln() * power, sinh * 2.0 / sum)
            }
            _ => (((t * (k + g) / 2.0).exp() * 2.0 * g / denominator).powf(power).ln(), b),
        }
    }
}

impl CurveShape for Textbook {
    fn states(&self) -> usize {
        1
    }

    fn yield_at<T: Scalar>(&self, t: T, state: &[T]) -> Result<T> {
        let ((ln_a, b), r) = (self.price(t), state[0]);
        let (k, variance) = (self.kappa, self.slip * self.sigma * self.sigma);
        Ok(match self.spelling {
            CirPrice | VasicekPrice => -(ln_a.exp() * (-b * r).exp()).ln() / t,
            VasicekLongRate => {
                let (long, fade) = (THETA - variance / (2.0 * k * k), T::one() - (-t * k).exp());
                (r - long) * fade / (t * k) + long + fade * fade * variance / (t * 4.0 * k.powi(3))
            }
            _ => (b * r - ln_a) / t,
        })
    }
}

impl Dtsm for Textbook {
    fn volatility(&self, t: f64, state: &[f64]) -> Result<Vec<f64>> {
        let level = if self.is_cir() { state[0].sqrt() } else { 1.0 };
        Ok(vec![self.sigma * level * self.price(t).1 / t])
    }
}

fn formulas(kappa: f64, sigma: f64, slip: f64) -> [Textbook; 7] {
    [CirPower, CirLogarithm, CirPrice, CirHyperbolic, Vasicek, VasicekPrice, VasicekLongRate].map(
        |spelling| {
            let formula = Textbook { spelling, kappa, sigma, slip };
            // The same volatility as CIR has at a short rate of 1%.
            if formula.is_cir() { formula } else { Textbook { sigma: sigma / 10.0, ..formula } }
        },
    )
}

fn rates() -> impl Strategy<Value = Vec<f64>> {
    (0..=150).prop_map(|tenths| vec![f64::from(tenths) / 1000.0])
}

#[test]
fn right_formulas_are_consistent_and_wrong_ones_are_not() {
    let mut misjudged = Vec::new();
    let states = [[0.001], [0.01], [0.04], [0.15]];
    for kappa in [0.003, 0.02, 0.3, 1.0, 2.5] {
        for sigma in [0.02, 0.1, 0.5] {
            // Right; 1% off; 0.01% off; all but without the convexity; and with its sign wrong.
            for slip in [1.0, 1.01, 1.0001, 1e-2, -1.0] {
                let expected =
                    if slip == 1.0 { Outcome::Consistent } else { Outcome::Inconsistent };
                for formula in formulas(kappa, sigma, slip) {
                    if formula.is_cir() && slip < 0.0 && kappa < 2.0 * sigma {
                        continue; // γ would be imaginary.
                    }
                    let report = NumericalCheck::default().run(&formula, &formula, &states);
                    // There the convexity is so slight that 0.01% of it is near the rounding.
                    let faint = slip == 1.0001 && kappa > 100.0 * sigma;
                    let allowed =
                        |outcome| outcome == expected || faint && outcome == Outcome::Undecided;
                    if !report.as_ref().is_ok_and(|report| allowed(report.outcome)) {
                        misjudged.push(format!("{formula:?}: {report:?}"));
                    }
                }
            }
        }
    }
    assert!(misjudged.is_empty(), "{}", misjudged.join("\n"));
}

#[test]
fn their_property_tests_pass() {
    for formula in formulas(0.3, 0.1, 1.0) {
        assert_consistent_at(&formula, &formula, rates());
    }
}

#[test]
fn a_tolerance_replaces_rounding() -> Result<()> {
    let nearly = formulas(0.3, 0.1, 1.0001)[0];
    let within = |tolerance| NumericalCheck::default().with_tolerance(tolerance);
    assert_consistent_with(&within(1e-4)?, &nearly, &nearly, rates());
    assert_eq!(within(1e-9)?.run(&nearly, &nearly, &[[0.03]])?.outcome, Outcome::Inconsistent);
    let right = formulas(0.3, 0.1, 1.0)[0];
    assert_eq!(within(1e-18)?.run(&right, &right, &[[0.03]])?.outcome, Outcome::Undecided);
    assert!(within(0.0).is_err() && within(f64::NAN).is_err());
    Ok(())
}
