use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{Date, Gaussian};

/// The distribution of the states on each date of a panel.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct StatePath {
    pub(crate) dates: Vec<Date>,
    pub(crate) states: Vec<Gaussian>,
}

impl StatePath {
    /// The dates.
    pub fn dates(&self) -> &[Date] {
        &self.dates
    }

    /// The distribution on each date.
    pub fn states(&self) -> &[Gaussian] {
        &self.states
    }

    /// The distribution on the last date.
    pub fn last(&self) -> &Gaussian {
        &self.states[self.states.len() - 1]
    }

    /// The means, with a row for each date and a column for each state.
    pub fn means(&self) -> DMatrix<f64> {
        DMatrix::from_fn(self.states.len(), self.last().mean().len(), |t, j| {
            self.states[t].mean()[j]
        })
    }
}
