//! Property tests of consistency, for a model of your own.
//!
//! Every strategy draws round numbers, so that a failure shrinks to a case that one can read.
//! [`proptest`](mod@proptest) and its [`prelude`] are here too, so a test needs no other dependency.

mod arbitrage;
mod model;
mod runner;

use dtsm_core::{ExpPoly, ForwardBasis, Parameter};
use proptest::collection::{SizeRange, btree_set, vec};
use proptest::prelude::*;
pub use proptest::{self, prelude};

use crate::{CurveShape, Dtsm, Family, HjmDynamics, NumericalCheck, Outcome, check_exact};
pub use model::{ArbitrageTest, assert_arbitrage_free};
use runner::{assert_for_all, named};

/// A decay from 0.1 to 3, in tenths, so that two are often equal or multiples of one another.
pub fn decay() -> impl Strategy<Value = f64> + Clone {
    (1..=30).prop_map(|tenths| f64::from(tenths) / 10.0)
}

/// One shock's forward-rate volatility: one or two terms of degree zero or one, which may not
/// decay at all, with coefficients up to 2%.
pub fn volatility() -> impl Strategy<Value = ExpPoly> + Clone {
    let decay = prop_oneof![1 => Just(0.0), 4 => decay()];
    let term = (1..=20, 0..=1_u32, decay)
        .prop_map(|(size, power, decay)| ExpPoly::term(f64::from(size) / 1e3, power, decay));
    vec(term, 1..=2).prop_map(|terms| terms.into_iter().sum())
}

/// A state of this size, with entries from −10% to 10%.
pub fn state(size: usize) -> impl Strategy<Value = Vec<f64>> + Clone {
    vec((-100..=100).prop_map(|size| f64::from(size) / 1e3), size)
}

/// Ascending maturities, in quarters of a year up to 100 years.
pub fn maturity_grid(size: impl Into<SizeRange>) -> impl Strategy<Value = Vec<f64>> + Clone {
    // Squares put as many points at the short end as a curve has features there.
    let maturity = (1..=400_i32).prop_map(|index| (index * index + 399) / 400);
    btree_set(maturity, size)
        .prop_map(|quarters| quarters.into_iter().map(|count| f64::from(count) / 4.0).collect())
}

/// A value for each parameter, within its range: a tenth to three times its first start, or
/// from −0.1 to 0.1 if that is zero.
pub fn values(parameters: &[Parameter]) -> impl Strategy<Value = Vec<f64>> + use<> {
    let value = |parameter: &Parameter| {
        let start = Parameter::start_grid(std::slice::from_ref(parameter))
            .first()
            .map_or(0.0, |start| start[0]);
        let (lower, upper) = (parameter.lower(), parameter.upper());
        let unbounded = match start {
            0.0 => (-100..=100).prop_map(|size| f64::from(size) / 1e3).boxed(),
            _ => (1..=30)
                .prop_map(move |tenths| (start * f64::from(tenths) * 1e11).round() / 1e12)
                .boxed(),
        };
        unbounded.prop_map(move |value| value.max(lower).min(upper))
    };
    parameters.iter().map(value).collect::<Vec<_>>()
}

/// Asserts that a shape is consistent with the arbitrage-free dynamics of a volatility, exactly,
/// at 256 seeded values of their parameters. Parameters of the same name take the same value.
///
/// # Panics
/// With the simplest values at which it is not, and the functions that the shape lacks.
#[track_caller]
pub fn assert_consistent(shape: &impl ForwardBasis, volatility: &impl ForwardBasis) {
    let (own, mut all) = (volatility.basis_parameters(), shape.basis_parameters());
    let shape_parameters = all.len();
    all.extend(
        own.iter()
            .filter(|parameter| all.iter().all(|known| known.name() != parameter.name()))
            .cloned()
            .collect::<Vec<_>>(),
    );
    assert_for_all(
        values(&all),
        |values| named(&all, values),
        |values| {
            let value = |parameter: &Parameter| {
                all.iter()
                    .position(|known| known.name() == parameter.name())
                    .map(|index| values[index])
            };
            // Where decays coincide, the loadings are dependent and there is no family to test.
            let family = Family::of(shape, &values[..shape_parameters])
                .map_err(|error| TestCaseError::reject(error.to_string()))?;
            let verdict = check_exact(
                &family,
                &HjmDynamics::of(volatility, &own.iter().filter_map(value).collect::<Vec<_>>())?,
            )?;
            if verdict.is_consistent() {
                Ok(())
            } else {
                Err(TestCaseError::fail(verdict.to_string()))
            }
        },
    );
}

/// Asserts that any shape is consistent with any dynamics, by the default [`NumericalCheck`], at
/// 256 seeded states at which that can decide.
///
/// ```
/// use dtsm_consistency::{Family, HjmDynamics, testing::assert_consistent_at};
/// use dtsm_core::ExpPoly;
///
/// let (slope, convexity) = (ExpPoly::exponential(0.5), ExpPoly::exponential(1.0));
/// let dynamics = HjmDynamics::new(vec![slope.clone() * 0.01])?;
/// let states = proptest::collection::vec(-0.1..0.1, 2);
/// assert_consistent_at(&Family::new(vec![slope, convexity])?, &dynamics, states);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
///
/// # Panics
/// With the simplest state at which it is not, or if the check can seldom decide.
#[track_caller]
pub fn assert_consistent_at(
    shape: &impl CurveShape,
    dynamics: &impl Dtsm,
    states: impl Strategy<Value = Vec<f64>>,
) {
    assert_consistent_with(&NumericalCheck::default(), shape, dynamics, states);
}

/// As [`assert_consistent_at`], by a check with a tolerance or a grid of your own.
///
/// # Panics
/// With the simplest state at which the shape is not consistent, or if the check can seldom decide.
#[track_caller]
pub fn assert_consistent_with(
    check: &NumericalCheck,
    shape: &impl CurveShape,
    dynamics: &impl Dtsm,
    states: impl Strategy<Value = Vec<f64>>,
) {
    assert_for_all(
        states,
        |state| format!("the state {state:?}"),
        |state| {
            let report = check.run(shape, dynamics, &[state])?;
            match report.outcome {
                Outcome::Consistent => Ok(()),
                Outcome::Undecided => Err(TestCaseError::reject("the check is undecided")),
                Outcome::Inconsistent => Err(TestCaseError::fail(report.to_string())),
            }
        },
    );
}
