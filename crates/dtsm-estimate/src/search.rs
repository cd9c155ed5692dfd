//! Maximum likelihood for any [`Objective`]: several starts, bounds, fixed parameters and
//! standard errors.

mod climb;
mod coordinates;
mod inference;
mod newton;
mod noise;
mod options;

use std::time::Instant;

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{Error, ErrorKind, Parameter, Result, check};

use crate::summary::{Estimate, NoStandardError, Summary};
pub(crate) use climb::{Pace, Peak};
pub(crate) use coordinates::Coordinates;
pub use inference::StandardErrors;
pub(crate) use noise::Noise;
pub(crate) use options::{Options, search_options};

/// A log-likelihood in the model's parameters, followed by the noise at each maturity.
pub(crate) trait Objective {
    /// The value, with its derivatives in `gradient`.
    fn gradient(&mut self, values: &[f64], gradient: &mut [f64]) -> Result<f64>;

    /// The value alone.
    fn value(&mut self, values: &[f64]) -> Result<f64> {
        self.gradient(values, &mut vec![0.0; values.len()])
    }

    fn pace(&self) -> Pace {
        Pace::THOROUGH
    }

    /// A positive semi-definite guess at the negative Hessian, at the point of the last call to
    /// [`gradient`](Self::gradient).
    fn information(&mut self, values: &[f64]) -> Result<DMatrix<f64>>;

    /// Each date's part of the value.
    fn contributions(&mut self, values: &[f64]) -> Result<Vec<f64>>;
}

/// Whether an error marks a bad point, from which a search steps back, and not a bad model.
pub(crate) fn is_bad_point(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Inadmissible | ErrorKind::Numerical)
}

/// A search for the highest peak of an objective.
pub(crate) struct Search {
    coordinates: Coordinates,
    peaks: Vec<Peak>,
    evaluations: usize,
    began: Instant,
    obstacle: Option<Error>,
}

impl Search {
    pub(crate) fn new(coordinates: Coordinates) -> Self {
        Self {
            coordinates,
            peaks: Vec::new(),
            evaluations: 0,
            began: Instant::now(),
            obstacle: None,
        }
    }

    /// The `count` starts with the highest likelihood.
    pub(crate) fn shortlist(
        &mut self,
        objective: &mut dyn Objective,
        starts: Vec<Vec<f64>>,
        count: usize,
    ) -> Result<Vec<Vec<f64>>> {
        if starts.len() <= count {
            return Ok(starts);
        }
        let mut scored = Vec::new();
        for start in starts {
            let start = self.coordinates.values(&self.coordinates.locate(&start)?);
            self.evaluations += 1;
            if let Some(value) = self.unless_bad_point(objective.value(&start))? {
                scored.push((value, start));
            }
        }
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        Ok(scored.into_iter().take(count).map(|(_, start)| start).collect())
    }

    /// Climbs from each start in turn.
    pub(crate) fn climb_from(
        &mut self,
        objective: &mut dyn Objective,
        starts: &[Vec<f64>],
    ) -> Result<()> {
        let mut tried = Vec::new();
        for start in starts {
            let point = self.coordinates.locate(start)?;
            // Fixing a parameter can make two starts one.
            if tried.contains(&point) {
                continue;
            }
            tried.push(point.clone());
            let peak = climb::climb(
                objective,
                &self.coordinates,
                point,
                &self.peaks,
                &mut self.evaluations,
            );
            if let Some(Some(peak)) = self.unless_bad_point(peak)? {
                self.peaks.push(peak);
            }
        }
        Ok(())
    }

    /// A model with few factors tracks as many maturities closely, and has a peak for each
    /// choice of them. This hands each one's place to a neighbour, for as long as that gains.
    pub(crate) fn hop_between_maturities(
        &mut self,
        objective: &mut dyn Objective,
        maturities: usize,
        factors: usize,
    ) -> Result<()> {
        let mut visited = Vec::new();
        for _ in 0..maturities {
            let (height, values) = (self.highest()?.value, self.best_values()?);
            let first = values.len() - maturities;
            let mut tracked: Vec<usize> = (first..values.len()).collect();
            tracked.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
            tracked.truncate(factors);
            visited.extend(&tracked);
            let hops =
                tracked.iter().flat_map(|&from| [(from, from.saturating_sub(1)), (from, from + 1)]);
            let start = |(from, to)| {
                let mut start = values.clone();
                start.swap(from, to);
                start
            };
            let open = |&(_, to): &(usize, usize)| {
                (first..values.len()).contains(&to) && !visited.contains(&to)
            };
            self.climb_from(objective, &hops.filter(open).map(start).collect::<Vec<_>>())?;
            if self.highest()?.value < height + 1e-2 {
                break;
            }
        }
        Ok(())
    }

    /// A peak that fits some maturity exactly may owe that choice to its start. This climbs from
    /// it again, with the noise alike at every maturity.
    pub(crate) fn level_the_noise(
        &mut self,
        objective: &mut dyn Objective,
        maturities: usize,
    ) -> Result<()> {
        let mut start = self.best_values()?;
        let first = start.len() - maturities;
        let noise = &mut start[first..];
        let mean = noise.iter().sum::<f64>() / maturities as f64;
        if noise
            .iter()
            .zip(&self.coordinates.parameters()[first..])
            .all(|(&noise, own)| noise > own.lower())
        {
            return Ok(());
        }
        noise.fill(mean);
        self.climb_from(objective, &[start])
    }

    fn unless_bad_point<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(error) if is_bad_point(&error) => {
                self.obstacle.get_or_insert(error);
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    fn highest(&self) -> Result<&Peak> {
        // A climb that stalled beside a converged one, at the same height, yields to it.
        let merit = |peak: &Peak| peak.value + if peak.converged { 1e-4 } else { 0.0 };
        self.peaks.iter().max_by(|a, b| merit(a).total_cmp(&merit(b))).ok_or_else(|| {
            let none = Error::invalid_input("the model gave no starting values");
            self.obstacle.clone().map_or(none, |error| error.context("no start could be used"))
        })
    }

    /// The parameters at each peak so far.
    pub(crate) fn peak_values(&self) -> impl Iterator<Item = Vec<f64>> {
        self.peaks.iter().map(|peak| self.coordinates.values(&peak.point))
    }

    /// The parameters at the highest peak so far.
    pub(crate) fn best_values(&self) -> Result<Vec<f64>> {
        Ok(self.coordinates.values(&self.highest()?.point))
    }

    /// Reports the highest peak, without standard errors. `concentrated` counts the parameters
    /// that the objective solves for by itself.
    pub(crate) fn summary(&self, observations: usize, concentrated: usize) -> Result<Summary> {
        let peak = self.highest()?;
        Ok(Summary {
            estimates: self.coordinates.estimates(&self.coordinates.values(&peak.point)),
            log_likelihood: peak.value,
            observations,
            free_parameters: self.coordinates.len() + concentrated,
            converged: peak.converged,
            evaluations: self.evaluations,
            search_time: self.began.elapsed(),
            warnings: Vec::new(),
        })
    }

    pub(crate) fn coordinates(&self) -> &Coordinates {
        &self.coordinates
    }
}

impl Coordinates {
    /// Names the values, and marks those that can have no standard error.
    pub(crate) fn estimates(&self, values: &[f64]) -> Vec<Estimate> {
        let estimate = |(parameter, &value): (&Parameter, &f64)| {
            let why = match (value <= parameter.lower(), value >= parameter.upper()) {
                (true, true) => NoStandardError::Fixed,
                (false, false) => NoStandardError::NotComputed,
                _ => NoStandardError::OnBound,
            };
            Estimate { name: parameter.name().to_owned(), value, std_error: Err(why) }
        };
        self.parameters().iter().zip(values).map(estimate).collect()
    }
}

/// Checks that a sample has more numbers than the model has parameters, and some dates to spare.
pub(crate) fn check_identified(
    dates: usize,
    yields: usize,
    states: usize,
    parameters: usize,
) -> Result<()> {
    check::at_least("dates to identify the model", dates, 2 * states + 2)?;
    check::at_least("yields to identify the model", yields, 2 * parameters)
}
