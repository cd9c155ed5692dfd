//! What the two reference filters take and give.

use dtsm_core::nalgebra::DVector;

use crate::observed::Observed;
use crate::system::{Calendar, System};

/// One pass of a reference filter from a known mean.
pub(crate) struct Run<'a> {
    pub(crate) history: &'a Observed<'a>,
    pub(crate) calendar: &'a Calendar,
    pub(crate) system: &'a System<'a>,
    pub(crate) start: DVector<f64>,
}

/// What the plain and the square-root filters leave for the likelihood.
#[derive(Default)]
pub(crate) struct Innovations {
    /// Each yield's surprise, in its own standard deviations.
    pub(crate) whitened: Vec<f64>,
    /// Each date's log density.
    pub(crate) contributions: Vec<f64>,
}
