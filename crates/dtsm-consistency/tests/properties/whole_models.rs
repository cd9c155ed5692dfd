//! Whole models as a user would type them, with no `risk_neutral`.

use dtsm_consistency::nalgebra::{self, DMatrix, DVector, dmatrix, dvector};
use dtsm_consistency::testing::{ArbitrageTest, assert_arbitrage_free};
use dtsm_consistency::{GaussianModel, Parameter, Result, Scalar, Sde, StateSpace, Var, unpack};

/// Vasicek's model in continuous time or by the month, with its convexity scaled.
struct Vasicek {
    monthly: bool,
    convexity: fn(speed: f64) -> f64,
}

const MONTH: f64 = 1.0 / 12.0;

impl GaussianModel for Vasicek {
    fn parameters(&self) -> Vec<Parameter> {
        let speed = Parameter::positive("speed").within(1e-3, 10.0).starts(&[0.3]);
        vec![speed, Parameter::volatility("volatility"), Parameter::real("mean")]
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        let [k, sigma, mean] = unpack(values)?;
        let (variance, one) = (sigma * sigma * (self.convexity)(k.value()), T::one());
        let fade = |t: f64| one - (-k * t).exp();
        // The rate at which a loading fades, and at which its square does.
        let (once, twice) = if self.monthly {
            (fade(MONTH) / MONTH, fade(2.0 * MONTH) / MONTH)
        } else {
            (k, k * 2.0)
        };
        let squares = |t: f64| (fade(2.0 * t) / twice - fade(t) * 2.0 / once + t) / (once * once);
        let rows = maturities.len();
        let loadings = DMatrix::from_fn(rows, 1, |i, _| fade(maturities[i]) / once / maturities[i]);
        let intercept = DVector::from_fn(rows, |i, _| {
            -variance * squares(maturities[i]) / (2.0 * maturities[i])
        });
        if self.monthly {
            let shock = dmatrix![sigma * MONTH.sqrt()];
            StateSpace::new(
                loadings,
                Var::reverting_to(dvector![mean], dmatrix![one * 0.9], shock)?,
            )
        } else {
            StateSpace::new(
                loadings,
                Sde::reverting_to(dvector![mean], dmatrix![one], dmatrix![sigma])?,
            )
        }?
        .with_intercept(intercept)
    }
}

#[test]
fn a_right_model_passes_in_continuous_and_in_discrete_time() {
    assert_arbitrage_free(&Vasicek { monthly: false, convexity: |_| 1.0 });
    assert_arbitrage_free(&Vasicek { monthly: true, convexity: |_| 1.0 });
}

#[test]
#[should_panic(expected = "arbitrage at a period of 0.2500 years: the intercept")]
fn a_monthly_model_fails_by_the_quarter() {
    ArbitrageTest::new().period(0.25).assert(&Vasicek { monthly: true, convexity: |_| 1.0 });
}

#[test]
#[should_panic(expected = "the intercept does not pay")]
fn a_discrete_model_fails_with_its_convexity_one_percent_off() {
    assert_arbitrage_free(&Vasicek { monthly: true, convexity: |_| 1.01 });
}

#[test]
#[should_panic(expected = "for speed = 7, volatility = 0.01, mean = 0")]
fn a_fault_far_from_the_start_is_found() {
    let convexity = |speed| if speed > 6.0 { 1.01 } else { 1.0 };
    assert_arbitrage_free(&Vasicek { monthly: false, convexity });
}

#[test]
fn a_tolerance_lets_an_approximation_pass() {
    ArbitrageTest::new().tolerance(1e-3).assert(&Vasicek { monthly: false, convexity: |_| 1.0001 });
}

/// A flat curve beside a slope, with one shock, so that the level's drift can have no price.
struct Drifting(f64);

impl GaussianModel for Drifting {
    fn parameters(&self) -> Vec<Parameter> {
        Vasicek { monthly: false, convexity: |_| 1.0 }.parameters()
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        let slope =
            Vasicek { monthly: false, convexity: |_| 1.0 }.state_space(values, maturities)?;
        let (zero, drift) = (T::zero(), dvector![values[2], T::from(self.0)]);
        let dynamics = Sde::new(drift, DMatrix::zeros(2, 2), dmatrix![values[1]; zero])?;
        StateSpace::new(slope.loadings().clone().insert_column(1, T::one()), dynamics)?
            .with_intercept(slope.intercept().clone())
    }
}

#[test]
fn a_state_with_no_shock_may_have_no_premium() {
    assert_arbitrage_free(&Drifting(0.0));
    assert!(std::panic::catch_unwind(|| assert_arbitrage_free(&Drifting(1e-4))).is_err());
}
