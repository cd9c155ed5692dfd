//! Maximum-likelihood factor analysis, of yields or of their slope-adjusted changes. It works on
//! the sample's mean and scatter, so a step's cost is free of the number of dates.

mod arbitrage;
mod bootstrap;
mod changes;
mod concentrated;
mod density;
mod fit;
mod fourier;
mod free_volatility;
mod hjm;
mod null_yields;
mod observations;
mod pairs;
mod principal;
mod risk;
mod smooth_curves;

use std::sync::Arc;

use dtsm_core::{Estimator, Loadings, NoiseFloor, Panel, Result};

use crate::search::{Options, search_options};
#[cfg(feature = "serde")]
use crate::summary::Summary;
use crate::usable::Usable;
pub use bootstrap::{BootstrapTest, NoArbitrageBootstrap};
pub use changes::ChangeAnalysis;
use concentrated::Structure;
pub use fit::{FactorFit, NoArbitrageTest};
pub use hjm::Discretization;
pub(crate) use observations::{FLOOR, Observations};
pub use principal::PrincipalFactors;

/// Factor analysis of yields: y = μ + Bf + ε, with a free mean and independent errors.
///
/// It uses the dates on which every maturity is observed. Each error's variance is at least 10⁻⁴
/// of its maturity's, unless another floor is set.
///
/// ```
#[doc = crate::example::example_history!()]
/// let fit = dtsm_estimate::FactorAnalysis::unrestricted(1).fit(&history)?;
/// assert!(fit.variance_explained().min() > 0.95);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FactorAnalysis {
    structure: Structure,
    options: Options,
    noise_floor: NoiseFloor,
}

impl FactorAnalysis {
    /// Free loadings on this many uncorrelated factors.
    pub fn unrestricted(factors: usize) -> Self {
        Self {
            structure: Structure::Free(factors),
            options: Options::default(),
            noise_floor: FLOOR,
        }
    }

    /// The loadings of a shape, on factors with a free covariance.
    pub fn with_shape(shape: impl Loadings) -> Self {
        Self {
            structure: Structure::Shaped(Arc::new(shape)),
            options: Options::default(),
            noise_floor: FLOOR,
        }
    }

    search_options!();

    /// Replaces the floor on each maturity's own error.
    #[must_use]
    pub fn noise_floor(self, noise_floor: NoiseFloor) -> Self {
        Self { noise_floor, ..self }
    }

    /// The shape's parameters, without the noise.
    pub fn parameters(&self) -> Vec<dtsm_core::Parameter> {
        self.structure.parameters()
    }

    /// The fit at given estimates, and its likelihood.
    #[cfg(feature = "serde")]
    pub(crate) fn at(&self, data: Observations, summary: Summary) -> Result<(FactorFit, f64)> {
        concentrated::at(data, &self.structure, summary)
    }

    /// Estimates the model.
    ///
    /// # Errors
    /// If there are too few complete dates, no more maturities than factors, or constant yields,
    /// or an option names no parameter.
    pub fn fit(&self, history: &Panel) -> Result<FactorFit> {
        self.fit_with(history, &self.options)
    }

    fn fit_with(&self, history: &Panel, options: &Options) -> Result<FactorFit> {
        let Usable { history, warnings } =
            Usable::for_levels(history)?.screened(options.outliers)?;
        let data = Observations::levels(&history, self.noise_floor)?;
        Ok(concentrated::fit(data, &self.structure, options)?.with_warnings(warnings))
    }
}

impl Estimator for FactorAnalysis {
    type Fit = FactorFit;

    fn estimate(&self, history: &Panel) -> Result<FactorFit> {
        self.fit_with(history, &self.options.without_standard_errors())
    }
}
