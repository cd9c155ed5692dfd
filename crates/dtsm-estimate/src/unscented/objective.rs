use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, NonlinearModel, NonlinearStateSpace, Panel, Parameter, Result};
use dtsm_filter::UnscentedLikelihood;

use crate::faults::{blame, is_bad_point};
use crate::search::{Objective, Pace};

/// The first step of a difference, as a share of the value: near the root of the rounding error.
const FIRST_STEP: f64 = 1e-7;
/// The longest step, as such a share, for a parameter of which the data say little.
const LONGEST_STEP: f64 = 1e-5;
/// The size that a parameter near zero is taken to have, so that its step does not vanish.
const LEAST_SIZE: f64 = 1e-3;
/// The step of a difference, in conditional standard errors.
const STEP: f64 = 2e-5;

/// The quasi-likelihood. Its gradient is by differences, which give each date's score too, and so
/// the information of Berndt, Hall, Hall and Hausman (1974) for nothing.
#[derive(Clone)]
pub(super) struct Quasi<'a> {
    pub(super) model: &'a dyn NonlinearModel,
    pub(super) parameters: &'a [Parameter],
    pub(super) own: usize,
    pub(super) yields: &'a Panel,
    pub(super) likelihood: &'a UnscentedLikelihood,
    /// Dates by parameters, at the last gradient.
    pub(super) scores: DMatrix<f64>,
}

impl Quasi<'_> {
    pub(super) fn state_space(&self, values: &[f64]) -> Result<NonlinearStateSpace> {
        let space = self.model.state_space(
            &values[..self.own],
            self.yields.maturities(),
            self.yields.period(),
        );
        space.map_err(|error| blame(error, "state_space", self.parameters, &values[..self.own]))
    }
}

impl Objective for Quasi<'_> {
    fn gradient(&mut self, values: &[f64], gradient: &mut [f64]) -> Result<f64> {
        let base = DVector::from(self.contributions(values)?);
        let mut scores = DMatrix::zeros(base.len(), values.len());
        for (index, parameter) in
            self.parameters.iter().enumerate().filter(|(_, own)| own.lower() < own.upper())
        {
            let (size, learnt) = (
                values[index].abs().max(if parameter.is_logarithmic() { 0.0 } else { LEAST_SIZE }),
                index < self.scores.ncols(),
            );
            let step = if learnt {
                (STEP / self.scores.column(index).norm()).min(LONGEST_STEP * size)
            } else {
                FIRST_STEP * size
            };
            let mut slope =
                Err(Error::inadmissible(format!("{} can move neither way", parameter.name())));
            for step in [step, -step]
                .into_iter()
                .filter(|step| parameter.check(values[index] + step).is_ok())
            {
                let mut moved = values.to_vec();
                moved[index] += step;
                slope = self
                    .contributions(&moved)
                    .map(|parts| (DVector::from(parts) - &base) / (moved[index] - values[index]));
                if !slope.as_ref().is_err_and(is_bad_point) {
                    break;
                }
            }
            scores.set_column(index, &slope?);
        }
        gradient.copy_from_slice(scores.row_sum().as_slice());
        self.scores = scores;
        Ok(base.sum())
    }

    fn value(&mut self, values: &[f64]) -> Result<f64> {
        Ok(self.contributions(values)?.iter().sum())
    }

    fn pace(&self) -> Pace {
        Pace::DIFFERENCES
    }

    fn information(&mut self, _: &[f64]) -> Result<DMatrix<f64>> {
        // Far from the peak the scores' mean is large, and is no part of their variance.
        let mean = self.scores.row_mean();
        let centred = self.scores.map_with_location(|_, j, score| score - mean[j]);
        Ok(centred.tr_mul(&centred))
    }

    fn contributions(&mut self, values: &[f64]) -> Result<Vec<f64>> {
        self.likelihood.contributions(&self.state_space(values)?, &values[self.own..])
    }
}
