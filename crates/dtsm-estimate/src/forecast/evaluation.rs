use dtsm_core::{Date, Error, Estimator, Panel, ProgressCallback, Result, TimeSteps, check};
use dtsm_stats::{Bandwidth, DieboldMariano};

use super::distribution::Forecaster;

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
    progress: ProgressCallback,
}

/// The errors at one horizon. Lists run by maturity, with `None` where there are too few.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct HorizonErrors {
    /// The periods ahead.
    pub steps: usize,
    /// The number of forecasts.
    pub count: usize,
    /// The model's root mean squared error.
    pub rmse: Vec<Option<f64>>,
    /// That of the forecast that nothing changes.
    pub random_walk_rmse: Vec<Option<f64>>,
    /// The test that the two are equal; its statistic is negative where the model wins.
    pub diebold_mariano: Vec<Option<DieboldMariano>>,
    /// The same test on each date's mean squared error over all maturities.
    pub pooled: Option<DieboldMariano>,
}

/// The squared errors of the model and of the random walk.
type Losses = (f64, f64);

impl ForecastEvaluation {
    /// Forecasts at these horizons, in periods, from every date on or after `first`.
    pub fn new(first: Date, horizons: &[usize]) -> Self {
        Self { first, horizons: horizons.to_vec(), progress: ProgressCallback::default() }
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
        check::at_least("horizons", self.horizons.len(), 1)?;
        let observed = &history.without_filled_days();
        let history = &estimator.modelled_yields(observed)?;
        let mut periods = vec![0_usize];
        history
            .steps(TimeSteps::Regular)
            .iter()
            .for_each(|step| periods.push(periods[periods.len() - 1] + step.count));
        let target = |origin: usize, steps: usize| {
            periods.binary_search(&periods[origin].saturating_add(steps)).ok()
        };
        let dates =
            history.dates().partition_point(|&date| date < self.first)..history.dates().len();
        for &steps in &self.horizons {
            check::at_least("steps in a horizon", steps, 1)?;
            let count = dates.clone().filter_map(|origin| target(origin, steps)).count();
            check::at_least(
                &format!("dates from {} on with another {steps} periods later", self.first),
                count,
                1,
            )?;
        }
        let origins: Vec<usize> = dates
            .filter(|&origin| self.horizons.iter().any(|&steps| target(origin, steps).is_some()))
            .collect();

        let window = |&origin: &usize| {
            let fit = estimator.estimate(&observed.between(..=history.dates()[origin])?)?;
            let losses = |steps: usize, target: usize| {
                let forecast = fit.forecast(steps)?;
                if !forecast.maturities().iter().all(|own| history.maturities().contains(own)) {
                    return Err(Error::invalid_input(format!(
                        "a forecast is at the maturities {:?}, and not at those of the history",
                        forecast.maturities()
                    )));
                }
                // A window may have left out a maturity that it had hardly seen.
                let loss = |(maturity, years): (usize, &f64)| {
                    let mean = forecast.mean()
                        [forecast.maturities().iter().position(|own| own == years)?];
                    let (now, then) =
                        (history.get(origin, maturity)?, history.get(target, maturity)?);
                    Some(((then - mean).powi(2), (then - now).powi(2)))
                };
                Ok(history.maturities().iter().enumerate().map(loss).collect::<Vec<_>>())
            };
            self.horizons
                .iter()
                .map(|&steps| target(origin, steps).map(|target| losses(steps, target)).transpose())
                .collect::<Result<Vec<_>>>()
        };
        let in_window = |origin: &usize| {
            window(origin).map_err(|error: Error| {
                error.context(format_args!("the window ending {}", history.dates()[*origin]))
            })
        };
        let windows =
            self.progress.run_jobs(&origins, in_window)?.into_iter().collect::<Result<Vec<_>>>()?;
        let horizon = |(index, &steps): (usize, &usize)| {
            summarize(
                steps,
                &windows.iter().filter_map(|window| window[index].as_deref()).collect::<Vec<_>>(),
            )
        };
        Ok(self.horizons.iter().enumerate().map(horizon).collect())
    }
}

fn summarize(steps: usize, dates: &[&[Option<Losses>]]) -> HorizonErrors {
    let mean = |losses: &[f64]| {
        Some(losses.iter().sum::<f64>() / losses.len() as f64).filter(|mean| mean.is_finite())
    };
    let test = |(model, walk): &(Vec<f64>, Vec<f64>)| {
        DieboldMariano::new(model, walk, Bandwidth::Andrews).ok()
    };
    let by_maturity: Vec<(Vec<f64>, Vec<f64>)> =
        (0..dates[0].len()).map(|j| dates.iter().filter_map(|date| date[j]).unzip()).collect();
    let by_date = dates.iter().filter_map(|date| {
        let (model, walk): (Vec<f64>, Vec<f64>) = date.iter().flatten().copied().unzip();
        mean(&model).zip(mean(&walk))
    });
    HorizonErrors {
        steps,
        count: dates.len(),
        rmse: by_maturity.iter().map(|losses| mean(&losses.0).map(f64::sqrt)).collect(),
        random_walk_rmse: by_maturity.iter().map(|losses| mean(&losses.1).map(f64::sqrt)).collect(),
        diebold_mariano: by_maturity.iter().map(test).collect(),
        pooled: test(&by_date.unzip()),
    }
}
