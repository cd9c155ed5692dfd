//! The entries of shapes and of dynamics.

use dtsm_consistency::{Family, HjmDynamics};
use dtsm_core::{ExpPoly, ForwardBasis, Parameter, Result};
use dtsm_estimate::CurveFitter;

/// The first, second and third decay, at which shapes and dynamics meet. No sum of two is a third,
/// so no verdict is a coincidence.
pub(crate) const DECAYS: [(&str, f64); 3] = [("a", 0.71), ("b", 0.13), ("c", 0.37)];

/// The value of every other parameter. No verdict depends on a volatility's size.
const VOLATILITY: f64 = 0.01;

/// The functions of a shape or a volatility, with its decays at [`DECAYS`] in their order.
pub(super) fn functions(basis: &impl ForwardBasis) -> Result<Vec<ExpPoly>> {
    let parameters = basis.basis_parameters();
    let is_decay = |parameter: &Parameter| parameter.name().starts_with("decay");
    let count = parameters.iter().filter(|parameter| is_decay(parameter)).count();
    dtsm_core::check::at_most("decays", count, DECAYS.len())?;
    let mut decays = DECAYS.iter().map(|decay| decay.1);
    let value = |parameter| if is_decay(parameter) { decays.next() } else { Some(VOLATILITY) };
    basis.basis(&parameters.iter().filter_map(value).collect::<Vec<_>>())
}

/// A shape's line in a [`Catalogue`](super::Catalogue).
///
/// In a check of consistency, the parameters named `decay…` of a shape and of the dynamics take
/// the same values, in their order.
#[derive(Clone, Debug)]
pub struct ShapeEntry {
    name: String,
    summary: String,
    fitter: CurveFitter,
    pub(super) loadings: Result<Vec<ExpPoly>>,
    is_affine: bool,
}

impl ShapeEntry {
    /// The entry for a shape.
    pub fn new(name: &str, summary: &str, shape: impl ForwardBasis) -> Self {
        let (name, summary) = (name.to_owned(), summary.to_owned());
        let loadings = functions(&shape);
        Self { name, summary, fitter: CurveFitter::new(shape), loadings, is_affine: false }
    }

    /// Declares that its curves carry the volatility effect of their dynamics.
    #[must_use]
    pub fn affine(self) -> Self {
        Self { is_affine: true, ..self }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the shape is, in a line.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// The fitter of its curves.
    pub fn fitter(&self) -> CurveFitter {
        self.fitter.clone()
    }

    pub(crate) fn loadings(&self) -> Result<Vec<ExpPoly>> {
        self.loadings.clone()
    }

    /// Its curves under these dynamics.
    pub(crate) fn family(&self, dynamics: &HjmDynamics) -> Result<Family> {
        let family = Family::new(self.loadings()?)?;
        if self.is_affine { family.with_intercept(dynamics.affine_intercept()) } else { Ok(family) }
    }
}

/// The line of some arbitrage-free dynamics in a [`Catalogue`](super::Catalogue).
#[derive(Clone, Debug)]
pub struct DynamicsEntry {
    name: String,
    summary: String,
    volatility: Result<Vec<ExpPoly>>,
}

impl DynamicsEntry {
    /// The entry for a volatility of forward rates.
    pub fn new(name: &str, summary: &str, volatility: impl ForwardBasis) -> Self {
        Self::of(name, summary, functions(&volatility))
    }

    pub(super) fn of(name: &str, summary: &str, volatility: Result<Vec<ExpPoly>>) -> Self {
        Self { name: name.to_owned(), summary: summary.to_owned(), volatility }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the dynamics are, in a line.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    pub(crate) fn dynamics(&self) -> Result<HjmDynamics> {
        HjmDynamics::new(self.volatility.clone()?)
    }
}
