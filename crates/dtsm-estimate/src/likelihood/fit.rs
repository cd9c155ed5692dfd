use std::fmt;
use std::sync::{Arc, OnceLock};

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{
    Date, Dynamics, Error, FactorRisk, Frequency, Gaussian, Panel, Result, TimeSteps, check,
};
use dtsm_filter::{KalmanFilter, LiveFilter, StatePath};
use dtsm_stats::Diagnostics;
use dtsm_transition::Transition;

use super::innovations;
use super::model::AnyModel;
use super::term_structure::TermStructure;
use crate::forecast::Forecast;
use crate::outliers::Outlier;
use crate::residuals::Residuals;
use crate::summary::Summary;

/// An estimated Gaussian model, with the history on which it was estimated. It prints as a
/// table of estimates and errors.
#[derive(Clone, Debug)]
pub struct Fit {
    structure: TermStructure,
    /// The history on which it was estimated.
    pub(crate) sample: Panel,
    history: Panel,
    #[cfg(feature = "serde")]
    pub(crate) time_steps: TimeSteps,
    /// Whether its estimator replaced the model's own start.
    pub(crate) is_diffuse: bool,
    filter: KalmanFilter,
    pub(crate) summary: Summary,
    /// The summary with the warnings that take a pass over the data, which rolling work never reads.
    checked: OnceLock<Summary>,
    filtered: OnceLock<Result<StatePath>>,
}

impl Fit {
    pub(crate) fn new(
        model: Arc<dyn AnyModel>,
        history: Panel,
        time_steps: TimeSteps,
        mut summary: Summary,
    ) -> Result<Self> {
        let mut values = summary.values();
        let noise = values.split_off(model.parameters().len());
        let space = model.state_space(&values, history.maturities())?;
        summary.warnings.extend(super::diagnosis::warnings(&summary.estimates, &space, &history));
        let filter = KalmanFilter::new(space, &noise)?.time_steps(time_steps);
        Ok(Self {
            structure: TermStructure { model, values },
            sample: history.clone(),
            history,
            #[cfg(feature = "serde")]
            time_steps,
            is_diffuse: false,
            filter,
            summary,
            checked: OnceLock::new(),
            filtered: OnceLock::new(),
        })
    }

    /// The estimates, their standard errors, the likelihood and any warnings. The first call
    /// checks the fit against its data, which takes one run of the filter.
    pub fn summary(&self) -> &Summary {
        self.checked.get_or_init(|| self.check())
    }

    fn check(&self) -> Summary {
        let mut summary = self.summary.clone();
        summary.name_outliers(|| Outlier::among(&self.sample));
        let fitted = match self.history == self.sample {
            true => self.fitted(),
            false => self.filter.filter(&self.sample).and_then(|states| self.yields_at(&states)),
        };
        // If the filter overflows, whatever reads its states says so.
        if let Ok(fitted) = &fitted {
            let residuals = Residuals::new(&self.sample, fitted);
            let moving = self.filter.state_space().stochastic_states();
            let loadings = self.loadings().columns(0, moving).into_owned();
            let noise = &self.summary.estimates[self.values().len()..];
            summary.warnings.extend(residuals.worse_than_least_squares(&loadings));
            summary.warnings.extend(residuals.noise_on_floor(noise));
            summary.warnings.extend(residuals.patterns(false));
        }
        summary
    }

    /// The [standardised innovations](KalmanFilter::innovations) of the history.
    ///
    /// # Errors
    /// If the filter overflows, or no date follows those that determine a diffuse start.
    pub fn innovations(&self) -> Result<Panel> {
        self.filter.innovations(&self.history)
    }

    /// The tests of the [`innovations`](Self::innovations) at each maturity that has five or more.
    /// Missing yields are passed over.
    ///
    /// # Errors
    /// If the filter overflows.
    pub fn diagnostics(&self) -> Result<Vec<Option<Diagnostics>>> {
        innovations::diagnostics(&self.filter, &self.history)
    }

    /// The values of the model's own parameters, in its order.
    pub fn values(&self) -> &[f64] {
        &self.structure.values
    }

    /// The same estimates, filtered through newer yields without a new search.
    ///
    /// The history keeps its dates before the first of `newer`, and takes the rest from that, at
    /// its own maturities. A weekly or monthly history takes Wednesdays or months' last dates.
    /// The [`summary`](Self::summary) still describes the estimation.
    ///
    /// # Errors
    /// If `newer` has none of the history's maturities, or other units, or dates of another
    /// frequency.
    pub fn updated(&self, newer: &Panel) -> Result<Self> {
        let history = self.history.continued_by(newer)?;
        let (own, found) = (self.sample.frequency(), history.frequency());
        if own != found && own != Frequency::Irregular {
            return Err(Error::invalid_input(format!(
                "the model is {own}, and these yields are not"
            )));
        }
        Ok(Self { history, filtered: OnceLock::new(), ..self.clone() })
    }

    /// The history.
    pub fn history(&self) -> &Panel {
        &self.history
    }

    /// The estimated state space and noise, as a filter for this history or another.
    pub fn kalman_filter(&self) -> &KalmanFilter {
        &self.filter
    }

    /// The model at its estimates, for premia, prices of risk and scenarios.
    pub fn term_structure(&self) -> &TermStructure {
        &self.structure
    }

    /// The best estimate of the state on the last date.
    ///
    /// # Errors
    /// If the filter overflows.
    pub fn last_state(&self) -> Result<&DVector<f64>> {
        Ok(self.filtered()?.last().mean())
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
        self.yields_at(self.filtered()?)
    }

    fn yields_at(&self, states: &StatePath) -> Result<Panel> {
        self.yields_on(states.dates(), &states.means())
    }

    /// The yields at states, which have a row for each date.
    pub(super) fn yields_on(&self, dates: &[Date], states: &DMatrix<f64>) -> Result<Panel> {
        let space = self.filter.state_space().clone().without_series();
        let mut yields = states * space.loadings().transpose();
        yields
            .column_iter_mut()
            .zip(space.intercept())
            .for_each(|(mut column, &a)| column.add_scalar_mut(a));
        Panel::new(dates, self.history.maturities(), &yields)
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

    /// The yields at any maturities, `years` after the last date. Noise is interpolated between
    /// the history's maturities. A model in discrete time takes the nearest whole number of
    /// periods, and at least one unless no time passes.
    ///
    /// # Errors
    /// If the horizon or a maturity is negative or not finite, or the forecast overflows.
    pub fn forecast_at(&self, years: f64, maturities: &[f64]) -> Result<Forecast> {
        let state = self.transition(years)?.advance(self.filtered()?.last())?;
        let noise = dtsm_core::interpolation_matrix(self.history.maturities(), maturities)?
            * self.yield_noise();
        Forecast::of(&self.structure.state_space(maturities)?, &state, maturities, &noise)
    }

    /// The filter on the last date, ready to take new dates one at a time.
    ///
    /// # Errors
    /// If the filter overflows.
    pub fn live(&self) -> Result<LiveFilter> {
        LiveFilter::new(&self.filter, &self.history)
    }

    fn yield_noise(&self) -> DVector<f64> {
        DVector::from_row_slice(&self.filter.noise()[..self.history.maturities().len()])
    }

    /// The states' step over `years`.
    pub(super) fn transition(&self, years: f64) -> Result<Transition> {
        check::years("the horizon", years)?;
        match self.filter.state_space().dynamics() {
            Dynamics::Continuous(sde) => Transition::exact(sde, years),
            Dynamics::Discrete(var) => {
                Transition::of_var(var)?
                    .repeated((years / self.history.period()).round().max(f64::from(years > 0.0))
                        as usize)
            }
        }
    }
}

impl FactorRisk for Fit {
    fn maturities(&self) -> &[f64] {
        self.history.maturities()
    }

    fn loadings(&self) -> DMatrix<f64> {
        self.filter.state_space().loadings().rows(0, self.history.maturities().len()).into_owned()
    }

    fn idiosyncratic_variances(&self, horizon: f64) -> Result<DVector<f64>> {
        check::years("the horizon", horizon)?;
        Ok(self.yield_noise().map(|noise| noise * noise))
    }

    fn factor_change(&self, horizon: f64) -> Result<Gaussian> {
        let now = self.filtered()?.last();
        let then = self.transition(horizon)?.advance(now)?;
        Gaussian::new(then.mean() - now.mean(), then.covariance().clone())
    }

    fn loadings_at(&self, maturities: &[f64]) -> Result<DMatrix<f64>> {
        Ok(self.structure.state_space(maturities)?.loadings().clone())
    }

    fn last_yields(&self, maturities: &[f64]) -> Result<DVector<f64>> {
        let space = self.structure.state_space(maturities)?;
        Ok(space.intercept() + space.loadings() * self.filtered()?.last().mean())
    }

    fn converged(&self) -> bool {
        self.summary.converged
    }
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.summary())?;
        match self.rmse().and_then(|rmse| Ok((rmse, self.diagnostics()?))) {
            Ok((rmse, tests)) => {
                innovations::write_table(f, self.history.maturities(), &rmse, &tests)
            }
            Err(error) => write!(f, "{error}"),
        }
    }
}
