//! Any model's forecasts, with intervals that the history bears out.

use dtsm_core::{Estimator, Panel, Result};

use super::distribution::{Forecast, Forecaster, LOGISTIC_WIDTH};
use super::track::{Table, Track};
use super::volatility::Volatility;

/// A forecast of h steps from n dates has this many times h/n more variance than its errors within
/// the sample show. Each of two estimates, a mean and a persistence, adds h/n outside the sample
/// and hides as much inside it, and the persistence is biased down (Kendall, 1954).
const ESTIMATION_ERROR: f64 = 6.0;

/// What a forecast's intervals allow for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Intervals {
    /// Today's volatility, the model's own misses in the history, and the error of its estimates.
    #[default]
    Calibrated,
    /// Only the model's shocks and noise, as if it were true and its parameters known.
    Model,
}

/// How to turn a model's own distribution into a forecast on which to act.
///
/// ```
#[doc = crate::example::example_history!()]
/// use dtsm_estimate::{ForecastOptions, Forecaster, TwoStep};
///
/// let fit = TwoStep::new(dtsm_curves::NelsonSiegel).decays(&[0.7]).fit(&history)?;
/// let fit = ForecastOptions::new().from_observed(true).applied_to(fit, &history)?;
/// assert_eq!(fit.forecast(0)?.mean(), history.last_curve().yields());
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ForecastOptions {
    is_from_observed: bool,
    intervals: Intervals,
}

impl ForecastOptions {
    /// The model's own mean, with calibrated intervals.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the model's expected change to the last observed yields, so that its error of fit on
    /// that date is not forecast as a move.
    #[must_use]
    pub fn from_observed(self, is_from_observed: bool) -> Self {
        Self { is_from_observed, ..self }
    }

    /// Whether forecasts start [from the observed yields](Self::from_observed).
    pub fn is_from_observed(self) -> bool {
        self.is_from_observed
    }

    /// Chooses what the intervals allow for.
    #[must_use]
    pub fn intervals(self, intervals: Intervals) -> Self {
        Self { intervals, ..self }
    }

    /// The forecasts of a fit that has seen `history`, up to its last date.
    ///
    /// # Errors
    /// If intervals are to be calibrated, and no maturity has seven yields.
    pub fn applied_to<F: Forecaster>(self, fit: F, history: &Panel) -> Result<AdjustedFit<F>> {
        let history = history.without_filled_days();
        let track = Track::of(&history);
        let volatility = (self.intervals == Intervals::Calibrated).then(|| Volatility::of(&track));
        Ok(AdjustedFit { fit, options: self, history, volatility: volatility.transpose()?, track })
    }

    /// An estimator whose every fit has these options applied, as for an evaluation.
    pub fn estimator<E: Estimator<Fit: Forecaster>>(
        self,
        estimator: E,
    ) -> impl Estimator<Fit = AdjustedFit<E::Fit>> {
        Adjusting(self, estimator)
    }
}

struct Adjusting<E>(ForecastOptions, E);

impl<E: Estimator<Fit: Forecaster>> Estimator for Adjusting<E> {
    type Fit = AdjustedFit<E::Fit>;

    fn estimate(&self, history: &Panel) -> Result<Self::Fit> {
        self.0.applied_to(self.1.estimate(history)?, &self.modelled_yields(history)?)
    }

    fn needs_every_date(&self) -> bool {
        self.1.needs_every_date()
    }

    fn modelled_yields(&self, history: &Panel) -> Result<Panel> {
        self.1.modelled_yields(history)
    }
}

/// A fit whose forecasts follow some [`ForecastOptions`].
#[derive(Clone, Debug)]
pub struct AdjustedFit<F> {
    fit: F,
    options: ForecastOptions,
    history: Panel,
    track: Track,
    /// `None` leaves the intervals as the model has them.
    volatility: Option<Volatility>,
}

impl<F: Forecaster> AdjustedFit<F> {
    /// The fit itself.
    pub fn fit(&self) -> &F {
        &self.fit
    }

    fn row_of(&self, maturity: f64) -> Option<usize> {
        self.track.maturities.iter().position(|&own| own == maturity)
    }

    fn last_yield(&self, maturity: f64) -> Option<f64> {
        self.history.get(self.track.last(), self.row_of(maturity)?)
    }

    /// The move from the observed yields that the fit forecasts on each date, if it says.
    fn past_moves(&self, steps: usize) -> Result<Option<Table>> {
        let past = |steps| Ok(self.fit.past_forecasts(steps)?.map(|means| self.aligned(&means)));
        let start: Result<_> = match self.options.is_from_observed {
            true => past(0),
            false => Ok(Some(self.track.yields.clone())),
        };
        Ok(past(steps)?.zip(start?).map(|(end, start)| end - start))
    }

    fn aligned(&self, values: &Panel) -> Table {
        let mut table = self.track.yields.map(|_| f64::NAN);
        let rows: Vec<_> = values.maturities().iter().map(|&own| self.row_of(own)).collect();
        for (index, date) in values.dates().iter().enumerate() {
            let Ok(t) = self.history.dates().binary_search(date) else { continue };
            for (j, value) in
                rows.iter().zip(values.row(index)).filter_map(|(j, value)| j.zip(value))
            {
                table[(j, t)] = value;
            }
        }
        table
    }

    fn calibrated(
        &self,
        forecast: Forecast,
        steps: usize,
        volatility: &Volatility,
    ) -> Result<Forecast> {
        let Self { track, .. } = self;
        // Until its misses say otherwise, the model knows how variance grows with the horizon.
        let mut multiples = vec![steps as f64; track.maturities.len()];
        for (&maturity, deviation) in
            forecast.maturities().iter().zip(forecast.standard_deviation())
        {
            if let Some(j) = self.row_of(maturity).filter(|&j| volatility.overall(j) > 0.0) {
                multiples[j] = deviation * deviation / volatility.overall(j);
            }
        }
        let (moves, changes) = (self.past_moves(steps)?, track.changes(steps));
        let errors = moves.as_ref().map_or(changes.clone(), |moves| changes - moves);
        let widths = volatility.widths(track, steps, &errors, &multiples);
        let widths = widths.column(track.last());
        let dates = track.last() + 1;
        let estimation = (1.0 + ESTIMATION_ERROR * steps.min(dates) as f64 / dates as f64).sqrt();
        let width = |(k, &maturity): (usize, &f64)| match self.row_of(maturity) {
            Some(j) if moves.is_some() => widths[j] * estimation,
            // With no record of the model's errors, all of its move may be one.
            Some(j) => {
                let change = self.last_yield(maturity).map_or(0.0, |now| forecast.mean()[k] - now);
                widths[j].hypot(LOGISTIC_WIDTH * change)
            }
            None => LOGISTIC_WIDTH * forecast.standard_deviation()[k] * estimation,
        };
        let widths: Vec<f64> = forecast.maturities().iter().enumerate().map(width).collect();
        forecast.with_widths(&widths)
    }
}

impl<F: Forecaster> Forecaster for AdjustedFit<F> {
    fn forecast(&self, steps: usize) -> Result<Forecast> {
        let mut forecast = self.fit.forecast(steps)?;
        if self.options.is_from_observed {
            let now = self.fit.forecast(0)?;
            let observed: Vec<_> =
                now.maturities().iter().map(|&own| self.last_yield(own)).collect();
            forecast = forecast.started_from(now.mean(), &observed)?;
        }
        match &self.volatility {
            Some(volatility) if steps > 0 => self.calibrated(forecast, steps, volatility),
            _ => Ok(forecast),
        }
    }
}
