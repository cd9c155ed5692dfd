//! Quasi-maximum likelihood for nonlinear models, by the unscented filter.

mod curves;
mod fit;
mod noise;
mod objective;
mod outlook;
mod risk;
mod update;

use std::fmt;
use std::sync::Arc;

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{
    Error, Measurements, NonlinearModel, Parameter, ProgressCallback, Result, check, limits,
};
use dtsm_filter::UnscentedLikelihood;
use dtsm_transition::Shocks;

use crate::faults::is_bad_point;
use crate::noise_model::NoiseModel;
use crate::outliers::Outlier;
use crate::search::{
    Coordinates, Noise, Objective, Options, Pace, Search, StandardErrors, check_identified,
    distinct, judge_peaks, search_options,
};
use crate::usable::Usable;
pub use fit::NonlinearFit;
use noise::guess_noise;
use objective::{Differentiable, Quasi};

/// The share of its first guess at which the yields' noise is held, which keeps them fitted.
const HELD_NOISE: f64 = 0.2;
/// One climb in this many is free from the first, in case the best peak fits the yields loosely.
const FREE_EVERY: usize = 4;
/// The standard deviation of a draw's logarithm: a factor of about two.
const SPREAD: f64 = 0.6;

/// The quasi-maximum-likelihood estimator of a [`NonlinearModel`].
///
/// As in Hansen (2020), it draws many starts around the model's own, and climbs from the best of
/// them. The result depends on the seed, and not on the number of threads.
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
    options: Options,
    starts: Vec<Vec<f64>>,
    draws: usize,
    climbs: usize,
    seed: u64,
    progress: ProgressCallback,
}

impl QuasiMaximumLikelihood {
    /// The estimator with 1,000 draws, four climbs, and sandwich standard errors.
    pub fn new(model: impl NonlinearModel) -> Self {
        let (options, starts, seed, progress) = Default::default();
        let model = Arc::new(model);
        let own = model.clone();
        let differentiable: Arc<Differentiable> = Arc::new(move |values, maturities, period| {
            own.generic_state_space(values, maturities, period)
        });
        Self { model, differentiable, options, starts, draws: 1000, climbs: 4, seed, progress }
            .standard_errors(StandardErrors::Sandwich)
    }

    search_options!();

    /// Draws starts around these values of the model's parameters, in place of its own. Call it
    /// again to add more.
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

    /// Sets the most starts to climb from; the best are chosen. The thesis uses 50.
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
        let began = std::time::Instant::now();
        check::count("kinds of measurement", data.kinds().len(), self.model.kinds())?;
        check::at_least("starts to climb from", self.climbs, 1).and(check::at_most(
            "draws",
            self.draws,
            limits::REPLICATIONS,
        ))?;
        let (likelihood, own) = (UnscentedLikelihood::new(data)?, self.model.parameters());
        let (guess, count) = (guess_noise(data)?, own.len());
        let is_each = self.options.noise == Some(NoiseModel::Each);
        let coordinates = Coordinates::new(
            own,
            &Noise::of_kinds(data.kinds().map(|kind| kind.0), &guess),
            &if is_each { self.options.without("noise_") } else { self.options.clone() },
        )?;
        let dates = data.yields().dates().len();
        check_identified(dates, likelihood.observed(), coordinates.len() / 2, coordinates.len())?;
        let parameters = coordinates.parameters();
        let objective = Quasi {
            model: &*self.model,
            parameters,
            own: count,
            yields: data.yields(),
            likelihood: &likelihood,
            scores: DMatrix::zeros(0, 0),
            differentiable: &*self.differentiable,
            barrier: 0.0,
            pace: Pace::DIFFERENCES,
        };

        let starts = self.draw_starts(data, &parameters[..count], &guess)?;
        let placed = |start: &Vec<f64>| {
            objective.clone().value(&coordinates.values(&coordinates.locate(start)?))
        };
        let heights = ProgressCallback::default().run_jobs(&starts, placed)?;
        let mut ranked =
            usable(heights.into_iter().zip(&starts).map(|(height, start)| Ok((height?, start))))?;
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.truncate(self.climbs);
        // There are peaks at which the yields are given up for a close fit of another kind, and
        // they are easier to reach. So three climbs in four begin with the yields held close.
        let close = self.holding_yields_close(&coordinates, count, guess[0])?;
        let climb = |&(rank, (_, start)): &(usize, (f64, &Vec<f64>))| {
            let (mut start, mut evaluations, mut summary) = (start.clone(), 0, None);
            let first =
                close.as_ref().filter(|_| guess.len() > 1 && rank % FREE_EVERY != FREE_EVERY - 1);
            for coordinates in first.into_iter().chain([&coordinates]) {
                let mut search = Search::new(coordinates.clone());
                search.climb_from(&mut objective.clone(), std::slice::from_ref(&start))?;
                let peak = summary.insert(search.summary(dates, 0)?);
                evaluations += peak.evaluations;
                (start, peak.evaluations) = (peak.values(), evaluations);
            }
            summary.ok_or_else(|| Error::numerical("no climb was made"))
        };
        let ranked: Vec<_> = ranked.into_iter().enumerate().collect();
        let mut peaks = usable(self.progress.run_jobs(&ranked, climb)?.into_iter())?;
        peaks.sort_by(|a, b| b.log_likelihood.total_cmp(&a.log_likelihood));
        let evaluations = starts.len() + peaks.iter().map(|peak| peak.evaluations).sum::<usize>();

        let mut summary = peaks.swap_remove(0);
        summary.peaks =
            distinct(summary.peaks.remove(0), peaks.into_iter().flat_map(|own| own.peaks));
        (summary.evaluations, summary.search_time) = (evaluations, began.elapsed());
        if is_each {
            summary = noise::fit_each(&objective, data, &summary, &self.options)?;
        } else {
            self.options.standard_errors.fill(
                &mut summary.estimates,
                &mut objective.clone(),
                &coordinates,
            )?;
            judge_peaks(&mut summary, &mut objective.clone(), &coordinates)?;
        }
        summary.name_outliers(|| outliers);
        NonlinearFit::new(self.model.clone(), data.clone(), summary)
    }

    /// The coordinates with the yields' noise, which follows the model's `own` parameters, held
    /// low; `None` if its range forbids that.
    fn holding_yields_close(
        &self,
        coordinates: &Coordinates,
        own: usize,
        guess: f64,
    ) -> Result<Option<Coordinates>> {
        let (mut parameters, noise) = (coordinates.parameters().to_vec(), HELD_NOISE * guess);
        if parameters[own].check(noise).is_err() {
            return Ok(None);
        }
        parameters[own] = parameters[own].clone().within(noise, noise);
        Coordinates::new(parameters, &Noise::of_kinds(std::iter::empty(), &[]), &Options::default())
            .map(Some)
    }

    /// The centres themselves, and then the draws: each value is moved by a factor of about two.
    fn draw_starts(
        &self,
        data: &Measurements,
        parameters: &[Parameter],
        noise: &[f64],
    ) -> Result<Vec<Vec<f64>>> {
        let centres =
            if self.starts.is_empty() { self.model.starts(data)? } else { self.starts.clone() };
        check::at_least("starts", centres.len(), 1)?;
        centres.iter().try_for_each(|centre| {
            check::count("starting values", centre.len(), parameters.len())
        })?;
        let mut shocks = Shocks::new(self.seed);
        let start = |number: usize| {
            let spread = f64::from(number >= centres.len()) * SPREAD;
            let moved = |(parameter, &value): (&Parameter, &f64)| match parameter.is_logarithmic() {
                true => value * (spread * shocks.normal()).exp(),
                false => value * (1.0 + 0.5 * spread * shocks.normal()),
            };
            parameters
                .iter()
                .zip(&centres[number % centres.len()])
                .map(moved)
                .chain(noise.iter().copied())
                .collect()
        };
        Ok((0..centres.len() + self.draws).map(start).collect())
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

/// The results that are not bad points, of which there must be one.
fn usable<T>(results: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
    let (mut kept, mut obstacle) = (Vec::new(), None);
    for result in results {
        match result {
            Err(error) if is_bad_point(&error) => obstacle = obstacle.or(Some(error)),
            other => kept.push(other?),
        }
    }
    obstacle
        .filter(|_| kept.is_empty())
        .map_or(Ok(kept), |error: Error| Err(error.context("no start could be used")))
}

impl fmt::Debug for QuasiMaximumLikelihood {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("QuasiMaximumLikelihood")
            .field("options", &self.options)
            .field("draws", &self.draws)
            .finish_non_exhaustive()
    }
}
