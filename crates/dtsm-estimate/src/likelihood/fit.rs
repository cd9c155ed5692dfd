use std::fmt;
use std::sync::{Arc, OnceLock};

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Dynamics, FactorRisk, Gaussian, Panel, Result, StateSpace, TimeSteps, check};
use dtsm_transition::Transition;

use super::model::AnyModel;
use crate::kalman::{KalmanFilter, StatePath};
use crate::summary::{Summary, write_errors};

/// An estimated Gaussian model, with the history on which it was estimated. It prints as a
/// table of estimates and errors.
#[derive(Clone, Debug)]
pub struct Fit {
    model: Arc<dyn AnyModel>,
    values: Vec<f64>,
    history: Panel,
    filter: KalmanFilter,
    summary: Summary,
    filtered: OnceLock<Result<StatePath>>,
}

/// A curve split by the kind of state behind it. The two parts add up to its yields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurveParts {
    /// The part that the stochastic states explain.
    pub stochastic: DVector<f64>,
    /// The intercept, and the part that the deterministic states explain.
    pub deterministic: DVector<f64>,
}

impl Fit {
    pub(super) fn new(
        model: Arc<dyn AnyModel>,
        history: Panel,
        time_steps: TimeSteps,
        summary: Summary,
    ) -> Result<Self> {
        let mut values = summary.values();
        let noise = values.split_off(values.len() - history.maturities().len());
        let space = model.state_space(&values, history.maturities())?;
        let filter = KalmanFilter::new(space, &noise)?.time_steps(time_steps);
        Ok(Self { model, values, history, filter, summary, filtered: OnceLock::new() })
    }

    /// The estimates, their standard errors and the likelihood.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The values of the model's own parameters, in its order.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The history.
    pub fn history(&self) -> &Panel {
        &self.history
    }

    /// The estimated state space and noise, as a filter for this history or another.
    pub fn kalman_filter(&self) -> &KalmanFilter {
        &self.filter
    }

    /// The estimated state space at any maturities.
    ///
    /// # Errors
    /// If there is no maturity, or one is negative or not finite.
    pub fn state_space_at(&self, maturities: &[f64]) -> Result<StateSpace> {
        check::at_least("maturities", maturities.len(), 1)?;
        check::maturities(maturities)?;
        self.model.state_space(&self.values, maturities)
    }

    /// The states on each date, given the yields up to it.
    ///
    /// # Errors
    /// If the filter overflows.
    pub fn filtered(&self) -> Result<&StatePath> {
        self.filtered
            .get_or_init(|| self.filter.filter(&self.history))
            .as_ref()
            .map_err(Clone::clone)
    }

    /// The states on each date, given the whole history.
    ///
    /// # Errors
    /// If the smoother overflows.
    pub fn smoothed(&self) -> Result<StatePath> {
        self.filter.smooth(&self.history)
    }

    /// The model's yields at the filtered states, on every date and maturity of the history.
    ///
    /// # Errors
    /// If the filter overflows.
    pub fn fitted(&self) -> Result<Panel> {
        let space = self.filter.state_space();
        let mut yields = self.filtered()?.means() * space.loadings().transpose();
        yields
            .column_iter_mut()
            .zip(space.intercept())
            .for_each(|(mut column, &a)| column.add_scalar_mut(a));
        Panel::new(self.history.dates(), self.history.maturities(), &yields)
    }

    /// The root mean squared error of the [`fitted`](Self::fitted) yields at each maturity.
    ///
    /// # Errors
    /// If the filter overflows.
    pub fn rmse(&self) -> Result<Vec<f64>> {
        let fitted = self.fitted()?;
        let rmse = |maturity| {
            let pairs = self.history.column(maturity).zip(fitted.column(maturity));
            let squares: Vec<f64> =
                pairs.filter_map(|(seen, fitted)| Some((seen? - fitted?).powi(2))).collect();
            (squares.iter().sum::<f64>() / squares.len().max(1) as f64).sqrt()
        };
        Ok((0..self.history.maturities().len()).map(rmse).collect())
    }

    /// Splits the curve at a `state` into its stochastic and deterministic parts.
    ///
    /// # Errors
    /// If the state has the wrong size or is not finite, or a maturity is invalid.
    pub fn curve_parts(&self, state: &DVector<f64>, maturities: &[f64]) -> Result<CurveParts> {
        let space = self.state_space_at(maturities)?;
        check::count("states", state.len(), space.states())?;
        check::finite("a state", state)?;
        let (loadings, split) = (space.loadings(), space.stochastic_states());
        let stochastic = loadings.columns_range(..split) * state.rows_range(..split);
        let deterministic = space.intercept() + loadings * state - &stochastic;
        check::no_overflow("a curve", &deterministic)?;
        Ok(CurveParts { stochastic, deterministic })
    }

    /// The states' step over `years`. A model in discrete time takes the nearest whole number of
    /// periods, and at least one.
    fn transition(&self, years: f64) -> Result<Transition> {
        check::years("the horizon", years)?;
        match self.filter.state_space().dynamics() {
            Dynamics::Continuous(sde) => Transition::exact(sde, years),
            Dynamics::Discrete(var) => Transition::of_var(var)?
                .repeated((years / self.history.period()).round().max(1.0) as usize),
        }
    }
}

impl FactorRisk for Fit {
    fn maturities(&self) -> &[f64] {
        self.history.maturities()
    }

    fn loadings(&self) -> DMatrix<f64> {
        self.filter.state_space().loadings().clone()
    }

    fn idiosyncratic_variances(&self, horizon: f64) -> Result<DVector<f64>> {
        check::years("the horizon", horizon)?;
        Ok(DVector::from_row_slice(self.filter.noise()).map(|noise| noise * noise))
    }

    fn factor_change(&self, horizon: f64) -> Result<Gaussian> {
        let now = self.filtered()?.last();
        let then = self.transition(horizon)?.advance(now)?;
        Gaussian::new(then.mean() - now.mean(), then.covariance().clone())
    }

    fn loadings_at(&self, maturities: &[f64]) -> Result<DMatrix<f64>> {
        Ok(self.state_space_at(maturities)?.loadings().clone())
    }

    fn converged(&self) -> bool {
        self.summary.converged
    }
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.summary)?;
        match self.rmse() {
            Ok(rmse) => write_errors(f, self.history.maturities(), &rmse),
            Err(error) => write!(f, "{error}"),
        }
    }
}
