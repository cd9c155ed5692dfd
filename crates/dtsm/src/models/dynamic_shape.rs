use dtsm_core::{GaussianModel, Loadings, Panel, Parameter, Result, Scalar, StateSpace, Var};
use dtsm_curves::{GeneralizedNelsonSiegel, NelsonSiegel, Svensson};

use super::factors::{Factors, Time};

/// The dynamic Nelson-Siegel model (Diebold and Li, 2006).
pub type Dns = DynamicShape<NelsonSiegel>;
/// The dynamic Svensson model (Christensen, Diebold and Rudebusch, 2008).
pub type Dnss = DynamicShape<Svensson>;
/// The dynamic generalized Nelson-Siegel model (Christensen, Diebold and Rudebusch, 2008).
pub type Dgns = DynamicShape<GeneralizedNelsonSiegel>;

/// Any shape whose coefficients follow a stationary autoregression from one period to the next.
/// It is not free of arbitrage.
///
/// Its parameters are the shape's, then `volatility_i`, `mean_i` and `autoregression_i` for each
/// factor. With correlated factors, `volatility_i_j` below the diagonal and `autoregression_i_j`
/// off it follow their own diagonals.
///
/// ```
/// use dtsm::prelude::*;
///
/// let fit = Dns::new().fit(&dtsm::simulated_sample()?.monthly())?;
/// println!("{:?}", fit.forecast(12)?.intervals(0.9)?);
/// # Ok::<(), dtsm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct DynamicShape<L>(Factors<L>);

impl<L: Loadings + Clone + Default> DynamicShape<L> {
    /// The model with independent factors, and its decays in descending order.
    pub fn new() -> Self {
        Self(Factors::new(L::default(), Time::Discrete, true))
    }
}

impl<L: Loadings + Clone + Default> Default for DynamicShape<L> {
    fn default() -> Self {
        Self::new()
    }
}

impl<L: Loadings + Clone> DynamicShape<L> {
    /// The model of any shape, with independent factors.
    pub fn of(shape: L) -> Self {
        Self(Factors::new(shape, Time::Discrete, false))
    }

    /// Lets the factors' shocks be correlated, and each factor predict the others.
    #[must_use]
    pub fn correlated(self, correlated: bool) -> Self {
        Self(Factors { correlated, ..self.0 })
    }
}

impl<L: Loadings + Clone> GaussianModel for DynamicShape<L> {
    fn parameters(&self) -> Vec<Parameter> {
        self.0.parameters()
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        let parts = self.0.unpack(values)?;
        StateSpace::new(
            self.0.shape.loadings(parts.decays, maturities)?,
            Var::reverting_to(parts.mean, parts.feedback, parts.volatility)?,
        )?
        .at_maturities(maturities)
    }

    fn starts(&self, history: &Panel) -> Result<Vec<Vec<f64>>> {
        self.0.starts(history)
    }

    fn constrain<T: Scalar>(&self, coordinates: &[T]) -> Result<Vec<T>> {
        self.0.constrain(coordinates)
    }

    fn unconstrain(&self, values: &[f64]) -> Result<Vec<f64>> {
        self.0.unconstrain(values)
    }
}
