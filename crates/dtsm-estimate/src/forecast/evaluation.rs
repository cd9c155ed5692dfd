use std::collections::BTreeMap;

use dtsm_core::{Date, Error, Estimator, Panel, ProgressCallback, Result, check};
use dtsm_stats::{ClarkWest, interval_score};

use super::auto::AutoForecast;
use super::comparison::{Contest, HorizonErrors, IntervalOutcome, Outcome, summarize};
use super::distribution::{Forecast, Forecaster};
use super::track::Track;

/// Out-of-sample forecasts from an expanding window, beside those of a random walk.
///
/// ```
#[doc = crate::example::example_history!()]
/// use dtsm_estimate::{ForecastEvaluation, TwoStep};
///
/// let estimator = TwoStep::new(dtsm_curves::NelsonSiegel).decays(&[0.7]);
/// let errors = ForecastEvaluation::new(history.dates()[280], &[1]).run(&estimator, &history)?;
/// println!("{:?}, against {:?}", errors[0].rmse, errors[0].random_walk_rmse);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ForecastEvaluation {
    first: Date,
    horizons: Vec<usize>,
    level: f64,
    nesting: Nesting,
    progress: ProgressCallback,
}

/// Whether one of two methods is a special case of the other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Nesting {
    /// Neither is.
    #[default]
    None,
    /// The rival is the model, with some parameters held.
    ModelNestsRival,
    /// The model is the rival, with some parameters held.
    RivalNestsModel,
}

/// The rival's forecasts from a date, at each horizon that is due.
type Rival<'a> = dyn Fn(Date, &[usize]) -> Result<Option<Vec<Forecast>>> + Sync + 'a;

/// An estimator's forecasts from any date of a history.
struct Windows<'a, E> {
    estimator: &'a E,
    history: &'a Panel,
    /// By date and horizon, where one pass has given every date's fit.
    ready: Option<Vec<BTreeMap<usize, Result<Forecast>>>>,
}

impl<'a, E: Estimator<Fit: Forecaster>> Windows<'a, E> {
    fn new(estimator: &'a E, history: &'a Panel, horizons: &[usize]) -> Self {
        let forecasts =
            |fit: E::Fit| horizons.iter().map(|&steps| (steps, fit.forecast(steps))).collect();
        let fits = estimator
            .estimate_on_each_date(history)
            .filter(|fits| fits.len() == history.dates().len());
        Self {
            estimator,
            history,
            ready: fits.map(|fits| fits.into_iter().map(forecasts).collect()),
        }
    }

    fn forecasts(&self, date: Date, horizons: &[usize]) -> Result<Vec<Forecast>> {
        if let (Some(ready), Ok(index)) = (&self.ready, self.history.dates().binary_search(&date)) {
            return horizons.iter().map(|steps| ready[index][steps].clone()).collect();
        }
        let fit = self.estimator.estimate(&self.history.between(..=date)?)?;
        horizons.iter().map(|&steps| fit.forecast(steps)).collect()
    }
}

impl ForecastEvaluation {
    /// Forecasts at these horizons, in periods, from every date on or after `first`.
    pub fn new(first: Date, horizons: &[usize]) -> Self {
        let (nesting, progress) = Default::default();
        Self { first, horizons: horizons.to_vec(), level: 0.95, nesting, progress }
    }

    /// Sets the probability of the intervals that are scored, in place of 0.95.
    #[must_use]
    pub fn level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// The date from which forecasts are made.
    pub fn first_date(&self) -> Date {
        self.first
    }

    /// The probability of the intervals that are scored.
    pub fn probability(&self) -> f64 {
        self.level
    }

    /// Says that the model and its rival nest, which adds the test of Clark and West (2007).
    #[must_use]
    pub fn nesting(self, nesting: Nesting) -> Self {
        Self { nesting, ..self }
    }

    /// Reports each finished window to a callback, which may cancel.
    #[must_use]
    pub fn progress(self, progress: ProgressCallback) -> Self {
        Self { progress, ..self }
    }

    /// Estimates afresh on the history up to each date, and forecasts from there. Periods and
    /// errors are those of the estimator's [modelled yields](Estimator::modelled_yields).
    ///
    /// # Errors
    /// If a horizon is zero or reaches past the history from every date, or an estimation fails.
    pub fn run(
        &self,
        estimator: &impl Estimator<Fit: Forecaster>,
        history: &Panel,
    ) -> Result<Vec<HorizonErrors>> {
        let observed = history.without_filled_days();
        let modelled = estimator.modelled_yields(&observed)?;
        let walk = AutoForecast::random_walk();
        let walk = Windows::new(&walk, &modelled, &self.horizons);
        // A window too short for the walk's intervals still has its errors.
        self.compare(estimator, &observed, &modelled, &|date, due| {
            Ok(walk.forecasts(date, due).ok())
        })
    }

    /// The same, with another estimator as the rival.
    ///
    /// # Errors
    /// As for [`run`](Self::run); or if the two do not model the same yields.
    pub fn run_against(
        &self,
        estimator: &impl Estimator<Fit: Forecaster>,
        rival: &impl Estimator<Fit: Forecaster>,
        history: &Panel,
    ) -> Result<Vec<HorizonErrors>> {
        let observed = history.without_filled_days();
        let modelled = estimator.modelled_yields(&observed)?;
        let others = rival.modelled_yields(&observed)?;
        if others != modelled {
            return Err(Error::invalid_input(format!(
                "the model and its rival forecast different yields: {} on {} dates, and {} on {}",
                modelled.frequency(),
                modelled.dates().len(),
                others.frequency(),
                others.dates().len()
            )));
        }
        let rival = Windows::new(rival, &observed, &self.horizons);
        self.compare(estimator, &observed, &modelled, &|date, due| {
            rival.forecasts(date, due).map(Some).map_err(|error| error.context("the rival"))
        })
    }

    /// The dates from which some horizon ends within the history.
    fn origins(&self, history: &Panel, track: &Track) -> Result<Vec<usize>> {
        check::at_least("horizons", self.horizons.len(), 1)?;
        let dates =
            history.dates().partition_point(|&date| date < self.first)..history.dates().len();
        for &steps in &self.horizons {
            check::at_least("steps in a horizon", steps, 1)?;
            let count = dates.clone().filter_map(|origin| track.after(origin, steps)).count();
            check::at_least(
                &format!("dates from {} on with another {steps} periods later", self.first),
                count,
                1,
            )?;
        }
        let has_target = |&origin: &usize| {
            self.horizons.iter().any(|&steps| track.after(origin, steps).is_some())
        };
        Ok(dates.filter(has_target).collect())
    }

    fn compare(
        &self,
        estimator: &impl Estimator<Fit: Forecaster>,
        observed: &Panel,
        history: &Panel,
        rival: &Rival,
    ) -> Result<Vec<HorizonErrors>> {
        check::probability("the interval's probability", self.level)?;
        let track = Track::of(history);
        let model = Windows::new(estimator, observed, &self.horizons);
        let window = |origin: usize| {
            let mut due = self.horizons.clone();
            due.retain(|&steps| track.after(origin, steps).is_some());
            let date = history.dates()[origin];
            let (own, rival) = (model.forecasts(date, &due)?, rival(date, &due)?);
            let contests = |steps: usize| {
                let place =
                    due.iter().position(|&own| own == steps).zip(track.after(origin, steps));
                let Some((k, target)) = place else { return Ok(None) };
                let outcomes =
                    |forecasts: &[Forecast]| self.outcomes(&forecasts[k], history, target);
                let (own, rival) = (outcomes(&own)?, rival.as_deref().map(outcomes).transpose()?);
                let contest = |j: usize| {
                    let change = history.get(target, j)? - history.get(origin, j)?;
                    let walk = Outcome { error: change, interval: None };
                    Some(self.contest(
                        own[j]?,
                        rival.as_ref().map_or(Some(walk), |rival| rival[j])?,
                        change,
                    ))
                };
                Ok(Some((0..own.len()).map(contest).collect::<Vec<_>>()))
            };
            self.horizons.iter().copied().map(contests).collect::<Result<Vec<_>>>()
        };
        let in_window = |&origin: &usize| {
            window(origin).map_err(|error: Error| {
                error.context(format_args!("the window ending {}", history.dates()[origin]))
            })
        };
        let windows = self.progress.run_jobs(&self.origins(history, &track)?, in_window)?;
        let windows = windows.into_iter().collect::<Result<Vec<_>>>()?;
        let horizon = |(index, &steps): (usize, &usize)| {
            summarize(
                steps,
                &windows.iter().filter_map(|window| window[index].as_deref()).collect::<Vec<_>>(),
            )
        };
        Ok(self.horizons.iter().enumerate().map(horizon).collect())
    }

    /// How a forecast of the date `target` turned out, at each of the history's maturities.
    fn outcomes(
        &self,
        forecast: &Forecast,
        history: &Panel,
        target: usize,
    ) -> Result<Vec<Option<Outcome>>> {
        if !forecast.maturities().iter().all(|own| history.maturities().contains(own)) {
            return Err(Error::invalid_input(format!(
                "a forecast is at the maturities {:?}, and not at those of the history",
                forecast.maturities()
            )));
        }
        // Too few draws for this level leave the mean worth judging.
        let ranges = forecast.intervals(self.level).ok();
        let outcome = |(maturity, then): (&f64, Option<f64>)| {
            // A window may have left out a maturity that it had hardly seen.
            let (k, then) = (forecast.maturities().iter().position(|own| own == maturity)?, then?);
            let interval = ranges.as_ref().map(|ranges| ranges[k]).and_then(|range| {
                let score = interval_score(range.lower, range.upper, then, self.level).ok()?;
                Some(IntervalOutcome { covers: (range.lower..=range.upper).contains(&then), score })
            });
            Some(Outcome { error: then - forecast.mean()[k], interval })
        };
        Ok(history.maturities().iter().zip(history.row(target)).map(outcome).collect())
    }

    fn contest(&self, model: Outcome, rival: Outcome, change: f64) -> Contest {
        let gain = match self.nesting {
            Nesting::None => None,
            Nesting::ModelNestsRival => Some(ClarkWest::gain(rival.error, model.error)),
            Nesting::RivalNestsModel => Some(ClarkWest::gain(model.error, rival.error)),
        };
        Contest { model, rival, change, gain }
    }
}
