//! The property test of a whole Gaussian model.

use std::cell::RefCell;

use dtsm_core::{Dynamics, ErrorKind, Frequency, GaussianModel, Parameter, check};
use proptest::prelude::*;
use proptest::sample::select;

use super::arbitrage::judge;
use super::runner::{assert_for_all, named};
use crate::residual::Outcome;

/// How far from its start a parameter is drawn, as a factor, where it has no bound of its own.
const REACH: f64 = 100.0;
/// The size of a parameter that starts at zero.
const TYPICAL_SIZE: f64 = 0.01;
const FREQUENCIES: [Frequency; 5] = [
    Frequency::Monthly,
    Frequency::Quarterly,
    Frequency::Yearly,
    Frequency::Weekly,
    Frequency::Daily,
];

/// Asserts that a model is free of arbitrage, by the default [`ArbitrageTest`].
///
/// # Panics
/// As for [`ArbitrageTest::assert`].
#[track_caller]
pub fn assert_arbitrage_free(model: &impl GaussianModel) {
    ArbitrageTest::new().assert(model);
}

/// Tests a model's [`state_space`](GaussianModel::state_space) for arbitrage, intercept included,
/// at 256 seeded values of its parameters at which the test can decide.
///
/// Some prices of risk, affine in the state, must explain the expected excess return of every
/// bond up to 30 years. Values are round numbers over each parameter's range, or up to a hundred
/// times its start where it has no bound.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ArbitrageTest {
    period: Option<f64>,
    tolerance: Option<f64>,
}

impl ArbitrageTest {
    /// A test to rounding.
    pub fn new() -> Self {
        Self::default()
    }

    /// The years in one period of a model in discrete time, which is free of arbitrage at one
    /// period at most. By default it may be a day, a week, a month, a quarter or a year.
    #[must_use]
    pub fn period(self, years: f64) -> Self {
        Self { period: Some(years), ..self }
    }

    /// Accepts residuals up to this share of a condition's terms, in place of rounding. This suits
    /// a model whose loadings are approximate.
    #[must_use]
    pub fn tolerance(self, share: f64) -> Self {
        Self { tolerance: Some(share), ..self }
    }

    /// Runs the test.
    ///
    /// # Panics
    /// With the simplest values at which the model allows arbitrage or gives an error other than
    /// inadmissible; if the test can seldom decide; or if a setting is not positive and finite.
    #[track_caller]
    pub fn assert(&self, model: &impl GaussianModel) {
        for (what, setting) in [("the period", self.period), ("the tolerance", self.tolerance)] {
            if let Some(Err(error)) = setting.map(|value| check::positive(what, value)) {
                panic!("{error}");
            }
        }
        let parameters = model.parameters();
        let periods = RefCell::new(match self.period {
            Some(period) => vec![period],
            None => FREQUENCIES.iter().filter_map(|frequency| frequency.period()).collect(),
        });
        assert_for_all(
            parameters.iter().map(|parameter| select(round_values(parameter))).collect::<Vec<_>>(),
            |drawn| named(&parameters, &admissible(model, drawn)),
            |drawn| self.test(model, &admissible(model, &drawn), &mut periods.borrow_mut()),
        );
    }

    /// Tests one case. The first period that passes is the only one left for later cases.
    fn test(
        &self,
        model: &impl GaussianModel,
        values: &[f64],
        periods: &mut Vec<f64>,
    ) -> Result<(), TestCaseError> {
        let at = |period: Option<f64>| {
            let finding = judge(model, values, period, self.tolerance).map_err(unusable)?;
            let period = period.map(|years| format!(" at a period of {years:.4} years"));
            match finding.outcome {
                Outcome::Consistent => Ok(()),
                Outcome::Undecided => Err(TestCaseError::reject("the test is undecided")),
                Outcome::Inconsistent => Err(TestCaseError::fail(format!(
                    "the model allows arbitrage{}: {finding}",
                    period.unwrap_or_default()
                ))),
            }
        };
        let space = model.state_space(values, &[1.0]).map_err(unusable)?;
        if matches!(space.dynamics(), Dynamics::Continuous(_)) {
            return at(None);
        }
        let mut errors = Vec::new();
        for period in periods.clone() {
            let Err(error) = at(Some(period)) else {
                *periods = vec![period];
                return Ok(());
            };
            errors.push(error);
        }
        let undecided = errors.iter().position(|error| matches!(error, TestCaseError::Reject(_)));
        Err(match errors.swap_remove(undecided.unwrap_or(0)) {
            TestCaseError::Fail(reason) if periods.len() > 1 => {
                TestCaseError::fail(format!("{reason}, and no other usual period passes"))
            }
            error => error,
        })
    }
}

fn unusable(error: dtsm_core::Error) -> TestCaseError {
    match error.kind() {
        ErrorKind::Inadmissible | ErrorKind::Numerical => TestCaseError::reject(error.to_string()),
        _ => TestCaseError::fail(error.to_string()),
    }
}

/// The values drawn or, if the model refuses them, those that they give as a search's coordinates.
fn admissible(model: &impl GaussianModel, drawn: &[f64]) -> Vec<f64> {
    let refused = model.state_space(drawn, &[1.0]).is_err();
    refused.then(|| model.constrain(drawn).ok()).flatten().unwrap_or_else(|| drawn.to_vec())
}

/// The round numbers in a parameter's range, nearest its start first, as a failure shrinks.
fn round_values(parameter: &Parameter) -> Vec<f64> {
    let (lower, upper) = (parameter.lower(), parameter.upper());
    let starts = Parameter::start_grid(std::slice::from_ref(parameter));
    let start = starts.first().map_or(0.0_f64.max(lower).min(upper), |start| start[0]);
    // Two digits are enough to read.
    let start = format!("{start:.1e}").parse().unwrap_or(start).max(lower).min(upper);
    let size = if start == 0.0 { TYPICAL_SIZE } else { start.abs() };
    // The bounds that every positive parameter has say nothing of this one.
    let any = Parameter::positive("");
    let own = |bound: &f64| any.lower() < *bound && *bound < any.upper();
    let bounds = || [lower.abs(), upper.abs()].into_iter().filter(own);
    let sizes = bounds().fold(size / REACH, f64::min)..=bounds().fold(size * REACH, f64::max);
    let mut values: Vec<f64> = (-12..12)
        .flat_map(|power: i32| {
            let scale = 10_f64.powi(power.abs());
            [1.0, 2.0, 3.0, 5.0, 7.0]
                .map(|digit| if power < 0 { digit / scale } else { digit * scale })
        })
        .filter(|value| sizes.contains(value))
        .flat_map(|value| [value, -value])
        .filter(|value| (lower..=upper).contains(value) && *value != start)
        .collect();
    let distance = |value: &f64| (value.abs() / size).ln().abs();
    values.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    values.insert(0, start);
    values
}
