//! What a fit says of the series that its model observes beside the yields.

use dtsm_core::nalgebra::DVector;
use dtsm_core::{Error, Gaussian, Result};

use super::fit::Fit;

/// The normal distribution of a series' value, with the noise of measurement.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct SeriesForecast {
    /// The expected value.
    pub mean: f64,
    /// Its standard deviation.
    pub standard_deviation: f64,
}

impl Fit {
    /// The model's value of a series at the filtered state of every date, observed or not.
    ///
    /// # Errors
    /// If the model has no series of this name, or the filter overflows.
    pub fn fitted_series(&self, name: &str) -> Result<Vec<f64>> {
        let row = self.row_of(name)?;
        Ok(self.filtered()?.states().iter().map(|state| self.series_at(row, state).mean).collect())
    }

    /// The forecast of a series, this many periods after the last date.
    ///
    /// # Errors
    /// If the model has no series of this name, or the forecast overflows.
    pub fn forecast_series(&self, name: &str, steps: usize) -> Result<SeriesForecast> {
        let step = self.transition(steps as f64 * self.history().period())?;
        Ok(self.series_at(self.row_of(name)?, &step.advance(self.filtered()?.last())?))
    }

    fn row_of(&self, name: &str) -> Result<usize> {
        let space = self.kalman_filter().state_space();
        let place = space.series().iter().position(|own| own == name).ok_or_else(|| {
            Error::invalid_input(format!(
                "the model has no series {name:?}, only {:?}",
                space.series()
            ))
        })?;
        Ok(space.yield_rows() + place)
    }

    fn series_at(&self, row: usize, state: &Gaussian) -> SeriesForecast {
        let (space, noise) = (self.kalman_filter().state_space(), self.kalman_filter().noise());
        let loading: DVector<f64> = space.loadings().row(row).transpose();
        let variance = loading.dot(&(state.covariance() * &loading)).max(0.0);
        SeriesForecast {
            mean: space.intercept()[row] + loading.dot(state.mean()),
            standard_deviation: variance.sqrt().hypot(noise[row]),
        }
    }
}
