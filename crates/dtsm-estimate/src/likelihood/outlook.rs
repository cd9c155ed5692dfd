//! The forecasts of a Gaussian model.

use dtsm_core::nalgebra::DVector;
use dtsm_core::{Panel, Result};
use dtsm_filter::LiveFilter;

use super::fit::Fit;
use crate::forecast::{Forecast, Forecaster};

impl Forecaster for Fit {
    fn forecast(&self, steps: usize) -> Result<Forecast> {
        self.forecast_at(steps as f64 * self.history().period(), self.history().maturities())
    }

    fn past_forecasts(&self, steps: usize) -> Result<Option<Panel>> {
        let (states, step) =
            (self.filtered()?, self.transition(steps as f64 * self.history().period())?);
        let mut later = states.means() * step.matrix().transpose();
        later
            .column_iter_mut()
            .zip(step.intercept())
            .for_each(|(mut state, &c)| state.add_scalar_mut(c));
        self.yields_on(states.dates(), &later).map(Some)
    }
}

impl Forecaster for LiveFilter {
    fn forecast(&self, steps: usize) -> Result<Forecast> {
        let space = self.filter().state_space().clone().without_series();
        let noise = DVector::from_row_slice(&self.filter().noise()[..space.yield_rows()]);
        Forecast::of(
            &space,
            &self.state_after(steps)?,
            space.maturities().unwrap_or_default(),
            &noise,
        )
    }
}
