//! The extended Kalman filter.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Gaussian, Measurements, NonlinearStateSpace, Panel, Result, Scalar};
use dtsm_numerics::normal::LN_2PI;

use crate::path::StatePath;
use crate::series::{Cell, Series};

/// The step of a central difference, as a share of a state's size and spread: near the cube root
/// of rounding, where the two errors balance.
const DIFFERENCE: f64 = 1e-5;

/// What the extended Kalman filter makes of some measurements, at given parameters.
///
/// It linearises each date's measurements once, at the predicted state. That is the filter of much
/// published work; [the unscented one](crate::UnscentedRun) is more accurate where they bend.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ExtendedRun {
    /// The normal quasi-log-likelihood.
    pub log_likelihood: f64,
    /// The states on each date, given the measurements up to it.
    pub filtered: StatePath,
    /// Each kind of measurement at the filtered states.
    pub fitted: Vec<Panel>,
    /// For each kind, the root mean squared error at each maturity that has any.
    pub rmse: Vec<Vec<Option<f64>>>,
}

impl ExtendedRun {
    /// Runs the filter, with a standard deviation of noise for each kind of measurement, or for
    /// each maturity of each kind in turn. Derivatives are the space's
    /// [own](NonlinearStateSpace::with_jacobian), or else central differences. A state that cannot
    /// be negative is cut off at zero after each update.
    ///
    /// # Errors
    /// If there is not one positive noise for each of those, or a measurement is not finite at a
    /// predicted state.
    pub fn new(space: &NonlinearStateSpace, noise: &[f64], data: &Measurements) -> Result<Self> {
        let series = Series::new(data)?;
        let (mut log_likelihood, mut states) = (0.0, Vec::new());
        Filter::run(space, &series, noise, |density, filter| {
            log_likelihood += density;
            states.push(Gaussian::new(filter.mean.clone(), filter.covariance.clone()));
        })?;
        let states = states.into_iter().collect::<Result<_>>()?;
        let filtered = StatePath { dates: data.yields().dates().to_vec(), states };
        let fitted = series.fitted(space, data, &filtered)?;
        Ok(Self { log_likelihood, rmse: series.rmse(&fitted), filtered, fitted })
    }
}

/// The extended filter, prepared once for some measurements, for the quasi-likelihood of many state
/// spaces.
#[derive(Clone, Debug)]
pub struct ExtendedLikelihood(Series);

impl ExtendedLikelihood {
    /// Arranges the measurements for many passes.
    ///
    /// # Errors
    /// If they span more periods than [`dtsm_core::limits::STEPS`].
    pub fn new(data: &Measurements) -> Result<Self> {
        Series::new(data).map(Self)
    }

    /// Each date's normal log density, given the dates before it, with any derivatives.
    ///
    /// # Errors
    /// As for [`ExtendedRun::new`].
    pub fn contributions<T: Scalar>(
        &self,
        space: &NonlinearStateSpace<T>,
        noise: &[T],
    ) -> Result<Vec<T>> {
        let mut parts = Vec::new();
        Filter::run(space, &self.0, noise, |density, _| parts.push(density)).map(|()| parts)
    }
}

struct Filter<'a, T> {
    space: &'a NonlinearStateSpace<T>,
    mean: DVector<T>,
    covariance: DMatrix<T>,
}

impl<'a, T: Scalar> Filter<'a, T> {
    /// Runs through the series, and reports each date's log density with the filter after it.
    fn run(
        space: &'a NonlinearStateSpace<T>,
        series: &Series,
        noise: &[T],
        mut report: impl FnMut(T, &Self),
    ) -> Result<()> {
        let noise = series.noise_of_each(noise)?;
        let mut filter = Self {
            space,
            mean: space.first_mean().clone(),
            covariance: space.first_covariance().clone(),
        };
        for period in &series.periods {
            if let Some(cells) = period {
                report(filter.update(cells, &noise)?, &filter);
            }
            filter.predict();
        }
        Ok(())
    }

    fn measure(&self, state: &DVector<T>, outputs: usize) -> DVector<T> {
        let mut values = DVector::zeros(outputs);
        self.space.write_measurements(state.as_slice(), values.as_mut_slice());
        values
    }

    fn jacobian(&self, outputs: usize) -> DMatrix<T> {
        let mut slopes = DMatrix::zeros(outputs, self.mean.len());
        if let Some(write) = self.space.jacobian() {
            write(self.mean.as_slice(), slopes.as_mut_slice());
            return slopes;
        }
        // The slope by a state that is known exactly has no effect.
        for i in (0..self.mean.len()).filter(|&i| self.covariance[(i, i)].value() > 0.0) {
            let step =
                DIFFERENCE * (self.mean[i].value().abs() + self.covariance[(i, i)].value().sqrt());
            let (mut above, mut below) = (self.mean.clone(), self.mean.clone());
            above[i] += step;
            below[i] -= step;
            let rise = self.measure(&above, outputs) - self.measure(&below, outputs);
            slopes.set_column(i, &(rise / T::from(above[i].value() - below[i].value())));
        }
        slopes
    }

    /// Takes in one date's measurements, and returns their log density. Their noises are
    /// independent, so they can come one at a time, and nothing is inverted.
    fn update(&mut self, cells: &[Cell], noise: &[T]) -> Result<T> {
        let (values, slopes) = (self.measure(&self.mean, noise.len()), self.jacobian(noise.len()));
        let (mut shift, mut density) = (DVector::zeros(self.mean.len()), T::zero());
        for &Cell { output, value } in cells {
            let (slope, own) = (slopes.row(output).transpose(), noise[output].powi(2));
            let spread = &self.covariance * &slope;
            let (surprise, variance) =
                (-values[output] + value - slope.dot(&shift), slope.dot(&spread) + own);
            let gain = &spread / variance;
            shift.axpy(surprise, &gain, T::one());
            // Joseph's form, whose second step is zero but for the rounding of the first.
            self.covariance.ger(-T::one(), &gain, &spread, T::one());
            let excess = &self.covariance * &slope - &gain * own;
            self.covariance.ger(-T::one(), &excess, &gain, T::one());
            density -= (variance.ln() + LN_2PI + surprise * surprise / variance) * 0.5;
        }
        if !(density + shift.sum()).value().is_finite() {
            return Err(Error::inadmissible(
                "a measurement or a covariance is not finite at a predicted state",
            ));
        }
        self.covariance = (&self.covariance + self.covariance.transpose()) * T::from(0.5);
        self.mean += shift;
        if self.space.is_non_negative() {
            self.mean
                .iter_mut()
                .filter(|state| state.value() < 0.0)
                .for_each(|state| *state = T::zero());
        }
        Ok(density)
    }

    fn predict(&mut self) {
        let (matrix, size) = (self.space.matrix(), self.mean.len());
        let mut shocks = DMatrix::zeros(size, size);
        self.space.write_covariance(self.mean.as_slice(), shocks.as_mut_slice());
        self.mean = self.space.intercept() + matrix * &self.mean;
        self.covariance = matrix * &self.covariance * matrix.transpose() + shocks;
    }
}
