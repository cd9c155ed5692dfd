//! A nonlinear fit's risk: the yields' slopes at the last state.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{FactorRisk, Gaussian, Result, check};
use dtsm_numerics::linear::Span;

use super::fit::NonlinearFit;

/// The step of a central difference, as a share of the state's size.
const STEP: f64 = 3e-5;
/// The least size of a state, as a share of the largest, so that one at zero clears rounding.
const LEAST_SIZE: f64 = 0.03;
/// The share of a state's slopes that other states leave unexplained, below which it is the
/// error of the differences.
const DEPENDENT: f64 = 1e-6;

impl FactorRisk for NonlinearFit {
    fn maturities(&self) -> &[f64] {
        self.history().maturities()
    }

    /// The Jacobian of the yields at the last state.
    fn loadings(&self) -> DMatrix<f64> {
        // The model has given a state space for these maturities already. If it now refuses, a
        // hedge reports loadings that are not finite.
        let (rows, states) = (self.maturities().len(), self.last_state().len());
        self.loadings_at(self.maturities())
            .unwrap_or_else(|_| DMatrix::repeat(rows, states, f64::NAN))
    }

    fn idiosyncratic_variances(&self, horizon: f64) -> Result<DVector<f64>> {
        check::years("the horizon", horizon)?;
        Ok(self.yield_noise().map(|noise| noise * noise))
    }

    fn factor_change(&self, horizon: f64) -> Result<Gaussian> {
        let (curves, periods) = self.over(horizon, self.maturities())?;
        let mut draws = self.future_states(&curves.space, periods)?;
        let mean = draws.column_mean();
        draws.column_iter_mut().for_each(|mut draw| draw -= &mean);
        Gaussian::new(mean - self.last_state(), &draws * draws.transpose() / draws.ncols() as f64)
    }

    fn loadings_at(&self, maturities: &[f64]) -> Result<DMatrix<f64>> {
        let ((curves, _), last) = (self.over(0.0, maturities)?, self.filtered().last());
        let (state, count) = (last.mean(), last.mean().len());
        let mut shock = DMatrix::zeros(count, count);
        curves.space.write_covariance(state.as_slice(), shock.as_mut_slice());
        let variances = (shock + last.covariance()).diagonal();
        let sizes = state.zip_map(&variances, |mean, variance| (mean * mean + variance).sqrt());
        let least = if sizes.max() > 0.0 { LEAST_SIZE * sizes.max() } else { 1.0 };
        let steps = sizes.map(|size| STEP * size.max(least));
        let moved = |side: f64| {
            let entry = |i: usize, j: usize| state[i] + f64::from(i == j) * side * steps[i];
            curves.at(&DMatrix::from_fn(count, count, entry))
        };
        let rises = (moved(1.0) - moved(-1.0)).transpose();
        let slopes = rises.map_with_location(|_, j, rise| rise / (2.0 * steps[j]));
        check::no_overflow("a yield's slope", &slopes)?;
        // States that move yields alike, such as a factor and its unspanned twin, must give one
        // risk to match, and not a second that is made of rounding.
        let span = Span::new(&slopes, DEPENDENT);
        Ok(&slopes - span.residual(&slopes))
    }

    fn last_yields(&self, maturities: &[f64]) -> Result<DVector<f64>> {
        self.yields(self.last_state(), maturities)
    }

    fn converged(&self) -> bool {
        self.summary().converged
    }
}
