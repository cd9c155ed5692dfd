//! Maximum likelihood for any [`Objective`].
//!
//! 1. [`Coordinates`] drop the fixed parameters and put the rest in a box.
//! 2. The likeliest starts are climbed in turn, each until it ends or cannot beat a known peak.
//! 3. Peaks differ mostly in which maturities they fit closely, so the best is climbed again with
//!    its noise moved or levelled.
//! 4. [`StandardErrors`] are taken at the highest.

mod coordinates;
mod inference;
mod noise;
mod objective;
mod options;
mod terrain;

use std::time::Instant;

use dtsm_core::{Error, Parameter, Result, check};
use dtsm_numerics::maximize::Peak;

use crate::faults::is_bad_point;
use crate::summary::{Estimate, NoStandardError, Summary};
pub(crate) use coordinates::Coordinates;
pub(crate) use noise::Noise;
pub(crate) use objective::{Objective, Pace};
pub use options::StandardErrors;
pub(crate) use options::{Options, search_options};
use terrain::Terrain;

/// A hop that gains less than this has found the same peak again, or its equal.
const WORTHWHILE_HOP: f64 = 1e-2;
/// The height by which a stalled climb yields to a converged one: what a stop may leave ungained.
const CONVERGED_MERIT: f64 = 1e-4;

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
            let (coordinates, evaluations) = (&self.coordinates, &mut self.evaluations);
            let peak = Terrain { objective, coordinates, evaluations }.climb(&point, &self.peaks);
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
            let (height, values) = (self.highest()?.value(), self.best_values()?);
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
            if self.highest()?.value() < height + WORTHWHILE_HOP {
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
        let merit =
            |peak: &Peak| peak.value() + if peak.converged() { CONVERGED_MERIT } else { 0.0 };
        self.peaks.iter().max_by(|a, b| merit(a).total_cmp(&merit(b))).ok_or_else(|| {
            let none = Error::invalid_input("the model gave no starting values");
            self.obstacle.clone().map_or(none, |error| error.context("no start could be used"))
        })
    }

    /// The parameters at each peak so far.
    pub(crate) fn peak_values(&self) -> impl Iterator<Item = Vec<f64>> {
        self.peaks.iter().map(|peak| self.coordinates.values(peak.point()))
    }

    /// The parameters at the highest peak so far.
    pub(crate) fn best_values(&self) -> Result<Vec<f64>> {
        Ok(self.coordinates.values(self.highest()?.point()))
    }

    /// Reports the highest peak, without standard errors. `concentrated` counts the parameters
    /// that the objective solves for by itself.
    pub(crate) fn summary(&self, observations: usize, concentrated: usize) -> Result<Summary> {
        let peak = self.highest()?;
        Ok(Summary {
            estimates: self.coordinates.estimates(&self.coordinates.values(peak.point())),
            log_likelihood: peak.value(),
            observations,
            free_parameters: self.coordinates.len() + concentrated,
            converged: peak.converged(),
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
/// Twice the bare count leaves as much to measure the errors by as the estimates use up.
pub(crate) fn check_identified(
    dates: usize,
    yields: usize,
    states: usize,
    parameters: usize,
) -> Result<()> {
    check::at_least("dates to identify the model", dates, 2 * states + 2)?;
    check::at_least("yields to identify the model", yields, 2 * parameters)
}
