use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, ForwardBasis, GaussianModel, Loadings, Result, Sde};
use dtsm_curves::AffinePricing;

use super::ArbitrageFree;

/// A model in the canonical A₀(n) form of Dai and Singleton (2000), with unit shocks and no
/// risk-neutral intercept. For AFNS the risk-neutral mean reversion is upper triangular, with the
/// restrictions in Table 1 of Christensen, Diebold and Rudebusch (2007).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CanonicalForm {
    /// The canonical state's risk-neutral dynamics and short rate.
    pub pricing: AffinePricing,
    /// Its real-world dynamics.
    pub real_world: Sde,
    /// The upper triangular A that takes the canonical state z to the model's factors, x = Az.
    pub to_factors: DMatrix<f64>,
}

impl<B: ForwardBasis + Clone> ArbitrageFree<B> {
    /// The canonical form at these values of the parameters.
    ///
    /// # Errors
    /// If the values are invalid, or the volatility is singular.
    pub fn canonical_form(&self, values: &[f64]) -> Result<CanonicalForm> {
        let singular = || Error::inadmissible("the volatility is singular");
        let (parts, neutral) =
            (self.0.unpack(values)?, self.risk_neutral(values)?.ok_or_else(singular)?);
        let size = neutral.states();
        // Cholesky's factor of a matrix read backwards is an upper triangular root of it.
        let reversed = |matrix: &DMatrix<f64>| {
            DMatrix::from_fn(size, size, |i, j| matrix[(size - 1 - i, size - 1 - j)])
        };
        let root = reversed(&(&parts.volatility * parts.volatility.transpose()))
            .cholesky()
            .ok_or_else(singular)?;
        let to_factors = reversed(&root.unpack());
        let identity = DMatrix::identity(size, size);
        let inverse = to_factors.solve_upper_triangular(&identity).ok_or_else(singular)?;
        let similar = |matrix: &DMatrix<f64>| &inverse * matrix * &to_factors;
        let weights =
            (self.0.shape.loadings(parts.decays, &[0.0])? * &to_factors).row(0).transpose();
        Ok(CanonicalForm {
            pricing: AffinePricing::new(
                Sde::new(
                    DVector::zeros(size),
                    similar(neutral.mean_reversion()),
                    identity.clone(),
                )?,
                0.0,
                weights,
            )?,
            real_world: Sde::reverting_to(
                &inverse * &parts.mean,
                similar(&parts.feedback),
                identity,
            )?,
            to_factors,
        })
    }
}
