//! Quasi-maximum likelihood for nonlinear models, by the unscented filter.

mod curves;
mod fit;
mod noise;
mod objective;
mod outlook;
mod premia;
mod risk;
mod search;
mod update;

use std::fmt;
use std::sync::Arc;

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{Measurements, NonlinearModel, Parameter, ProgressCallback, Result, check, limits};
use dtsm_filter::UnscentedLikelihood;

use crate::faults::is_bad_point;
use crate::noise_model::NoiseModel;
use crate::outliers::Outlier;
use crate::search::{
    Coordinates, Noise, Options, Pace, StandardErrors, check_identified, judge_peaks,
    search_options,
};
use crate::summary::Summary;
use crate::usable::Usable;
use crate::warning::FitWarning;
pub use fit::NonlinearFit;
use noise::guess_noise;
use objective::{Differentiable, Quasi};
use search::{Climber, usable};

/// The longest chain of nested models that is followed, in case one never ends.
const DEEPEST: usize = 32;
/// An estimate with less slack than this is held by its constraint.
const ON_EDGE: f64 = 1e-2;

/// The quasi-maximum-likelihood estimator of a [`NonlinearModel`].
///
/// It climbs from the model's own starts, or from the first of them and the fit of any
/// [nested](NonlinearModel::nested) model. As in Hansen (2020), it also draws many starts, and climbs from the best of them. The
/// result may depend on the seed, and not on the number of threads.
///
/// Each kind of measurement has one noise, as in the thesis. [`NoiseModel::Each`] goes on from that
/// fit to a noise for each maturity of each kind.
///
/// ```
#[doc = crate::example::example_history!()]
/// use dtsm_core::{Gaussian, Measurements, NonlinearModel, NonlinearStateSpace, Parameter, Result, unpack};
/// use dtsm_estimate::QuasiMaximumLikelihood;
///
/// /// Every yield is the exponential of a random walk.
/// struct Lognormal;
///
/// impl NonlinearModel for Lognormal {
///     fn parameters(&self) -> Vec<Parameter> {
///         vec![Parameter::positive("volatility").starts(&[0.2])]
///     }
///     fn state_space(&self, values: &[f64], _: &[f64], period: f64) -> Result<NonlinearStateSpace> {
///         let [volatility] = unpack(values)?;
///         NonlinearStateSpace::new(
///             Gaussian::new(dvector![-3.0], dmatrix![0.1])?,
///             dvector![0.0],
///             dmatrix![1.0],
///             move |_, variance| variance[0] = volatility * volatility * period,
///             |state, yields| yields.fill(state[0].exp()),
///         )
///     }
/// }
///
/// let estimator = QuasiMaximumLikelihood::new(Lognormal).draws(5).climbs(1);
/// println!("{}", estimator.fit(&Measurements::of_yields(history))?);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone)]
pub struct QuasiMaximumLikelihood {
    pub(crate) model: Arc<dyn NonlinearModel>,
    differentiable: Arc<Differentiable>,
    nested: Option<Box<Self>>,
    options: Options,
    starts: Vec<Vec<f64>>,
    draws: usize,
    climbs: usize,
    seed: u64,
    progress: ProgressCallback,
}

impl QuasiMaximumLikelihood {
    /// The estimator with 250 draws, four climbs, and sandwich standard errors.
    pub fn new(model: impl NonlinearModel) -> Self {
        Self::nesting(model, DEEPEST)
    }

    fn nesting(model: impl NonlinearModel, depth: usize) -> Self {
        let nested =
            model.nested().filter(|_| depth > 0).map(|own| Box::new(Self::nesting(own, depth - 1)));
        let (options, starts, seed, progress) = Default::default();
        let model = Arc::new(model);
        let own = model.clone();
        let differentiable: Arc<Differentiable> = Arc::new(move |values, maturities, period| {
            own.generic_state_space(values, maturities, period)
        });
        Self {
            model,
            differentiable,
            nested,
            options,
            starts,
            draws: 250,
            climbs: 4,
            seed,
            progress,
        }
        .standard_errors(StandardErrors::Sandwich)
    }

    search_options!();

    /// Climbs from these values of the model's parameters, and draws starts around them, in place of
    /// its own and a nested model's. Call it again to add more.
    #[must_use]
    pub fn start_at(mut self, values: &[f64]) -> Self {
        self.starts.push(values.to_vec());
        self
    }

    /// Sets how many random starts are drawn. The thesis uses 10,000.
    #[must_use]
    pub fn draws(self, draws: usize) -> Self {
        Self { draws, ..self }
    }

    /// Sets the most of the draws to climb from, and of the other starts; the best are chosen. A model
    /// that starts from a nested one takes half as many draws. The thesis uses 50.
    #[must_use]
    pub fn climbs(self, climbs: usize) -> Self {
        Self { climbs, ..self }
    }

    /// Sets the seed of the draws.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reports each finished climb to a callback, which may cancel.
    #[must_use]
    pub fn progress(self, progress: ProgressCallback) -> Self {
        Self { progress, ..self }
    }

    /// The model's parameters, without the noise.
    pub fn parameters(&self) -> Vec<Parameter> {
        self.model.parameters()
    }

    /// Estimates the model on the [measurements](NonlinearModel::measurements) that it makes of a
    /// history of yields.
    ///
    /// # Errors
    /// If it can make none; or as for [`fit`](Self::fit).
    pub fn fit_yields(&self, history: &dtsm_core::Panel) -> Result<NonlinearFit> {
        let Usable { history, warnings } = Usable::for_filter(history)?;
        let (history, dropped) = self.options.outliers.screen(&history)?;
        // A bad day spoils its month's measurements, among which it may no longer stand out.
        let found = if dropped.is_empty() { Outlier::among(&history) } else { dropped };
        let mut fit = self.fit_screened(&self.model.measurements(&history)?, found)?;
        fit.source = self.model.needs_every_date().then_some(history);
        fit.summary.warnings.splice(..0, warnings);
        Ok(fit)
    }

    /// Estimates the model.
    ///
    /// # Errors
    /// If the data are too few, constant, or not of the model's kinds, an option names no
    /// parameter, no start is admissible, or the callback cancels.
    pub fn fit(&self, data: &Measurements) -> Result<NonlinearFit> {
        let (yields, dropped) = self.options.outliers.screen(data.yields())?;
        let add = |kept: Measurements, (name, panel): (&str, &dtsm_core::Panel)| {
            kept.with(name, panel.clone())
        };
        let kept = data.kinds().skip(1).try_fold(Measurements::of_yields(yields), add)?;
        self.fit_screened(&kept, dropped)
    }

    fn fit_screened(&self, data: &Measurements, outliers: Vec<Outlier>) -> Result<NonlinearFit> {
        check::count("kinds of measurement", data.kinds().len(), self.model.kinds())?;
        check::at_least("starts to climb from", self.climbs, 1)?;
        check::at_most("draws", self.draws, limits::REPLICATIONS)?;
        let mut summary = self.on(data, |climber| {
            let (mut objective, coordinates) = (climber.objective.clone(), climber.coordinates);
            let mut summary = self.search(data, climber, true)?;
            let is_each = self.options.noise == Some(NoiseModel::Each);
            if is_each {
                return noise::fit_each(&objective, data, &summary, &self.options, |summary| {
                    self.is_held(summary)
                });
            }
            if !self.is_held(&summary)? {
                self.options.standard_errors.fill(
                    &mut summary.estimates,
                    &mut objective,
                    coordinates,
                )?;
            }
            judge_peaks(&mut summary, &mut objective, coordinates).map(|()| summary)
        })?;
        if self.is_held(&summary)? {
            summary.warnings.push(FitWarning::OnConstraint {});
        }
        summary.name_outliers(|| outliers);
        NonlinearFit::new(self.model.clone(), data.clone(), summary)
    }

    /// Whether the estimates lie on the edge of one of the model's constraints.
    fn is_held(&self, summary: &Summary) -> Result<bool> {
        let slack = self.model.slack(&summary.values()[..self.model.parameters().len()])?;
        Ok(slack.iter().any(|&room| room < ON_EDGE))
    }

    /// Sets up the objective, with one noise for each kind, for some work on it.
    fn on<R>(&self, data: &Measurements, work: impl FnOnce(&Climber) -> Result<R>) -> Result<R> {
        let (likelihood, own, noise) =
            (UnscentedLikelihood::new(data)?, self.model.parameters(), guess_noise(data)?);
        let (count, is_each) = (own.len(), self.options.noise == Some(NoiseModel::Each));
        let coordinates = Coordinates::new(
            own,
            &Noise::of_kinds(data.kinds().map(|kind| kind.0), &noise),
            &if is_each { self.options.without("noise_") } else { self.options.clone() },
        )?;
        let dates = data.yields().dates().len();
        check_identified(dates, likelihood.observed(), coordinates.len() / 2, coordinates.len())?;
        let objective = Quasi {
            model: &*self.model,
            differentiable: &*self.differentiable,
            parameters: coordinates.parameters(),
            own: count,
            yields: data.yields(),
            likelihood: &likelihood,
            scores: DMatrix::zeros(0, 0),
            barrier: 0.0,
            pace: Pace::NONLINEAR,
        };
        work(&Climber { objective: &objective, coordinates: &coordinates, noise: &noise })
    }

    /// The highest peak. A model in the middle of a chain draws no starts of its own.
    fn search(&self, data: &Measurements, climber: &Climber, is_last: bool) -> Result<Summary> {
        let began = std::time::Instant::now();
        let centres =
            if self.starts.is_empty() { self.model.starts(data)? } else { self.starts.clone() };
        check::at_least("starts", centres.len(), 1)?;
        let own = climber.objective.own;
        centres.iter().try_for_each(|centre| check::count("starting values", centre.len(), own))?;

        let (mut given, mut evaluations) = (Vec::new(), 0);
        if let Some(nested) = self.nested_fit(data)? {
            let values = nested.values();
            let (values, noise) = values.split_at(values.len() - climber.noise.len());
            given = self
                .model
                .starts_from_nested(values)?
                .iter()
                .map(|start| [start, noise].concat())
                .collect();
            evaluations = nested.evaluations;
        }
        let climbs = match (given.is_empty(), is_last) {
            (true, _) => self.climbs,
            (false, true) => self.climbs / 2,
            (false, false) => 0,
        };
        // A nested model that the data reject can end anywhere, so the last does not rest on it alone.
        let own_starts = if given.is_empty() { centres.len() } else { usize::from(is_last) };
        let fresh: Vec<_> =
            centres[..own_starts].iter().map(|centre| [centre, climber.noise].concat()).collect();
        let draws = if climbs == 0 { 0 } else { self.draws };
        // The long climbs go first, so that no thread is left with one at the end.
        let groups = [
            climber.best_drawn(&centres, draws, self.seed, climbs),
            climber.best_of(&fresh, self.climbs),
            climber.best_of(&given, self.climbs),
        ];
        let groups = groups.into_iter().filter(|group| !group.as_ref().is_ok_and(Vec::is_empty));
        let starts: Vec<_> = usable(groups)
            .map_err(|error| error.context("no start could be used"))?
            .into_iter()
            .flatten()
            .collect();
        let summary = climber.climb_all(&starts, &self.progress)?;
        let evaluations = evaluations + draws + fresh.len() + given.len() + summary.evaluations;
        Ok(Summary { evaluations, search_time: began.elapsed(), ..summary })
    }

    /// The best peak of the nested model, unless starts were given or it has no admissible one.
    fn nested_fit(&self, data: &Measurements) -> Result<Option<Summary>> {
        let Some(nested) = self.nested.as_deref().filter(|_| self.starts.is_empty()) else {
            return Ok(None);
        };
        let has =
            |model: &Self, name: &str| model.parameters().iter().any(|own| own.name() == name);
        let options = self.options.without_those(|name| has(self, name) && !has(nested, name));
        let Self { model, differentiable, nested, .. } = nested.clone();
        let nested = Self { model, differentiable, nested, options, ..self.clone() };
        match nested.on(data, |climber| nested.search(data, climber, false)) {
            Err(error) if is_bad_point(&error) => Ok(None),
            summary => summary.map(Some),
        }
    }
}

impl dtsm_core::Estimator for QuasiMaximumLikelihood {
    type Fit = NonlinearFit;

    fn estimate(&self, history: &dtsm_core::Panel) -> Result<NonlinearFit> {
        self.clone().standard_errors(StandardErrors::None).fit_yields(history)
    }

    fn needs_every_date(&self) -> bool {
        self.model.needs_every_date()
    }

    fn modelled_yields(&self, history: &dtsm_core::Panel) -> Result<dtsm_core::Panel> {
        Ok(self.model.measurements(history)?.yields().clone())
    }
}

impl fmt::Debug for QuasiMaximumLikelihood {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("QuasiMaximumLikelihood")
            .field("options", &self.options)
            .field("draws", &self.draws)
            .finish_non_exhaustive()
    }
}
