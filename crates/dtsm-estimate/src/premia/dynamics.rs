//! The real-world dynamics behind a premium, and how far a sample leaves them in doubt.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Result, Var, check};
use dtsm_transition::Shocks;

use super::bias::{
    BiasCorrection, Regression, largest_root, resample, residuals, stationary_share,
};

/// Enough draws to know a standard error to a twentieth of itself.
const DRAWS: usize = 200;

/// Factors on evenly spaced dates, with the autoregression that was estimated for them.
#[derive(Clone, Debug)]
pub struct FactorHistory {
    /// About their mean, in columns.
    states: DMatrix<f64>,
    mean: DVector<f64>,
    pub(super) var: Var,
}

impl FactorHistory {
    /// From the factors, with a row for each date. If the autoregression is diagonal, each factor
    /// is taken to have been estimated on its own past alone.
    ///
    /// # Errors
    /// If the sizes disagree, a factor is not finite, or the dates are too few for a regression.
    pub fn new(factors: &DMatrix<f64>, var: Var) -> Result<Self> {
        check::count("factors", factors.ncols(), var.intercept().len())?;
        check::finite("a factor", factors)?;
        check::at_least(
            "dates for the factors' autoregression",
            factors.nrows(),
            2 * factors.ncols() + 3,
        )?;
        let mean = factors.row_mean_tr();
        Ok(Self { states: factors.transpose().map_with_location(|i, _, x| x - mean[i]), mean, var })
    }

    /// The runs of factors that were estimated together, as their first and their number.
    fn blocks(&self) -> Vec<(usize, usize)> {
        let (slope, size) = (self.var.autoregression(), self.mean.len());
        match *slope == DMatrix::from_diagonal(&slope.diagonal()) {
            true => (0..size).map(|factor| (factor, 1)).collect(),
            false => vec![(0, size)],
        }
    }

    /// The dynamics with this slope, in which the factors at their mean are expected to move by `drift`.
    fn with(&self, slope: DMatrix<f64>, drift: &DVector<f64>) -> Result<Var> {
        Var::new(drift + &self.mean - &slope * &self.mean, slope, self.var.volatility().clone())
    }

    /// The autoregression without its bias, reverting to the factors' mean, and the share of the
    /// correction that keeps it stationary.
    ///
    /// # Errors
    /// If the estimate is not stationary, or the factors do not move apart from one another.
    pub fn corrected(&self, method: BiasCorrection, seed: u64) -> Result<(Var, f64)> {
        let mut slope = self.var.autoregression().clone();
        let root = largest_root(&slope)?;
        if root >= 1.0 {
            return Err(Error::invalid_input(format!(
                "the factors are explosive, with a root of {root:.4}, so their bias cannot be corrected"
            )));
        }
        let mut least = 1.0_f64;
        for (first, size) in self.blocks() {
            let mut block = slope.view_mut((first, first), (size, size));
            let own = block.clone_owned();
            let wanted = method.apply(&own, &self.states.rows(first, size).into_owned(), seed)?;
            let share = stationary_share(&own, &wanted)?;
            block += (wanted - own) * share;
            least = least.min(share);
        }
        Ok((self.with(slope, &DVector::zeros(self.mean.len()))?, least))
    }

    /// Dynamics that scatter about `centre` as estimates from such a sample do. One that would be
    /// explosive is drawn back toward the centre.
    pub(super) fn draws(&self, centre: &Var, seed: u64) -> Result<Vec<Var>> {
        let (slope, size) = (centre.autoregression(), self.mean.len());
        let (shocks, mut source) = (residuals(slope, &self.states), Shocks::stream(seed, 1));
        let mut path = self.states.clone();
        let mut estimate = |_| {
            resample(path.as_mut_slice(), slope, &self.states, &shocks, &mut source);
            let (mut drift, mut found) = (DVector::zeros(size), DMatrix::zeros(size, size));
            for (first, count) in self.blocks() {
                let (own_drift, own) =
                    Regression::new(path.rows(first, count).into_owned().as_slice(), count)
                        .solve()?;
                drift.rows_mut(first, count).copy_from(&own_drift);
                found.view_mut((first, first), (count, count)).copy_from(&own);
            }
            Ok((drift, found))
        };
        let estimates = (0..DRAWS).map(&mut estimate).collect::<Result<Vec<_>>>()?;
        let usual_drift = estimates.iter().map(|own| &own.0).sum::<DVector<f64>>() / DRAWS as f64;
        let usual_slope = estimates.iter().map(|own| &own.1).sum::<DMatrix<f64>>() / DRAWS as f64;
        let drift = centre.intercept() + slope * &self.mean - &self.mean;
        let draw = |(own_drift, own_slope): &(DVector<f64>, DMatrix<f64>)| {
            let error = own_slope - &usual_slope;
            let share = stationary_share(slope, &(slope + &error))?;
            self.with(slope + error * share, &(&drift + own_drift - &usual_drift))
        };
        estimates.iter().map(draw).collect()
    }
}
