//! From what a strategy wants to the hedge that the problem's constraints allow.

use dtsm_core::Result;
use dtsm_core::nalgebra::DVector;

#[cfg(feature = "constraints")]
use crate::convex::solve as convex;
use crate::exposures::{Exposures, Risk};
use crate::hedge::{Hedge, HedgeWarning};
use crate::least_squares::least_risk;
use crate::problem::HedgeProblem;
use crate::selection;

/// The yearly volatility of yields that a rule with no measure of risk is taken to fear.
const TYPICAL_VOLATILITY: f64 = 0.01;

impl Hedge {
    /// The hedge nearest to these weights that is worth as much and obeys the problem's
    /// [`Constraints`](crate::Constraints). Distance is the error that the difference would
    /// cause if each yield moved on its own by 1% a year.
    ///
    /// # Errors
    /// If there is not one finite weight for each instrument, or the constraints cannot be met.
    pub fn nearest(problem: &HedgeProblem, weights: &[f64]) -> Result<Self> {
        problem.check_weights(weights)?;
        Self::nearest_keeping(problem, &DVector::from_row_slice(weights), &problem.value_match())
    }

    /// The nearest that also has the same exposures of the `kept` kind.
    pub(crate) fn nearest_keeping(
        problem: &HedgeProblem,
        weights: &DVector<f64>,
        kept: &Exposures,
    ) -> Result<Self> {
        if problem.allows(weights) {
            return Self::from_weights(problem, weights.as_slice());
        }
        let distance = typical_moves(problem)?.tracking(weights);
        Self::from_weights(
            problem,
            constrained(problem, &distance.into(), &kept.tracking(weights))?.as_slice(),
        )
    }

    /// The allowed hedge with the least `risk`, in returns over the horizon, among those that
    /// leave none of the `matched` exposures.
    pub(crate) fn minimising(
        problem: &HedgeProblem,
        risk: &Risk,
        matched: &Exposures,
    ) -> Result<Self> {
        let free = least_risk(risk, matched)?;
        if !problem.allows(&free.weights) {
            return Self::from_weights(problem, constrained(problem, risk, matched)?.as_slice());
        }
        Ok(Self::from_weights(problem, free.weights.as_slice())?.warning_of(free.independence))
    }

    /// Warns if the system behind the weights was this nearly dependent.
    pub(crate) fn warning_of(mut self, independence: f64) -> Self {
        if independence < 1e-5 && !self.warnings.contains(&HedgeWarning::NearlySingular) {
            self.warnings.push(HedgeWarning::NearlySingular);
        }
        self
    }
}

/// The returns over the horizon if each yield moves alone, by a typical amount.
pub(crate) fn typical_moves(problem: &HedgeProblem) -> Result<Exposures> {
    let durations = problem.key_rate_exposures(problem.curve().maturities())?;
    Ok(durations.scaled(TYPICAL_VOLATILITY * problem.horizon().sqrt()))
}

/// The weights with the least risk, where some constraint is known to bind.
fn constrained(problem: &HedgeProblem, risk: &Risk, matched: &Exposures) -> Result<DVector<f64>> {
    let allowed = |problem: &HedgeProblem, risk: &Risk, matched: &Exposures| {
        let free = least_risk(risk, matched)?.weights;
        if problem.allows(&free) { Ok(free) } else { convex(problem, risk, matched) }
    };
    match problem.constraints.most_positions() {
        Some(most) => selection::solve(problem, risk, matched, most, allowed),
        None => convex(problem, risk, matched),
    }
}

#[cfg(not(feature = "constraints"))]
fn convex(_: &HedgeProblem, _: &Risk, _: &Exposures) -> Result<DVector<f64>> {
    Err(dtsm_core::Error::invalid_input(
        "a constraint binds, which needs the `constraints` feature",
    ))
}
