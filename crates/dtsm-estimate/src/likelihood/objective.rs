use std::fmt;
use std::sync::Arc;

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{
    Error, ErrorKind, Panel, Parameter, ProgressCallback, Result, Start, StateSpace, TimeSteps,
    check,
};
use dtsm_filter::{KalmanFilter, PanelLikelihood, Score};
use dtsm_numerics::linear::Span;
use dtsm_numerics::normal::Scatter;
use dtsm_numerics::series::add_products;

use super::model::{AnyModel, Linearized, Rows};
use crate::faults::is_bad_point;
use crate::search::{ModelObjective, Noise, Objective, Pace};

/// A loading that the others explain to within this share adds only rounding to a regression.
const COLLINEAR: f64 = 1e-10;
/// The least freedom that a date counts for, since a yield that is fitted exactly has none.
const LEAST_FREEDOM: f64 = 0.1;
/// The least guess at a noise, as a share of the yields' spread: a start on the floor stays there.
const LEAST_SHARE: f64 = 1e-3;
/// The least guess of all, for yields that hardly vary.
const LEAST_NOISE: f64 = 1e-10;

/// The log-likelihood of one history under one model, on the fast path.
///
/// Its argument is the model's parameters, followed by the standard deviation of the noise at
/// each maturity, and in each series that the model observes.
pub struct LogLikelihood {
    model: Arc<dyn AnyModel>,
    history: Panel,
    series: Vec<String>,
    time_steps: TimeSteps,
    own_parameters: usize,
    /// Whether its argument is in the model's search coordinates.
    pub(super) constrained: bool,
    filter: PanelLikelihood,
    /// The model at the last gradient.
    last: Option<Linearized>,
    /// Hears of each gradient that a search takes, of which there have been this many.
    pub(super) progress: ProgressCallback,
    gradients: usize,
}

impl LogLikelihood {
    pub(super) fn new(
        model: Arc<dyn AnyModel>,
        history: &Panel,
        time_steps: TimeSteps,
    ) -> Result<Self> {
        let series = observed_series(&*model, history)?;
        let filter = PanelLikelihood::with_series(history, &series, time_steps)?;
        let own_parameters = model.parameters().len();
        Ok(Self {
            model,
            history: history.clone(),
            series,
            time_steps,
            own_parameters,
            constrained: false,
            filter,
            last: None,
            progress: ProgressCallback::default(),
            gradients: 0,
        })
    }

    pub(super) fn split<'a>(&self, values: &'a [f64]) -> Result<(&'a [f64], &'a [f64])> {
        let expected = self.own_parameters + self.history.maturities().len() + self.series.len();
        check::count("values, of the parameters and then the noise", values.len(), expected)?;
        check::defined("a parameter", values)?;
        let (own, noise) = values.split_at(self.own_parameters);
        noise.iter().try_for_each(|&noise| check::positive("the noise", noise))?;
        Ok((own, noise))
    }

    pub(super) fn state_space(&self, own: &[f64]) -> Result<StateSpace> {
        let mapped = self.constrained.then(|| self.model.constrain(own)).transpose()?;
        self.model.state_space(mapped.as_deref().unwrap_or(own), self.history.maturities())
    }

    /// The log-likelihood. It needs no memory that grows with the dates.
    ///
    /// # Errors
    /// If the values are too many, too few or inadmissible, or the result overflows.
    pub fn value(&mut self, values: &[f64]) -> Result<f64> {
        let (own, noise) = self.split(values)?;
        let space = self.state_space(own)?;
        self.filter.value(&space, noise)
    }

    /// The log-likelihood, with its exact derivative by each value in `gradient`.
    ///
    /// # Errors
    /// As for [`value`](Self::value), or if `gradient` has another length than `values`.
    pub fn gradient(&mut self, values: &[f64], gradient: &mut [f64]) -> Result<f64> {
        let (own, noise) = self.split(values)?;
        check::count("entries of gradient", gradient.len(), values.len())?;
        let rows = Rows { maturities: self.history.maturities(), surveys: None };
        let linearized = self.model.linearize(own, rows, self.constrained)?;
        let Linearized { space, jacobian } = self.last.insert(linearized);
        let Score { value, by_entry, by_noise: by_deviation, .. } =
            self.filter.gradient(space, noise)?;
        let (by_own, by_noise) = gradient.split_at_mut(own.len());
        by_own.fill(0.0);
        add_products(by_own, jacobian.as_slice(), by_entry.as_slice(), by_entry.len());
        by_noise.copy_from_slice(by_deviation.as_slice());
        check::no_overflow("the likelihood or its gradient", &*by_own)?;
        Ok(value)
    }

    /// The label of each maturity, and then the name of each series.
    pub(super) fn labels(&self) -> Vec<String> {
        [Noise::labels(self.history.maturities()), self.series.clone()].concat()
    }

    pub(super) fn maturities(&self) -> usize {
        self.history.maturities().len()
    }

    /// The rows that are seen together on the dates that hold the most data, and their scatter.
    pub(super) fn fullest_pattern(&self) -> Option<(Vec<usize>, Scatter)> {
        let patterns = self.filter.patterns();
        let (seen, scatter) = patterns.max_by_key(|(seen, scatter)| seen.len() * scatter.count)?;
        Some((seen.to_vec(), scatter.clone()))
    }

    /// The number of yields.
    pub(super) fn observed(&self) -> usize {
        self.filter.patterns().map(|(seen, scatter)| seen.len() * scatter.count).sum()
    }

    /// The variance of each maturity's yields, which must vary.
    pub(super) fn sample_variances(&self) -> Result<Vec<f64>> {
        let labels = self.labels();
        let (mut means, mut variances) = (Vec::new(), Vec::new());
        for (index, label) in labels.iter().enumerate() {
            let parts = self.filter.patterns().filter_map(|(seen, scatter)| {
                let column = seen.binary_search(&index).ok()?;
                Some((
                    scatter.count as f64,
                    scatter.mean[column],
                    scatter.root.column(column).norm_squared(),
                ))
            });
            let count: f64 = parts.clone().map(|part| part.0).sum();
            check::at_least(&format!("dates with a yield at {label}"), count as usize, 2)?;
            let mean = parts.clone().map(|(count, mean, _)| count * mean).sum::<f64>() / count;
            variances.push(
                parts.map(|(n, own, squares)| squares + n * (own - mean).powi(2)).sum::<f64>()
                    / count,
            );
            means.push(mean);
        }
        Noise::check_variation(&labels, &means, &variances)?;
        Ok(variances)
    }

    /// Completes each start with a guess at the noise, dropping those that are inadmissible, and
    /// returns the first one's state space and guess.
    pub(super) fn add_noise_to(
        &self,
        starts: &mut Vec<Vec<f64>>,
        parameters: &[Parameter],
    ) -> Result<(StateSpace, Vec<f64>)> {
        let mut first = Err(Error::new(ErrorKind::InvalidModel, "`starts` gave no values"));
        for mut start in std::mem::take(starts) {
            check::count("starting values", start.len(), parameters.len())?;
            check::finite("a starting value", &start)?;
            start
                .iter_mut()
                .zip(parameters)
                .for_each(|(value, p)| *value = value.max(p.lower()).min(p.upper()));
            let placed = if self.constrained { self.model.unconstrain(&start) } else { Ok(start) };
            match placed.and_then(|start| Ok((self.state_space(&start)?, start))) {
                Ok((space, _)) if space.series() != self.series => {
                    return Err(Error::invalid_input(format!(
                        "the model observes the series {:?}, and the panel has none",
                        space.series()
                    )));
                }
                Ok((space, mut start)) => {
                    let guess = self.guess_noise(&space);
                    start.extend(&guess);
                    starts.push(start);
                    first = first.or(Ok((space, guess)));
                }
                Err(error) if is_bad_point(&error) => {
                    first = first.or(Err(error.context("no start could be used")))
                }
                Err(error) => return Err(error),
            }
        }
        first
    }

    /// The size of each maturity's residual, when each date is regressed on the loadings.
    fn guess_noise(&self, space: &StateSpace) -> Vec<f64> {
        let stochastic = space.loadings().columns(0, space.stochastic_states());
        let (mut squares, mut freedom) =
            (vec![0.0; stochastic.nrows()], vec![0.0; stochastic.nrows()]);
        let mut spread: f64 = 0.0;
        for (seen, scatter) in self.filter.patterns().filter(|(seen, _)| !seen.is_empty()) {
            // Deterministic states can take up the mean.
            let centre = match space.states() > stochastic.ncols() {
                true => scatter.mean.clone(),
                false => space.intercept().select_rows(seen),
            };
            let span = Span::new(&stochastic.select_rows(seen), COLLINEAR);
            let residual = span.residual(
                &scatter.whitened_about(centre.as_slice(), &vec![1.0; seen.len()]).transpose(),
            );
            for (i, &maturity) in seen.iter().enumerate() {
                squares[maturity] += residual.row(i).norm_squared();
                freedom[maturity] += scatter.count as f64
                    * (1.0 - span.basis().row(i).norm_squared()).max(LEAST_FREEDOM);
            }
            spread = spread.max(scatter.variances().max().sqrt());
        }
        let least = (LEAST_SHARE * spread).max(LEAST_NOISE);
        squares
            .iter()
            .zip(freedom)
            .map(|(squares, freedom)| (squares / freedom).sqrt().max(least))
            .collect()
    }
}

/// The names of the series that a model observes, which its state space alone can tell.
fn observed_series(model: &dyn AnyModel, history: &Panel) -> Result<Vec<String>> {
    if history.series_names().len() == 0 {
        return Ok(Vec::new());
    }
    let starts = [model.starts(history)?, Parameter::start_grid(&model.parameters())].concat();
    let space = starts.iter().find_map(|start| model.state_space(start, history.maturities()).ok());
    Ok(space.map_or(Vec::new(), |space| space.series().to_vec()))
}

/// The number of states whose first value is concentrated or integrated out.
pub(super) fn unknown_states(space: &StateSpace) -> usize {
    let stochastic = space.stochastic_states();
    let blocks =
        [(space.start(), stochastic), (space.deterministic_start(), space.states() - stochastic)];
    blocks
        .iter()
        .filter(|block| matches!(block.0, Start::Unknown | Start::Diffuse))
        .map(|block| block.1)
        .sum()
}

impl Objective for LogLikelihood {
    fn gradient(&mut self, values: &[f64], gradient: &mut [f64]) -> Result<f64> {
        self.gradients += 1;
        self.progress.report(self.gradients, (self.gradients + 1).next_power_of_two())?;
        LogLikelihood::gradient(self, values, gradient)
    }

    fn value(&mut self, values: &[f64]) -> Result<f64> {
        LogLikelihood::value(self, values)
    }

    fn pace(&self) -> Pace {
        Pace::FILTER
    }

    fn information(&mut self, values: &[f64]) -> Result<DMatrix<f64>> {
        let model = self.last.as_ref().ok_or_else(|| Error::numerical("no gradient was taken"))?;
        self.filter.information(&model.space, self.split(values)?.1, &model.jacobian)
    }

    fn contributions(&mut self, values: &[f64]) -> Result<Vec<f64>> {
        let (own, noise) = self.split(values)?;
        KalmanFilter::new(self.state_space(own)?, noise)?
            .time_steps(self.time_steps)
            .contributions(&self.history)
    }
}

impl ModelObjective for LogLikelihood {
    fn space_at(&self, own: &[f64]) -> Result<StateSpace> {
        self.state_space(own)
    }

    fn noise_under(&self, space: &StateSpace) -> Vec<f64> {
        self.guess_noise(space)
    }
}

impl fmt::Debug for LogLikelihood {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LogLikelihood").field("model", &self.model).finish_non_exhaustive()
    }
}
