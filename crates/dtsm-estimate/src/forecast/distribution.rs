use dtsm_core::nalgebra::DVector;
use dtsm_core::{Gaussian, Result, StateSpace, check};

/// A fitted model that can forecast yields.
pub trait Forecaster {
    /// The yields at the history's maturities, this many periods after its last date.
    ///
    /// # Errors
    /// If the steps are beyond [`dtsm_core::limits::STEPS`], or the forecast overflows.
    fn forecast(&self, steps: usize) -> Result<Forecast>;
}

impl<T: Forecaster + ?Sized> Forecaster for Box<T> {
    fn forecast(&self, steps: usize) -> Result<Forecast> {
        T::forecast(self, steps)
    }
}

/// The normal distribution of future yields, given the estimates as if they were known.
#[derive(Clone, Debug, PartialEq)]
pub struct Forecast {
    maturities: Vec<f64>,
    mean: Vec<f64>,
    standard_deviation: Vec<f64>,
}

/// The range in which a yield falls with some probability.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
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
        Ok(Self { maturities: maturities.to_vec(), mean, standard_deviation })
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
    /// If the probability is not between zero and one.
    pub fn intervals(&self, probability: f64) -> Result<Vec<Interval>> {
        check::probability("the interval's probability", probability)?;
        let width = -dtsm_stats::normal_quantile(0.5 - probability / 2.0)?;
        let interval = |(mean, deviation): (&f64, &f64)| Interval {
            lower: mean - width * deviation,
            upper: mean + width * deviation,
        };
        Ok(self.mean.iter().zip(&self.standard_deviation).map(interval).collect())
    }
}
