//! What a factor model says of risk.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, FactorRisk, Gaussian, Result, check, interpolation_matrix};
use dtsm_numerics::normal::Scatter;

use super::fit::FactorFit;

impl FactorRisk for FactorFit {
    fn maturities(&self) -> &[f64] {
        &self.data.maturities
    }

    fn loadings(&self) -> DMatrix<f64> {
        self.factors.loadings.clone()
    }

    fn idiosyncratic_variances(&self, horizon: f64) -> Result<DVector<f64>> {
        check::years("the horizon", horizon)?;
        let periods = if self.data.are_changes { horizon / self.data.period } else { 1.0 };
        Ok(DVector::from_row_slice(&self.noise).map(|noise| noise * noise * periods))
    }

    fn factor_change(&self, horizon: f64) -> Result<Gaussian> {
        check::years("the horizon", horizon)?;
        let periods = horizon / self.data.period;
        if self.data.are_changes {
            return Gaussian::new(
                self.score_weights() * &self.mean * periods,
                &self.factors.covariance * periods,
            );
        }
        // A model of levels is silent on dynamics, so its scores are taken to be a random walk.
        let scores = self.scores();
        let (moves, spans) =
            (scores.rows_range(1..) - scores.rows_range(..scores.nrows() - 1), self.data.spans());
        let steps = Scatter::new(moves.map_with_location(|t, _, size| size / spans[t].sqrt()));
        Gaussian::new(
            DVector::zeros(scores.ncols()),
            steps.root.tr_mul(&steps.root) * (periods / steps.count as f64),
        )
    }

    fn loadings_at(&self, maturities: &[f64]) -> Result<DMatrix<f64>> {
        check::maturities(maturities)?;
        match &self.factors.shape {
            Some((shape, values)) => shape.at(values, maturities),
            None => {
                Ok(interpolation_matrix(&self.data.maturities, maturities)?
                    * &self.factors.loadings)
            }
        }
    }

    fn last_yields(&self, maturities: &[f64]) -> Result<DVector<f64>> {
        if self.data.are_changes || self.factors.shape.is_none() {
            return Err(Error::invalid_input(
                "a model of changes, or of free loadings, gives no yields beyond its own maturities",
            ));
        }
        let scores = self.scores();
        let factors =
            self.score_weights() * &self.mean + scores.row(scores.nrows() - 1).transpose();
        Ok(self.loadings_at(maturities)? * factors)
    }

    fn converged(&self) -> bool {
        self.summary.converged
    }
}
