//! Where the climbs of a nonlinear model begin, and how each goes.

use dtsm_core::{Parameter, ProgressCallback, Result, check};
use dtsm_numerics::sort;
use dtsm_transition::Shocks;

use super::objective::Quasi;
use crate::faults::is_bad_point;
use crate::search::{Coordinates, Noise, Objective, Options, Search, distinct};
use crate::summary::Summary;

/// The share of its first guess at which the yields' noise is held, which keeps them fitted.
const HELD_NOISE: f64 = 0.2;
/// One drawn climb in this many is free from the first, in case the best peak fits the yields
/// loosely.
const FREE_EVERY: usize = 4;
/// The standard deviation of a draw's logarithm: a factor of about two.
const SPREAD: f64 = 0.6;
/// The weights of the barrier at a model's constraints, in turn. A climb to an edge ends within
/// about the last of them of the highest likelihood there.
const BARRIERS: [f64; 3] = [1.0, 0.03, 1e-3];

/// The values, noise included, at which a climb begins.
pub(super) struct Start {
    values: Vec<f64>,
    /// There are peaks at which the yields are given up for a close fit of another kind, and from a
    /// wild start they are the easier to reach. So it may begin with the yields' noise held low.
    holds_yields: bool,
}

/// The climbs of one model on one sample.
pub(super) struct Climber<'a> {
    pub(super) objective: &'a Quasi<'a>,
    pub(super) coordinates: &'a Coordinates,
    /// The first guess at each kind's noise.
    pub(super) noise: &'a [f64],
}

impl Climber<'_> {
    /// The `count` most likely of some values, noise included, or why none is admissible.
    pub(super) fn best_of(&self, candidates: &[Vec<f64>], count: usize) -> Result<Vec<Start>> {
        let height = |start: &Vec<f64>| {
            let placed = self.coordinates.values(&self.coordinates.locate(start)?);
            Ok((self.objective.clone().value(&placed)?, start.clone()))
        };
        let mut ranked = usable(ProgressCallback::default().run_jobs(candidates, height)?)?;
        sort::descending(&mut ranked, |own| own.0);
        Ok(ranked
            .into_iter()
            .take(count)
            .map(|(_, values)| Start { values, holds_yields: false })
            .collect())
    }

    /// The `count` most likely of `draws` around the centres, whose values move by a factor of
    /// about two.
    pub(super) fn best_drawn(
        &self,
        centres: &[Vec<f64>],
        draws: usize,
        seed: u64,
        count: usize,
    ) -> Result<Vec<Start>> {
        let (parameters, mut shocks) =
            (&self.coordinates.parameters()[..self.objective.own], Shocks::new(seed));
        let draw = |centre: &Vec<f64>| {
            let moved = |(parameter, &value): (&Parameter, &f64)| match parameter.is_logarithmic() {
                true => value * (SPREAD * shocks.normal()).exp(),
                false => value * (1.0 + 0.5 * SPREAD * shocks.normal()),
            };
            parameters.iter().zip(centre).map(moved).chain(self.noise.iter().copied()).collect()
        };
        let drawn: Vec<Vec<f64>> = centres.iter().cycle().take(draws).map(draw).collect();
        let mut starts = self.best_of(&drawn, count)?;
        for (rank, start) in starts.iter_mut().enumerate() {
            start.holds_yields = self.noise.len() > 1 && rank % FREE_EVERY != FREE_EVERY - 1;
        }
        Ok(starts)
    }

    /// The summary of the highest peak, with the others listed.
    pub(super) fn climb_all(
        &self,
        starts: &[Start],
        progress: &ProgressCallback,
    ) -> Result<Summary> {
        let mut ends = usable(progress.run_jobs(starts, |start| self.climb(start))?)?;
        check::at_least("starts to climb from", ends.len(), 1)?;
        sort::descending(&mut ends, |own| own.log_likelihood);
        let evaluations = ends.iter().map(|end| end.evaluations).sum();
        let mut best = ends.swap_remove(0);
        best.peaks = distinct(best.peaks.remove(0), ends.into_iter().flat_map(|end| end.peaks));
        Ok(Summary { evaluations, ..best })
    }

    fn climb(&self, start: &Start) -> Result<Summary> {
        let Some(held) = self.holding_yields().filter(|_| start.holds_yields) else {
            return climb(self.objective, self.coordinates, &start.values);
        };
        let first = climb(
            &Quasi { pace: self.objective.pace.hasty(), ..self.objective.clone() },
            &held,
            &start.values,
        )?;
        let end = climb(self.objective, self.coordinates, &first.values())?;
        Ok(Summary { evaluations: first.evaluations + end.evaluations, ..end })
    }

    /// The coordinates with the yields' noise held low; `None` if its range forbids that.
    fn holding_yields(&self) -> Option<Coordinates> {
        let (mut parameters, own) = (self.coordinates.parameters().to_vec(), self.objective.own);
        let noise = HELD_NOISE * self.noise[0];
        parameters[own].check(noise).ok()?;
        parameters[own] = parameters[own].clone().within(noise, noise);
        Coordinates::new(parameters, &Noise::of_kinds(std::iter::empty(), &[]), &Options::default())
            .ok()
    }
}

/// One climb. Where the model has constraints, it follows the peak of a barrier that fades.
pub(super) fn climb(
    objective: &Quasi,
    coordinates: &Coordinates,
    start: &[f64],
) -> Result<Summary> {
    let dates = objective.yields.dates().len();
    let from = |barrier: f64, start: Vec<f64>| {
        let mut search = Search::new(coordinates.clone());
        search.climb_from(&mut Quasi { barrier, ..objective.clone() }, &[start])?;
        search.summary(dates, 0)
    };
    let start = coordinates.values(&coordinates.locate(start)?);
    if objective.model.slack(&start[..objective.own])?.is_empty() {
        return from(0.0, start);
    }
    let mut end = from(BARRIERS[0], start)?;
    for barrier in &BARRIERS[1..] {
        let next = from(*barrier, end.values())?;
        end = Summary { evaluations: end.evaluations + next.evaluations, ..next };
    }
    end.log_likelihood = objective.clone().value(&end.values())?;
    end.peaks[0].log_likelihood = end.log_likelihood;
    Ok(end)
}

/// The results that are not bad points, of which there must be one if there are any results.
pub(super) fn usable<T>(results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let (mut kept, mut obstacle) = (Vec::new(), None);
    for result in results {
        match result {
            Err(error) if is_bad_point(&error) => obstacle = obstacle.or(Some(error)),
            other => kept.push(other?),
        }
    }
    obstacle.filter(|_| kept.is_empty()).map_or(Ok(kept), Err)
}
