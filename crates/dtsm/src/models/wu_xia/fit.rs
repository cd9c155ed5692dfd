use std::fmt;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Gaussian, Measurements, NonlinearStateSpace, Panel, Result, maturity_label};
use dtsm_estimate::Summary;
use dtsm_filter::{ExtendedRun, StatePath};

use super::forwards::Forwards;
use super::parameters::{FIRST_VARIANCES, Parameters};
use super::pricing::{Yields, padded};

/// An estimated [`WuXia`](crate::models::WuXia) model. It is a
/// [`FittedModel`](dtsm_estimate::FittedModel) of the yields up to ten years, which can forecast,
/// hedge, simulate and split them. Its likelihood is that of the forward rates.
#[derive(Clone, Debug)]
pub struct WuXiaFit {
    pub(super) model: Parameters<f64>,
    pub(super) summary: Summary,
    pub(super) sample: Panel,
    /// The sample, and any newer months.
    history: Panel,
    pub(super) forwards: Forwards,
    pub(super) run: ExtendedRun,
    /// Of the yields.
    pub(super) rmse: Vec<Option<f64>>,
}

fn state_space(model: &Parameters<f64>, starts: &[usize]) -> Result<NonlinearStateSpace> {
    let (size, var) = (model.factors, model.real_world.var(model.factors)?);
    let first = DMatrix::from_diagonal(&DVector::from_row_slice(&FIRST_VARIANCES[..size]));
    let shocks = var.volatility() * var.volatility().transpose();
    let (forwards, same) = (model.forwards(starts), model.forwards(starts));
    let space = NonlinearStateSpace::new(
        Gaussian::new(DVector::zeros(size), first)?,
        var.intercept().clone(),
        var.autoregression().clone(),
        move |_, covariance| covariance.copy_from_slice(shocks.as_slice()),
        move |state, rates| {
            rates.iter_mut().zip(&forwards).for_each(|(rate, own)| *rate = own.at(&padded(state)).0)
        },
    )?;
    Ok(space.with_jacobian(move |state, slopes| {
        for (j, forward) in same.iter().enumerate() {
            let share = forward.at(&padded(state)).1;
            (0..size).for_each(|i| slopes[i * same.len() + j] = share * forward.loadings[i]);
        }
    }))
}

impl WuXiaFit {
    pub(super) fn new(
        model: Parameters<f64>,
        summary: Summary,
        sample: Panel,
        history: Panel,
        forwards: Forwards,
    ) -> Result<Self> {
        let (space, data) = (
            state_space(&model, &forwards.starts)?,
            Measurements::of_yields(forwards.rates.clone()),
        );
        let run = ExtendedRun::new(&space, &[model.noise], &data)?;
        let mut fit = Self { model, summary, sample, history, forwards, run, rmse: Vec::new() };
        let (quoted, dates) = (&fit.forwards.yields, fit.run.filtered.dates());
        let fitted = fit.yields(quoted.maturities())?;
        let rmse = |j: usize| {
            let error = |(date, quote): (_, Option<f64>)| {
                Some(quote? - fitted[(dates.binary_search(date).ok()?, j)])
            };
            let errors = DVector::from_vec(
                quoted.dates().iter().zip(quoted.column(j)).filter_map(error).collect(),
            );
            (!errors.is_empty()).then(|| errors.norm() / (errors.len() as f64).sqrt())
        };
        fit.rmse = (0..fitted.ncols()).map(rmse).collect();
        Ok(fit)
    }

    /// The estimates and the likelihood.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The short rate's lower bound.
    pub fn lower_bound(&self) -> f64 {
        self.model.bound
    }

    /// The factors in each month that has a curve, given the rates up to it.
    pub fn filtered(&self) -> &StatePath {
        &self.run.filtered
    }

    /// The shadow rate in each of those months.
    pub fn shadow_rate(&self) -> Vec<f64> {
        self.filtered()
            .states()
            .iter()
            .map(|state| self.shadow_at(state.mean()[0], state.mean()[1]))
            .collect()
    }

    pub(super) fn shadow_at(&self, first: f64, second: f64) -> f64 {
        self.model.constant + first + second
    }

    pub(super) fn curve(&self, maturities: &[f64]) -> Result<Yields> {
        Yields::new(self.model.curve(), maturities)
    }

    /// The model's yields at any maturities, with a row for each of those months.
    ///
    /// # Errors
    /// If a maturity is invalid, or a yield overflows.
    pub fn yields(&self, maturities: &[f64]) -> Result<DMatrix<f64>> {
        self.curve(maturities)?.at(&self.filtered().means())
    }

    /// The same estimates, filtered through newer months' last dates.
    ///
    /// # Errors
    /// As for [`Panel::continued_by`].
    pub fn updated(&self, newer: &Panel) -> Result<Self> {
        let history = self.history.continued_by(&newer.monthly())?;
        let forwards = Forwards::starting_in(self.forwards.starts.clone(), &history)?.0;
        Self::new(self.model, self.summary.clone(), self.sample.clone(), history, forwards)
    }
}

impl fmt::Display for WuXiaFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (last, date) = (self.filtered().last().mean(), self.forwards.rates.last_date());
        write!(
            f,
            "{}\nshadow rate on {date}: {:.2}%\n",
            self.summary,
            100.0 * self.shadow_at(last[0], last[1])
        )?;
        write!(f, "\nmaturity  RMSE (bp)")?;
        let errors = self.forwards.yields.maturities().iter().zip(&self.rmse);
        errors.filter_map(|(&maturity, rmse)| Some((maturity, (*rmse)?))).try_for_each(
            |(maturity, rmse)| write!(f, "\n{:>8}  {:>9.2}", maturity_label(maturity), rmse * 1e4),
        )
    }
}
