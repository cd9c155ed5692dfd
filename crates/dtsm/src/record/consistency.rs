use dtsm_consistency::{ConsistentFamily, Violation, check_exact};
use dtsm_core::{ExpPoly, Result};

use crate::catalogue::{DECAYS, DynamicsEntry, ShapeEntry};

/// Whether a shape is consistent with some dynamics. Functions are of forward rates, with the
/// decays written a, b and c.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct CheckRecord {
    /// Whether the curve stays in the shape.
    pub consistent: bool,
    /// The functions that it lacks, each once.
    pub missing: Vec<String>,
    /// The conditions that fail.
    pub violations: Vec<ViolationRecord>,
}

/// A condition of consistency that fails.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct ViolationRecord {
    /// The condition.
    pub condition: String,
    /// The functions that would meet it.
    pub missing: Vec<String>,
}

/// The smallest family of curves that is consistent with some dynamics.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct FamilyRecord {
    /// The number of its loadings.
    pub dimension: usize,
    /// How many of them shocks reach; those come first.
    pub stochastic: usize,
    /// The forward loadings, with the decays written a, b and c.
    pub basis: Vec<String>,
}

fn formulas(functions: &[ExpPoly]) -> Vec<String> {
    functions.iter().map(|function| function.formula(&DECAYS)).collect()
}

impl CheckRecord {
    /// Checks a shape against dynamics, exactly.
    ///
    /// # Errors
    /// If either has more than three decays, or is not defined at the shared ones.
    pub fn new(shape: &ShapeEntry, dynamics: &DynamicsEntry) -> Result<Self> {
        let dynamics = dynamics.dynamics()?;
        let verdict = check_exact(&shape.family(&dynamics)?, &dynamics)?;
        let violation = |of: &Violation| ViolationRecord {
            condition: of.condition.to_string(),
            missing: formulas(&of.missing),
        };
        Ok(Self {
            consistent: verdict.is_consistent(),
            missing: formulas(&verdict.missing()),
            violations: verdict.violations().iter().map(violation).collect(),
        })
    }
}

impl FamilyRecord {
    /// Derives the family, which must also contain any given shape.
    ///
    /// # Errors
    /// As for [`CheckRecord::new`], or if the family is too large.
    pub fn new(dynamics: &DynamicsEntry, containing: Option<&ShapeEntry>) -> Result<Self> {
        let family = ConsistentFamily::derive(
            dynamics.dynamics()?.forward_volatility(),
            &containing.map_or(Ok(Vec::new()), ShapeEntry::loadings)?,
        )?;
        let basis = formulas(family.basis());
        Ok(Self { dimension: basis.len(), stochastic: family.stochastic_states(), basis })
    }
}
