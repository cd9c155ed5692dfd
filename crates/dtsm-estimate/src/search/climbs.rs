//! The climbs of one search, and where they ended.

use std::time::Instant;

use dtsm_core::{Error, Result};
use dtsm_numerics::maximize::Peak;
use dtsm_numerics::sort;

use super::coordinates::Coordinates;
use super::objective::{Objective, Watched};
use super::peaks::distinct;
use super::terrain::Terrain;
use crate::faults::is_bad_point;
use crate::summary::{LikelihoodPeak, Summary};

/// A hop that gains less than this has found the same peak again, or its equal.
pub(super) const WORTHWHILE_HOP: f64 = 1e-2;
/// A stall is the dearest of climbs. After this many, a likelihood whose highest point is a stall
/// too is taken to have no maximum to find.
pub(super) const MOST_STALLS: usize = 4;
/// The height by which a stalled climb yields to a converged one: what a stop may leave ungained.
const CONVERGED_MERIT: f64 = 1e-4;

/// A search for the highest peak of an objective.
pub(crate) struct Search {
    pub(super) coordinates: Coordinates,
    /// Only these cut a later climb short, so that a ridge hides no peak below it.
    peaks: Vec<Peak>,
    /// The ends of climbs that did not converge.
    pub(super) stalls: Vec<Peak>,
    pub(super) evaluations: usize,
    /// How many climbs were given up on their way to some far lower peak.
    given_up: usize,
    began: Instant,
    obstacle: Option<Error>,
}

impl Search {
    pub(crate) fn new(coordinates: Coordinates) -> Self {
        Self {
            coordinates,
            peaks: Vec::new(),
            stalls: Vec::new(),
            evaluations: 0,
            given_up: 0,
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
        Ok(self.shortlist_places(objective, starts, count)?.into_iter().map(|own| own.1).collect())
    }

    /// The same, each with its place in `starts`.
    pub(super) fn shortlist_places(
        &mut self,
        objective: &mut dyn Objective,
        starts: Vec<Vec<f64>>,
        count: usize,
    ) -> Result<Vec<(usize, Vec<f64>)>> {
        if starts.len() <= count {
            return Ok(starts.into_iter().enumerate().collect());
        }
        let mut scored = Vec::new();
        for (place, start) in starts.into_iter().enumerate() {
            let start = self.coordinates.values(&self.coordinates.locate(&start)?);
            self.evaluations += 1;
            if let Some(value) = self.unless_bad_point(objective.value(&start))? {
                scored.push((value, (place, start)));
            }
        }
        sort::descending(&mut scored, |own| own.0);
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
            let mut watched = Watched { objective, last: f64::NEG_INFINITY };
            let peak = Terrain { objective: &mut watched, coordinates, evaluations }.climb(
                &point,
                &[],
                &self.peaks,
            );
            let is_below = |peak: &Peak| peak.value() - watched.last > watched.pace().hopeless;
            self.given_up +=
                usize::from(matches!(peak, Ok(None)) && self.peaks.iter().any(is_below));
            if let Some(Some(peak)) = self.unless_bad_point(peak)? {
                if peak.converged() { &mut self.peaks } else { &mut self.stalls }.push(peak);
            }
        }
        Ok(())
    }

    /// Climbs with some parameters `held` until the others suit them, and then with all free. A
    /// free climb would slide back to a known peak before that.
    pub(super) fn climb_holding(
        &mut self,
        objective: &mut dyn Objective,
        start: &[f64],
        held: &[usize],
    ) -> Result<()> {
        let point = self.coordinates.locate(start)?;
        let (coordinates, evaluations) = (&self.coordinates, &mut self.evaluations);
        let end = Terrain { objective, coordinates, evaluations }.climb(&point, held, &self.peaks);
        match self.unless_bad_point(end)?.flatten() {
            Some(end) => self.climb_from(objective, &[self.coordinates.values(end.point())]),
            None => Ok(()),
        }
    }

    pub(super) fn unless_bad_point<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(error) if is_bad_point(&error) => {
                self.obstacle.get_or_insert(error);
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    /// Whether some climb has led elsewhere than to the highest peak.
    pub(super) fn has_met_several_peaks(&self) -> bool {
        let top = self.ends().map(Peak::value).fold(f64::NEG_INFINITY, f64::max);
        self.given_up > 0 || self.ends().any(|peak| peak.value() < top - WORTHWHILE_HOP)
    }

    fn ends(&self) -> impl Iterator<Item = &Peak> {
        self.peaks.iter().chain(&self.stalls)
    }

    pub(super) fn highest(&self) -> Result<&Peak> {
        let merit =
            |peak: &Peak| peak.value() + if peak.converged() { CONVERGED_MERIT } else { 0.0 };
        self.ends().max_by(|a, b| merit(a).total_cmp(&merit(b))).ok_or_else(|| {
            let none = Error::invalid_input("the model gave no starting values");
            self.obstacle.clone().map_or(none, |error| error.context("no start could be used"))
        })
    }

    /// The parameters at each peak so far.
    pub(crate) fn peak_values(&self) -> impl Iterator<Item = Vec<f64>> {
        self.ends().map(|peak| self.coordinates.values(peak.point()))
    }

    /// The parameters at the highest peak so far.
    pub(crate) fn best_values(&self) -> Result<Vec<f64>> {
        Ok(self.coordinates.values(self.highest()?.point()))
    }

    /// Reports the highest peak, without standard errors. `concentrated` counts the parameters
    /// that the objective solves for by itself.
    pub(crate) fn summary(&self, observations: usize, concentrated: usize) -> Result<Summary> {
        let peak = self.highest()?;
        let report = |peak: &Peak| LikelihoodPeak {
            log_likelihood: peak.value(),
            converged: peak.converged(),
            estimates: self.coordinates.estimates(&self.coordinates.values(peak.point())),
        };
        Ok(Summary {
            estimates: self.coordinates.estimates(&self.coordinates.values(peak.point())),
            log_likelihood: peak.value(),
            observations,
            free_parameters: self.coordinates.len() + concentrated,
            converged: peak.converged(),
            evaluations: self.evaluations,
            search_time: self.began.elapsed(),
            warnings: Vec::new(),
            peaks: distinct(report(peak), self.ends().map(report)),
            noise: self.coordinates.noise(),
            noise_reason: None,
        })
    }

    pub(crate) fn coordinates(&self) -> &Coordinates {
        &self.coordinates
    }
}
