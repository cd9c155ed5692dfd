use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Gaussian, Panel, Result, StateSpace, check};
use dtsm_transition::Shocks;

/// The fewest draws beyond the end of an interval that can place it.
const TAIL_DRAWS: f64 = 5.0;
/// The probability of the interval by which a forecast is calibrated. Misses of a wider one are
/// too rare to learn from.
pub(super) const CALIBRATED_LEVEL: f64 = 0.9;
/// That interval's half-width in standard deviations of the logistic distribution: √3·ln(19)/π.
pub(super) const LOGISTIC_WIDTH: f64 = 1.623_354_290_020_702;

/// A fitted model that can forecast yields.
pub trait Forecaster {
    /// The yields at the history's maturities, this many periods after its last date.
    ///
    /// # Errors
    /// If the steps are beyond [`dtsm_core::limits::STEPS`], or the forecast overflows.
    fn forecast(&self, steps: usize) -> Result<Forecast>;

    /// The means that these estimates forecast from each date of the history, under that date.
    /// Calibrated intervals learn from their errors. The default has none, which widens those.
    ///
    /// # Errors
    /// As for [`forecast`](Self::forecast).
    fn past_forecasts(&self, steps: usize) -> Result<Option<Panel>> {
        let _ = steps;
        Ok(None)
    }
}

impl<T: Forecaster + ?Sized> Forecaster for Box<T> {
    fn forecast(&self, steps: usize) -> Result<Forecast> {
        T::forecast(self, steps)
    }

    fn past_forecasts(&self, steps: usize) -> Result<Option<Panel>> {
        T::past_forecasts(self, steps)
    }
}

/// The distribution of future yields.
///
/// A fit's own takes the estimates as known, and is normal unless a nonlinear model simulated it.
/// A calibrated one has the fatter tails of the logistic distribution, or keeps the simulated shape.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Forecast {
    maturities: Vec<f64>,
    mean: Vec<f64>,
    standard_deviation: Vec<f64>,
    /// Each maturity's draws, ascending; none if the distribution has a formula.
    draws: Vec<Vec<f64>>,
    is_logistic: bool,
}

/// The range in which a yield falls with some probability.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Interval {
    /// Its lower end.
    pub lower: f64,
    /// Its upper end.
    pub upper: f64,
}

impl Forecast {
    /// A forecast from a mean and a standard deviation at each maturity.
    ///
    /// # Errors
    /// If their numbers differ, one is not finite, or a standard deviation is negative.
    pub fn new(maturities: &[f64], mean: Vec<f64>, standard_deviation: Vec<f64>) -> Result<Self> {
        check::maturities(maturities)?;
        check::count("means", mean.len(), maturities.len())?;
        check::count("standard deviations", standard_deviation.len(), maturities.len())?;
        check::no_overflow("a forecast", mean.iter().chain(&standard_deviation))?;
        check::non_negative("a standard deviation", &standard_deviation)?;
        Ok(Self {
            maturities: maturities.to_vec(),
            mean,
            standard_deviation,
            draws: Vec::new(),
            is_logistic: false,
        })
    }

    /// A logistic forecast whose calibrated intervals have these half-widths.
    pub(super) fn logistic(maturities: &[f64], mean: Vec<f64>, widths: &[f64]) -> Result<Self> {
        let deviations = widths.iter().map(|width| width / LOGISTIC_WIDTH).collect();
        Ok(Self { is_logistic: true, ..Self::new(maturities, mean, deviations)? })
    }

    /// The same mean, with calibrated intervals of these half-widths. Draws are stretched, but none
    /// below the lowest, which is where any bound holds them.
    pub(super) fn with_widths(mut self, widths: &[f64]) -> Result<Self> {
        let own = self.intervals(CALIBRATED_LEVEL).ok().filter(|_| !self.draws.is_empty());
        let Some(own) = own else { return Self::logistic(&self.maturities, self.mean, widths) };
        for (j, draws) in self.draws.iter_mut().enumerate() {
            // Beside a bound nearly all of a miss is on one side.
            let stretch =
                widths[j] / (own[j].upper - self.mean[j]).max(self.mean[j] - own[j].lower);
            if stretch.is_finite() {
                let (mean, lowest) = (self.mean[j], draws[0]);
                draws
                    .iter_mut()
                    .for_each(|draw| *draw = (mean + stretch * (*draw - mean)).max(lowest));
                self.standard_deviation[j] *= stretch;
            }
        }
        Ok(self)
    }

    /// The change from the `fitted` yields, added to the `observed` ones where there are any.
    pub(super) fn started_from(mut self, fitted: &[f64], observed: &[Option<f64>]) -> Result<Self> {
        check::count("yields forecast for the last date", fitted.len(), self.mean.len())?;
        for (j, observed) in observed.iter().enumerate().filter_map(|(j, own)| Some((j, (*own)?))) {
            self.mean[j] = observed + (self.mean[j] - fitted[j]);
            if let Some(draws) = self.draws.get_mut(j) {
                // A bound still holds, unless the market is already below it.
                let lowest = draws[0].min(observed);
                draws
                    .iter_mut()
                    .for_each(|draw| *draw = (*draw + observed - fitted[j]).max(lowest));
            }
        }
        Ok(self)
    }

    /// The yields at a future state, measured with noise.
    pub(crate) fn of(
        space: &StateSpace,
        state: &Gaussian,
        maturities: &[f64],
        noise: &DVector<f64>,
    ) -> Result<Self> {
        let variances =
            (space.loadings() * state.covariance()).component_mul(space.loadings()).column_sum();
        let deviations =
            variances.zip_map(noise, |variance, noise| variance.max(0.0).sqrt().hypot(noise));
        Self::new(
            maturities,
            (space.intercept() + space.loadings() * state.mean()).data.into(),
            deviations.data.into(),
        )
    }

    /// Simulated yields, a row for each draw, measured with noise that takes none below a floor.
    ///
    /// # Errors
    /// If the sizes disagree, there is no draw, or a number is not finite.
    pub fn of_draws(
        maturities: &[f64],
        yields: &DMatrix<f64>,
        noise: &DVector<f64>,
        floor: Option<f64>,
        shocks: &mut Shocks,
    ) -> Result<Self> {
        check::at_least("draws", yields.nrows(), 1)?;
        check::count("columns of draws", yields.ncols(), maturities.len())?;
        check::count("standard deviations of noise", noise.len(), maturities.len())?;
        let errors: Vec<f64> = (0..yields.nrows()).map(|_| shocks.normal()).collect();
        let (mut means, mut deviations, mut draws) = (Vec::new(), Vec::new(), Vec::new());
        for (column, &noise) in yields.column_iter().zip(noise) {
            let mean = column.mean();
            means.push(mean);
            deviations.push(column.map(|own| (own - mean).powi(2)).mean().sqrt().hypot(noise));
            let measured = column.iter().zip(&errors).map(|(own, error)| own + noise * error);
            let mut sorted: Vec<f64> =
                measured.map(|own| floor.map_or(own, |floor| own.max(floor))).collect();
            sorted.sort_by(f64::total_cmp);
            draws.push(sorted);
        }
        Ok(Self { draws, ..Self::new(maturities, means, deviations)? })
    }

    /// The maturities.
    pub fn maturities(&self) -> &[f64] {
        &self.maturities
    }

    /// The expected yields.
    pub fn mean(&self) -> &[f64] {
        &self.mean
    }

    /// Their standard deviations, with the noise of measurement.
    pub fn standard_deviation(&self) -> &[f64] {
        &self.standard_deviation
    }

    /// The central interval with this probability at each maturity.
    ///
    /// # Errors
    /// If the probability is not between zero and one, or is above 0.999 for a simulated forecast.
    pub fn intervals(&self, probability: f64) -> Result<Vec<Interval>> {
        check::probability("the interval's probability", probability)?;
        if let Some(count) = self.draws.first().map(Vec::len) {
            let tail = (count as f64 * (1.0 - probability) / 2.0).round();
            if tail < TAIL_DRAWS {
                return Err(Error::invalid_input(format!(
                    "{count} simulated paths are too few for an interval of probability {probability}"
                )));
            }
            let ends = |draws: &Vec<f64>| Interval {
                lower: draws[tail as usize - 1],
                upper: draws[count - tail as usize],
            };
            return Ok(self.draws.iter().map(ends).collect());
        }
        let width = match self.is_logistic {
            true => LOGISTIC_WIDTH * probability.atanh() / CALIBRATED_LEVEL.atanh(),
            false => -dtsm_stats::normal_quantile(0.5 - probability / 2.0)?,
        };
        let interval = |(mean, deviation): (&f64, &f64)| Interval {
            lower: mean - width * deviation,
            upper: mean + width * deviation,
        };
        Ok(self.mean.iter().zip(&self.standard_deviation).map(interval).collect())
    }
}
