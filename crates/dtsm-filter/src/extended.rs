//! The extended Kalman filter.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Gaussian, Measurements, NonlinearStateSpace, Panel, Result};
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
        let (noise, start) = (series.noise_of_each(noise)?, space.start());
        let mut filter =
            Filter { space, mean: start.mean().clone(), covariance: start.covariance().clone() };
        let (mut log_likelihood, mut states) = (0.0, Vec::new());
        for period in &series.periods {
            if let Some(cells) = period {
                log_likelihood += filter.update(cells, &noise)?;
                states.push(Gaussian::new(filter.mean.clone(), filter.covariance.clone())?);
            }
            filter.predict();
        }
        let filtered = StatePath { dates: data.yields().dates().to_vec(), states };
        let fitted = series.fitted(space, data, &filtered)?;
        Ok(Self { log_likelihood, rmse: series.rmse(&fitted), filtered, fitted })
    }
}

struct Filter<'a> {
    space: &'a NonlinearStateSpace,
    mean: DVector<f64>,
    covariance: DMatrix<f64>,
}

impl Filter<'_> {
    fn measure(&self, state: &DVector<f64>, outputs: usize) -> DVector<f64> {
        let mut values = DVector::zeros(outputs);
        self.space.write_measurements(state.as_slice(), values.as_mut_slice());
        values
    }

    fn jacobian(&self, outputs: usize) -> DMatrix<f64> {
        let mut slopes = DMatrix::zeros(outputs, self.mean.len());
        if let Some(write) = self.space.jacobian() {
            write(self.mean.as_slice(), slopes.as_mut_slice());
            return slopes;
        }
        // The slope by a state that is known exactly has no effect.
        for i in (0..self.mean.len()).filter(|&i| self.covariance[(i, i)] > 0.0) {
            let step = DIFFERENCE * (self.mean[i].abs() + self.covariance[(i, i)].sqrt());
            let (mut above, mut below) = (self.mean.clone(), self.mean.clone());
            above[i] += step;
            below[i] -= step;
            let rise = self.measure(&above, outputs) - self.measure(&below, outputs);
            slopes.set_column(i, &(rise / (above[i] - below[i])));
        }
        slopes
    }

    /// Takes in one date's measurements, and returns their log density. Their noises are
    /// independent, so they can come one at a time, and nothing is inverted.
    fn update(&mut self, cells: &[Cell], noise: &[f64]) -> Result<f64> {
        let (values, slopes) = (self.measure(&self.mean, noise.len()), self.jacobian(noise.len()));
        let (mut shift, mut density) = (DVector::zeros(self.mean.len()), 0.0);
        for &Cell { output, value } in cells {
            let (slope, own) = (slopes.row(output).transpose(), noise[output].powi(2));
            let spread = &self.covariance * &slope;
            let (surprise, variance) =
                (value - values[output] - slope.dot(&shift), slope.dot(&spread) + own);
            let gain = &spread / variance;
            shift.axpy(surprise, &gain, 1.0);
            // Joseph's form, whose second step is zero but for the rounding of the first.
            self.covariance.ger(-1.0, &gain, &spread, 1.0);
            let excess = &self.covariance * &slope - &gain * own;
            self.covariance.ger(-1.0, &excess, &gain, 1.0);
            density -= 0.5 * (LN_2PI + variance.ln() + surprise * surprise / variance);
        }
        if !(density + shift.sum()).is_finite() {
            return Err(Error::inadmissible(
                "a measurement or a covariance is not finite at a predicted state",
            ));
        }
        self.covariance = (&self.covariance + self.covariance.transpose()) * 0.5;
        self.mean += shift;
        if self.space.is_non_negative() {
            self.mean.apply(|state| *state = state.max(0.0));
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
