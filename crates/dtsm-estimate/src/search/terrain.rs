//! An objective as the maximiser sees it: in the search's coordinates, by the chain rule.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Result};
use dtsm_numerics::maximize::{self, Maximizer, Peak};

use super::coordinates::{Axis, Coordinates};
use super::objective::Objective;
use crate::faults::is_bad_point;

/// The longest step in a logarithm: a factor of 4.5, beyond which no curvature is to be trusted.
const REACH: f64 = 1.5;
/// The curvature added in a coordinate without units, so that one of which the data say nothing
/// has a standard error of about 4.5 and not an endless step.
const RELATIVE_RIDGE: f64 = 0.05;
/// The share added to the diagonal, so that rounding cannot leave the information indefinite.
const ROUNDING_RIDGE: f64 = 1e-9;

pub(super) struct Terrain<'a> {
    pub(super) objective: &'a mut dyn Objective,
    pub(super) coordinates: &'a Coordinates,
    pub(super) evaluations: &'a mut usize,
}

impl Terrain<'_> {
    /// Climbs from `start` to a peak, or returns `None` once it cannot end above the `known` ones.
    /// The `held` parameters stay where they start.
    pub(super) fn climb(
        &mut self,
        start: &[f64],
        held: &[usize],
        known: &[Peak],
    ) -> Result<Option<Peak>> {
        let (pace, axes) = (self.objective.pace(), &self.coordinates.axes);
        let reach = |axis: &Axis| if axis.is_relative() { REACH } else { f64::INFINITY };
        let range = |(axis, &at): (&Axis, &f64)| match held.contains(&axis.parameter) {
            true => at..=at,
            false => axis.lower..=axis.upper,
        };
        Maximizer::new(axes.iter().zip(start).map(range))
            .longest_steps(axes.iter().map(reach))
            .tolerance(pace.tolerance)
            .most_steps(pace.most_steps)
            .damping(pace.damping)
            .giving_up(pace.cap, pace.hopeless)
            .maximize_beyond(self, start, known)
    }

    pub(super) fn gradient_at(&mut self, point: &DVector<f64>) -> Result<DVector<f64>> {
        let mut gradient = DVector::zeros(point.len());
        maximize::Objective::gradient(self, point.as_slice(), gradient.as_mut_slice())?;
        Ok(gradient)
    }

    /// The objective's guess at its curvature, at the point of the last gradient.
    pub(super) fn bare_information(&mut self, point: &[f64]) -> Result<DMatrix<f64>> {
        let values = self.coordinates.values(point);
        let (information, slopes) =
            (self.objective.information(&values)?, self.coordinates.slopes(&values));
        let moved: Vec<&[usize]> =
            self.coordinates.axes.iter().map(|axis| self.coordinates.moved_by(axis)).collect();
        Ok(DMatrix::from_fn(moved.len(), moved.len(), |i, j| {
            let row =
                |&own: &usize| moved[j].iter().map(|&other| information[(own, other)]).sum::<f64>();
            let entry = moved[i].iter().map(row).sum::<f64>() * slopes[i] * slopes[j];
            if entry.is_finite() { entry } else { 0.0 }
        }))
    }

    /// That guess, made positive definite.
    pub(super) fn ridged(&self, mut curvature: DMatrix<f64>) -> DMatrix<f64> {
        for (i, axis) in self.coordinates.axes.iter().enumerate() {
            let own = curvature[(i, i)].max(0.0);
            let ridge = if axis.is_relative() { RELATIVE_RIDGE } else { f64::from(own == 0.0) };
            curvature[(i, i)] = own * (1.0 + ROUNDING_RIDGE) + ridge;
        }
        curvature
    }
}

impl maximize::Objective for Terrain<'_> {
    type Error = Error;

    fn gradient(&mut self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        *self.evaluations += 1;
        let values = self.coordinates.values(point);
        let mut by_value = vec![0.0; values.len()];
        let value = self.objective.gradient(&values, &mut by_value)?;
        for (entry, axis) in gradient.iter_mut().zip(&self.coordinates.axes) {
            let slope: f64 = self.coordinates.moved_by(axis).iter().map(|&own| by_value[own]).sum();
            *entry = axis.slope(&values) * slope;
        }
        if !(value + gradient.iter().sum::<f64>()).is_finite() {
            return Err(Error::numerical("the likelihood or its gradient is not finite"));
        }
        Ok(value)
    }

    fn cheap_value(&mut self, point: &[f64]) -> Result<Option<f64>> {
        if !self.objective.pace().tries_value_first {
            return Ok(None);
        }
        *self.evaluations += 1;
        self.objective.value(&self.coordinates.values(point)).map(Some)
    }

    fn curvature(&mut self, point: &[f64]) -> Result<Option<DMatrix<f64>>> {
        self.bare_information(point).map(|guess| Some(self.ridged(guess)))
    }

    fn is_inadmissible(&self, error: &Error) -> bool {
        is_bad_point(error)
    }
}
