//! Maximum likelihood for a Gaussian model, by the Kalman filter.

mod adapted;
mod diagnosis;
mod fit;
mod innovations;
mod model;
mod noise;
mod objective;
mod outlook;
mod premia;
mod scenarios;
mod series;
mod survey;
mod term_structure;

use std::fmt;
use std::sync::Arc;

use dtsm_core::{
    Estimator, GaussianModel, NoiseFloor, Panel, ProgressCallback, Result, TimeSteps, check,
};

use crate::noise_model::NoiseModel;
use crate::search::{
    Coordinates, Noise, Options, Restarts, Search, check_identified, judge_peaks, search_options,
};
use crate::summary::Summary;
use crate::usable::Usable;
use adapted::Adapted;
pub use fit::Fit;
use model::AnyModel;
pub use objective::LogLikelihood;
pub use scenarios::{Paths, Scenario, Scenarios, Simulator};
pub use series::SeriesForecast;
pub use survey::Survey;
pub use term_structure::{CurveParts, Decomposition, Measure, PricesOfRisk, TermStructure};

/// The most starts from which a search climbs, unless told otherwise.
const CLIMBS: usize = 12;

/// The maximum-likelihood estimator of a [`GaussianModel`], with its options.
///
/// Each maturity has independent measurement noise, whose standard deviation is estimated along
/// with the model's parameters and is named like `noise_3m`. So has each
/// [series](dtsm_core::StateSpace::with_series), named like `noise_inflation`. Set
/// [`noise`](Self::noise) to [`NoiseModel::Auto`] unless you know the yields to be quotes: on a
/// smoothed curve the maturities must share one.
///
/// ```
#[doc = crate::example::example_history!()]
/// use dtsm_core::{GaussianModel, Parameter, Result, Scalar, Sde, StateSpace, unpack};
/// use dtsm_estimate::{MaximumLikelihood, NoiseModel};
///
/// struct Level;
///
/// impl GaussianModel for Level {
///     fn parameters(&self) -> Vec<Parameter> {
///         vec![Parameter::real("mean"), Parameter::positive("speed"), Parameter::volatility("size")]
///     }
///     fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
///         let [mean, speed, size] = unpack(values)?;
///         let level = Sde::reverting_to(dvector![mean], dmatrix![speed], dmatrix![size])?;
///         StateSpace::new(nalgebra::DMatrix::repeat(maturities.len(), 1, T::one()), level)
///     }
/// }
///
/// let estimator = MaximumLikelihood::new(Level).noise(NoiseModel::Auto);
/// let fit = estimator.fix("speed", 0.3).fit(&history)?;
/// assert!((fit.summary().estimate("size")?.value - 0.01).abs() < 0.002);
/// let premia = fit.term_structure().decompose(fit.last_state()?, &[10.0])?;
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone)]
pub struct MaximumLikelihood {
    model: Arc<dyn AnyModel>,
    is_diffuse: bool,
    options: Options,
    starts: Vec<Vec<f64>>,
    climbs: usize,
    restarts: Option<usize>,
    noise_floor: NoiseFloor,
    time_steps: TimeSteps,
    progress: ProgressCallback,
}

impl MaximumLikelihood {
    /// The estimator with its defaults: automatic starts and standard errors from the Hessian.
    pub fn new(model: impl GaussianModel) -> Self {
        let (options, starts, time_steps, progress) = Default::default();
        let noise_floor = model.noise_floor();
        Self {
            model: Arc::new(model),
            is_diffuse: false,
            options,
            starts,
            climbs: CLIMBS,
            restarts: None,
            noise_floor,
            time_steps,
            progress,
        }
    }

    search_options!();

    /// The model's parameters, without the noise.
    pub fn parameters(&self) -> Vec<dtsm_core::Parameter> {
        self.model.parameters()
    }

    /// Starts a search at these values of the model's parameters, in place of the automatic
    /// starts. Call it again to add more.
    #[must_use]
    pub fn start_at(mut self, values: &[f64]) -> Self {
        self.starts.push(values.to_vec());
        self
    }

    /// Sets the most starts to climb from. Where there are more, the best are chosen.
    #[must_use]
    pub fn climbs(self, climbs: usize) -> Self {
        Self { climbs, ..self }
    }

    /// Climbs from this many drawn starts after the others. By default there are none unless the
    /// likelihood shows signs of several peaks, nor after [`start_at`](Self::start_at) or fewer
    /// [`climbs`](Self::climbs). The draws are the same on every run.
    #[must_use]
    pub fn restarts(self, restarts: usize) -> Self {
        Self { restarts: Some(restarts), ..self }
    }

    /// Replaces the model's floor on measurement noise.
    #[must_use]
    pub fn noise_floor(self, noise_floor: NoiseFloor) -> Self {
        Self { noise_floor, ..self }
    }

    /// Chooses how the time between dates is measured.
    #[must_use]
    pub fn time_steps(self, time_steps: TimeSteps) -> Self {
        Self { time_steps, ..self }
    }

    /// Starts every state [diffuse](dtsm_core::Start::Diffuse), whatever the model's own start. The
    /// first date then says nothing of long-run means. Likelihoods under different starts do not
    /// compare, nor do diffuse ones of models whose states differ.
    #[must_use]
    pub fn diffuse_start(self, is_diffuse: bool) -> Self {
        Self { is_diffuse, ..self }
    }

    /// Reports each step of the search to a callback, which may cancel. Their number is not known in
    /// advance, so the total doubles whenever it is reached.
    #[must_use]
    pub fn progress(self, progress: ProgressCallback) -> Self {
        Self { progress, ..self }
    }

    fn model(&self, history: &Panel) -> Arc<dyn AnyModel> {
        Adapted::of(&self.model, history, self.is_diffuse)
    }

    /// The fit at these estimates.
    pub(crate) fn fit_at(&self, history: &Panel, summary: Summary) -> Result<Fit> {
        let mut fit = Fit::new(self.model(history), history.clone(), self.time_steps, summary)?;
        fit.is_diffuse = self.is_diffuse;
        Ok(fit)
    }

    /// The log-likelihood of a history as a function, for a search or a sampler of your own.
    ///
    /// # Errors
    /// If the history spans more periods than [`dtsm_core::limits::STEPS`].
    pub fn log_likelihood(&self, history: &Panel) -> Result<LogLikelihood> {
        LogLikelihood::new(self.model(history), history, self.time_steps)
    }

    /// Estimates the model, without filled days and thin or constant maturities, of which it warns.
    ///
    /// # Errors
    /// If there are too few dates or maturities, the yields are constant, an option
    /// names no parameter, no start is admissible, or the model returns an error of its own.
    pub fn fit(&self, history: &Panel) -> Result<Fit> {
        self.fit_usable(history, &self.options)
    }

    fn fit_usable(&self, history: &Panel, options: &Options) -> Result<Fit> {
        let Usable { history, warnings } =
            Usable::for_filter(history)?.screened(options.outliers)?;
        let mut fit = self.fit_with(&history, options)?;
        fit.summary.warnings.splice(..0, warnings);
        Ok(fit)
    }

    fn fit_with(&self, history: &Panel, options: &Options) -> Result<Fit> {
        let began = std::time::Instant::now();
        check::at_least("starts to climb from", self.climbs, 1)?;
        let mut objective = self.log_likelihood(history)?;
        objective.progress = self.progress.clone();
        let (mut summary, coordinates) = noise::estimate(
            options.noise.unwrap_or(NoiseModel::Each),
            self.noise_floor,
            &mut objective,
            |noise, objective| self.search(history, objective, &options.with_noise(noise)),
        )?;
        summary.search_time = began.elapsed();
        options.standard_errors.fill(&mut summary.estimates, &mut objective, &coordinates)?;
        judge_peaks(&mut summary, &mut objective, &coordinates)?;
        self.fit_at(history, summary)
    }

    /// The estimates without standard errors, and the coordinates in which they were found.
    fn search(
        &self,
        history: &Panel,
        objective: &mut LogLikelihood,
        options: &Options,
    ) -> Result<(Summary, Coordinates)> {
        objective.constrained = options.ranges.is_empty();
        let variances = objective.sample_variances()?;
        let mut starts = match self.starts.is_empty() {
            true => self.model.starts(history)?,
            false => self.starts.clone(),
        };
        let parameters = self.model.parameters();
        let (space, guess) =
            objective.add_noise_to(&mut starts, &options.narrow_own(&parameters))?;
        let noise = Noise::new(&objective.labels(), &variances, self.noise_floor, &guess)?
            .of_maturities(history.maturities().len())
            .at_least(
                objective
                    .labels()
                    .iter()
                    .map(|label| Survey::named(label).map(Survey::noise_floor)),
            );
        let coordinates = Coordinates::new(parameters, &noise, options)?;
        let dates = history.dates().len();
        check::at_least(
            "maturities for the model's factors",
            variances.len(),
            space.stochastic_states(),
        )?;
        check_identified(dates, objective.observed(), space.states(), coordinates.len())?;

        let mut search = Search::new(coordinates);
        let starts = search.shortlist(objective, starts, self.climbs)?;
        search.climb_from(objective, &starts)?;
        if search.coordinates().has_own_noises() {
            if space.stochastic_states() > 2 {
                search.level_the_noise(objective, variances.len())?;
            } else {
                search.hop_between_maturities(
                    objective,
                    variances.len(),
                    space.stochastic_states(),
                )?;
            }
            let (model, constrained) = (self.model(history), objective.constrained);
            search.change_anchors(objective, history, variances.len(), |own| {
                let mapped = constrained.then(|| model.constrain(own)).transpose()?;
                model.state_space(mapped.as_deref().unwrap_or(own), history.maturities())
            })?;
        }
        let is_steered = !self.starts.is_empty() || self.climbs < CLIMBS;
        let restarts = self.restarts.or(is_steered.then_some(0));
        let restarts = restarts.map_or(Restarts::AsNeeded { dates }, Restarts::Exactly);
        search.restart(objective, &starts, self.model.parameters().len(), restarts)?;
        let mut summary = search.summary(dates, objective::unknown_states(&space))?;
        if std::mem::take(&mut objective.constrained) {
            for peak in &mut summary.peaks {
                let mut values = peak.values();
                let own = values.len() - variances.len();
                let constrained = self.model.constrain(&values[..own])?;
                values[..own].copy_from_slice(&constrained);
                peak.estimates = search.coordinates().estimates(&values);
            }
            summary.estimates.clone_from(&summary.peaks[0].estimates);
        }
        Ok((summary, search.coordinates().clone()))
    }
}

impl Estimator for MaximumLikelihood {
    type Fit = Fit;

    fn estimate(&self, history: &Panel) -> Result<Fit> {
        self.fit_usable(history, &self.options.without_standard_errors())
    }
}

impl fmt::Debug for MaximumLikelihood {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("MaximumLikelihood");
        fields.field("model", &self.model).field("options", &self.options).finish_non_exhaustive()
    }
}

/// Gives every [`GaussianModel`] a `fit` method.
pub trait FitExt: GaussianModel + Sized {
    /// Estimates the model by [`MaximumLikelihood`] with its defaults.
    ///
    /// # Errors
    /// As for [`MaximumLikelihood::fit`].
    fn fit(self, history: &Panel) -> Result<Fit> {
        MaximumLikelihood::new(self).fit(history)
    }
}

impl<M: GaussianModel> FitExt for M {}
