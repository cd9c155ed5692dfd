use std::fmt;

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{ExpPoly, Result, Sde};

use crate::dynamics::convexity;
use crate::echelon::{Echelon, Reduced};
use crate::{Family, HjmDynamics};

/// A part of a curve's movement that a family must span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Condition {
    /// The response to each shock.
    Volatility,
    /// The drift that the volatility gives rise to, net of the slope of any fixed intercept.
    Convexity,
    /// The carry and roll-down of each loading.
    SlopeAdjustment,
    /// The drift as a whole: a given one, or in a numerical check.
    Drift,
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Volatility => "volatility",
            Self::Convexity => "convexity",
            Self::SlopeAdjustment => "slope adjustment",
            Self::Drift => "drift",
        })
    }
}

/// A condition that fails, with the functions whose addition would meet it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Violation {
    /// The condition.
    pub condition: Condition,
    /// The forward loadings that the family lacks.
    pub missing: Vec<ExpPoly>,
}

/// The result of [`check_exact`].
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Verdict {
    /// The curve stays in the family, and its state follows this witness.
    Consistent(Sde),
    /// The curve leaves the family, for these reasons.
    Inconsistent(Vec<Violation>),
}

impl Verdict {
    /// Whether the curve stays in the family.
    pub fn is_consistent(&self) -> bool {
        matches!(self, Self::Consistent(_))
    }

    /// The conditions that fail.
    pub fn violations(&self) -> &[Violation] {
        match self {
            Self::Consistent(_) => &[],
            Self::Inconsistent(violations) => violations,
        }
    }

    /// The functions that any condition lacks, each once.
    pub fn missing(&self) -> Vec<ExpPoly> {
        distinct(self.violations().iter().flat_map(|violation| violation.missing.iter().cloned()))
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_consistent() { "consistent" } else { "not consistent" })?;
        self.violations().iter().try_for_each(|Violation { condition, missing }| {
            write!(
                f,
                "; the {condition} needs {}",
                missing.iter().map(ExpPoly::to_string).collect::<Vec<_>>().join(", ")
            )
        })
    }
}

fn distinct(functions: impl Iterator<Item = ExpPoly>) -> Vec<ExpPoly> {
    functions
        .sum::<ExpPoly>()
        .terms()
        .iter()
        .map(|term| ExpPoly::term(1.0, term.power, term.decay))
        .collect()
}

/// Decides whether dynamics keep a curve in a family, by algebra: Corollaries 2 and A.7.1 of
/// Borup, Christensen and Hansen (2023).
///
/// In forward rates, the family must span each volatility σ and, without arbitrage, each
/// loading's derivative and the convexity σ·∫σ plus the intercept's derivative.
///
/// ```
/// use dtsm_consistency::{Family, HjmDynamics, check_exact};
/// use dtsm_core::ExpPoly;
///
/// let (flat, ho_lee) = (vec![ExpPoly::constant(1.0)], vec![ExpPoly::constant(0.01)]);
/// assert!(!check_exact(&Family::new(flat)?, &HjmDynamics::new(ho_lee)?)?.is_consistent());
/// # Ok::<(), dtsm_core::Error>(())
/// ```
///
/// # Errors
/// If a coefficient overflows.
pub fn check_exact(family: &Family, dynamics: &HjmDynamics) -> Result<Verdict> {
    let span = Echelon::new(family.basis())?;
    let volatility: Vec<Reduced> =
        dynamics.volatility.iter().map(|shock| span.reduce([shock])).collect();
    let (drift, slopes) = match &dynamics.drift {
        Some(drift) => ((Condition::Drift, span.reduce([drift])), Vec::new()),
        None => {
            let parts = [convexity(&dynamics.volatility), family.intercept().derivative()];
            parts.iter().flat_map(ExpPoly::terms).try_for_each(|term| {
                dtsm_core::check::no_overflow("the convexity", [&term.coefficient, &term.decay])
            })?;
            let slopes = family.basis().iter().map(|loading| span.reduce([&loading.derivative()]));
            ((Condition::Convexity, span.reduce(&parts)), slopes.collect())
        }
    };

    let conditions = [
        (Condition::Volatility, &volatility[..]),
        (drift.0, std::slice::from_ref(&drift.1)),
        (Condition::SlopeAdjustment, &slopes),
    ];
    let violation = |(condition, parts): (Condition, &[Reduced])| {
        let missing = distinct(parts.iter().flat_map(Reduced::missing));
        (!missing.is_empty()).then_some(Violation { condition, missing })
    };
    let violations: Vec<Violation> = conditions.into_iter().filter_map(violation).collect();
    if !violations.is_empty() {
        return Ok(Verdict::Inconsistent(violations));
    }
    let states = family.basis().len();
    let volatility =
        DMatrix::from_fn(states, volatility.len(), |i, shock| volatility[shock].coefficients[i]);
    let reversion = DMatrix::from_fn(states, states, |i, j| {
        slopes.get(j).map_or(0.0, |slope| 0.0 - slope.coefficients[i])
    });
    let mut intercept = drift.1.coefficients;
    if dynamics.drift.is_none() {
        intercept +=
            &volatility * dtsm_core::nalgebra::DVector::from_row_slice(&dynamics.prices_of_risk);
    }
    Ok(Verdict::Consistent(Sde::new(intercept, reversion, volatility)?))
}
