use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{
    Error, NonlinearModel, NonlinearStateSpace, Panel, Parameter, Result, Scalar, check,
};
use dtsm_filter::UnscentedLikelihood;
use dtsm_numerics::derivative::Dual;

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

/// A model's state space with derivatives, if it gives one.
pub(super) type Differentiable =
    dyn Fn(&[Dual], &[f64], f64) -> Result<Option<NonlinearStateSpace<Dual>>> + Send + Sync;

/// The quasi-likelihood. Its gradient is the sum of each date's score, so the information of
/// Berndt, Hall, Hall and Hausman (1974) comes for nothing.
#[derive(Clone)]
pub(super) struct Quasi<'a> {
    pub(super) model: &'a dyn NonlinearModel,
    pub(super) differentiable: &'a Differentiable,
    pub(super) parameters: &'a [Parameter],
    pub(super) own: usize,
    pub(super) yields: &'a Panel,
    pub(super) likelihood: &'a UnscentedLikelihood,
    /// Dates by parameters, at the last gradient.
    pub(super) scores: DMatrix<f64>,
    /// The weight on the logarithm of each constraint's slack, which keeps a climb inside.
    pub(super) barrier: f64,
    pub(super) pace: Pace,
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

    /// The value and the exact scores, if the model is differentiable.
    fn exact_scores(&self, values: &[f64]) -> Result<Option<(f64, DMatrix<f64>)>> {
        let is_free =
            |&index: &usize| self.parameters[index].lower() < self.parameters[index].upper();
        let (free, mut found): (Vec<usize>, _) =
            ((0..values.len()).filter(is_free).collect(), None);
        for group in free.chunks(Dual::DIRECTIONS) {
            let mut point: Vec<Dual> = values.iter().map(|&value| value.into()).collect();
            group
                .iter()
                .zip(0..)
                .for_each(|(&index, lane)| point[index] = Dual::variable(values[index], lane));
            let space = (self.differentiable)(
                &point[..self.own],
                self.yields.maturities(),
                self.yields.period(),
            );
            let blamed =
                |error| blame(error, "generic_state_space", self.parameters, &values[..self.own]);
            let Some(space) = space.map_err(blamed)? else { return Ok(None) };
            let parts = self.likelihood.contributions(&space, &point[self.own..])?;
            let value = parts.iter().map(|part| part.value()).sum();
            let (_, scores) =
                found.get_or_insert_with(|| (value, DMatrix::zeros(parts.len(), values.len())));
            for (date, part) in parts.iter().enumerate() {
                group
                    .iter()
                    .zip(part.slopes())
                    .for_each(|(&index, &slope)| scores[(date, index)] = slope);
            }
        }
        // A root has no derivative at zero, where a difference still says which way is up.
        Ok(found.filter(|(_, scores)| scores.sum().is_finite()))
    }

    fn scores_by_differences(&mut self, values: &[f64]) -> Result<(f64, DMatrix<f64>)> {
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
        Ok((base.sum(), scores))
    }

    /// The logarithm of each constraint's slack.
    fn log_slack(&self, values: &[f64]) -> Result<DVector<f64>> {
        let slack =
            if self.barrier > 0.0 { self.model.slack(&values[..self.own])? } else { Vec::new() };
        match slack.iter().all(|&room| room > 0.0) {
            true => Ok(DVector::from_vec(slack).map(f64::ln)),
            false => Err(Error::inadmissible("the parameters break a constraint of the model")),
        }
    }

    /// Their derivatives, a row for each constraint. The slack is cheap and smooth, so a difference
    /// of it serves.
    fn slack_slopes(&self, values: &[f64]) -> Result<DMatrix<f64>> {
        let base = self.log_slack(values)?.map(f64::exp);
        let mut slopes = DMatrix::zeros(base.len(), values.len());
        for (index, parameter) in
            self.parameters[..self.own].iter().enumerate().filter(|_| !base.is_empty())
        {
            let step = FIRST_STEP * values[index].abs().max(LEAST_SIZE);
            let Some(step) = [step, -step]
                .into_iter()
                .find(|step| parameter.check(values[index] + step).is_ok())
            else {
                continue;
            };
            let mut moved = values[..self.own].to_vec();
            moved[index] += step;
            let slack = self.model.slack(&moved)?;
            check::count("constraints", slack.len(), base.len())?;
            slopes.set_column(
                index,
                &((DVector::from_vec(slack) - &base) / step).component_div(&base),
            );
        }
        Ok(slopes)
    }
}

impl Objective for Quasi<'_> {
    fn gradient(&mut self, values: &[f64], gradient: &mut [f64]) -> Result<f64> {
        let (walls, slopes) = (self.log_slack(values)?.sum(), self.slack_slopes(values)?);
        let (value, scores) = match self.exact_scores(values)? {
            Some(exact) => exact,
            None => self.scores_by_differences(values)?,
        };
        gradient.copy_from_slice((scores.row_sum() + slopes.row_sum() * self.barrier).as_slice());
        self.scores = scores;
        Ok(value + self.barrier * walls)
    }

    fn value(&mut self, values: &[f64]) -> Result<f64> {
        Ok(self.barrier * self.log_slack(values)?.sum()
            + self.contributions(values)?.iter().sum::<f64>())
    }

    fn pace(&self) -> Pace {
        self.pace
    }

    fn information(&mut self, values: &[f64]) -> Result<DMatrix<f64>> {
        // Far from the peak the scores' mean is large, and is no part of their variance.
        let mean = self.scores.row_mean();
        let centred = self.scores.map_with_location(|_, j, score| score - mean[j]);
        let walls = self.slack_slopes(values)?;
        Ok(centred.tr_mul(&centred) + walls.tr_mul(&walls) * self.barrier)
    }

    fn contributions(&mut self, values: &[f64]) -> Result<Vec<f64>> {
        self.likelihood.contributions(&self.state_space(values)?, &values[self.own..])
    }
}
