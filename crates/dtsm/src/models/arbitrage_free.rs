use dtsm_consistency::{Family, HjmDynamics, Verdict, check_exact};
use dtsm_core::nalgebra::DVector;
use dtsm_core::{
    Error, ForwardBasis, GaussianModel, Loadings, Panel, Parameter, Result, Scalar, Sde, StateSpace,
};
use dtsm_curves::{GeneralizedNelsonSiegel, NelsonSiegel, yield_adjustment};

use super::factors::{Factors, Time};

/// The arbitrage-free Nelson-Siegel model (Christensen, Diebold and Rudebusch, 2007).
pub type Afns = ArbitrageFree<NelsonSiegel>;
/// The arbitrage-free generalized Nelson-Siegel model (Christensen, Diebold and Rudebusch, 2008).
pub type Afgns = ArbitrageFree<GeneralizedNelsonSiegel>;

/// A shape whose coefficients follow a stationary diffusion, with the yield adjustment that rules
/// out arbitrage. The shape must hold the derivative of each of its forward loadings.
///
/// Its parameters are the shape's, then `volatility_i`, `mean_i` and `mean_reversion_i` for each
/// factor, in the real world. With correlated factors, `volatility_i_j` below the diagonal and
/// `mean_reversion_i_j` off it follow their own diagonals.
///
/// ```
/// use dtsm::prelude::*;
///
/// let fit = Afns::new().fit(&dtsm::simulated_sample()?.monthly())?;
/// println!("{:?}", fit.term_structure().decompose(fit.last_state()?, &[10.0])?.term_premium);
/// # Ok::<(), dtsm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct ArbitrageFree<B>(pub(super) Factors<B>);

impl<B: ForwardBasis + Clone + Default> ArbitrageFree<B> {
    /// The model with independent factors, and its decays in descending order.
    pub fn new() -> Self {
        Self(Factors::new(B::default(), Time::Continuous, true))
    }
}

impl<B: ForwardBasis + Clone + Default> Default for ArbitrageFree<B> {
    fn default() -> Self {
        Self::new()
    }
}

impl<B: ForwardBasis + Clone> ArbitrageFree<B> {
    /// The model of any shape, with independent factors.
    pub fn of(shape: B) -> Self {
        Self(Factors::new(shape, Time::Continuous, false))
    }

    /// Lets the factors' shocks be correlated, and each factor predict the others.
    #[must_use]
    pub fn correlated(self, correlated: bool) -> Self {
        Self(Factors { correlated, ..self.0 })
    }

    /// The dynamics under which the shape's curves roll down into one another, with no shock.
    fn rolling(&self, decays: &[f64]) -> Result<Sde> {
        match check_exact(&Family::of(&self.0.shape, decays)?, &HjmDynamics::new(Vec::new())?)? {
            Verdict::Consistent(witness) => Ok(witness),
            verdict => Err(Error::invalid_input(format!(
                "no yield adjustment frees this shape of arbitrage: it is {verdict}"
            ))),
        }
    }
}

impl<B: ForwardBasis + Clone> GaussianModel for ArbitrageFree<B> {
    fn parameters(&self) -> Vec<Parameter> {
        self.0.parameters()
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        let (shape, parts) = (&self.0.shape, self.0.unpack(values)?);
        let adjustment = yield_adjustment(shape, parts.decays, &parts.volatility, maturities)?;
        StateSpace::new(
            shape.loadings(parts.decays, maturities)?,
            Sde::reverting_to(parts.mean, parts.feedback, parts.volatility)?,
        )?
        .with_intercept(adjustment)?
        .at_maturities(maturities)
    }

    fn risk_neutral(&self, values: &[f64]) -> Result<Option<Sde>> {
        let parts = self.0.unpack(values)?;
        let reversion = self.rolling(parts.decays)?.mean_reversion().clone();
        Sde::new(DVector::zeros(parts.mean.len()), reversion, parts.volatility).map(Some)
    }

    fn starts(&self, history: &Panel) -> Result<Vec<Vec<f64>>> {
        let starts = self.0.starts(history)?;
        starts.first().map(|start| self.risk_neutral(start)).transpose()?;
        Ok(starts)
    }

    fn constrain<T: Scalar>(&self, coordinates: &[T]) -> Result<Vec<T>> {
        self.0.constrain(coordinates)
    }

    fn unconstrain(&self, values: &[f64]) -> Result<Vec<f64>> {
        self.0.unconstrain(values)
    }
}
