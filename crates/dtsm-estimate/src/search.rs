//! Maximum likelihood for any [`Objective`].
//!
//! 1. [`Coordinates`] drop the fixed parameters and put the rest in a box.
//! 2. The likeliest starts are climbed in turn, each until it ends or cannot beat a known peak.
//! 3. Peaks differ mostly in which maturities they fit closely, so the best is climbed again with
//!    its noise moved or levelled, and from other [`Anchors`].
//! 4. [`StandardErrors`] are taken at the highest.

mod anchors;
mod coordinates;
mod identification;
mod inference;
mod noise;
mod objective;
mod options;
mod terrain;

use std::time::Instant;

use dtsm_core::{Error, Panel, Parameter, Result, Start, StateSpace};
use dtsm_numerics::maximize::Peak;

use crate::faults::is_bad_point;
use crate::summary::Summary;
use anchors::Anchors;
pub(crate) use coordinates::Coordinates;
pub(crate) use identification::check_identified;
pub(crate) use noise::Noise;
pub(crate) use objective::{Objective, Pace};
pub use options::StandardErrors;
pub(crate) use options::{Options, search_options};
use terrain::Terrain;

/// A hop that gains less than this has found the same peak again, or its equal.
const WORTHWHILE_HOP: f64 = 1e-2;
/// The height by which a stalled climb yields to a converged one: what a stop may leave ungained.
const CONVERGED_MERIT: f64 = 1e-4;
/// The choices of anchors whose likelihood is taken in a round, since their scores are rough.
const SCREENED: usize = 8;
/// The likeliest of them, which are climbed from.
const CLIMBED: usize = 4;
/// The likeliest moves of one noise to or from its floor, which are climbed from.
const MOVED: usize = 2;
/// One maturity on its floor is common on any curve. This many are the mark of a smooth one.
const MANY_EXACT: usize = 2;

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
        Ok(self.shortlist_places(objective, starts, count)?.into_iter().map(|own| own.1).collect())
    }

    /// The same, each with its place in `starts`.
    fn shortlist_places(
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

    /// Climbs from other choices of the maturities that are fitted exactly, for as long as that
    /// gains. `space_at` gives the state space at the model's own values.
    ///
    /// An unknown first state makes every choice a peak on any curve: it fits the anchors' first
    /// yields with no variance but their noise, so the likelihood rises without end as that falls.
    pub(crate) fn change_anchors(
        &mut self,
        objective: &mut dyn Objective,
        history: &Panel,
        noises: usize,
        space_at: impl Fn(&[f64]) -> Result<StateSpace>,
    ) -> Result<()> {
        let mut visited = Vec::new();
        let floors: Vec<f64> = self.coordinates.parameters().iter().map(Parameter::lower).collect();
        let first = floors.len() - noises;
        for _ in 0..noises {
            let (height, values) = (self.highest()?.value(), self.best_values()?);
            let space = space_at(&values[..first])?;
            let (factors, is_unknown) =
                (space.stochastic_states(), *space.start() == Start::Unknown);
            let exact = (first..values.len()).filter(|&j| values[j] <= floors[j]).count();
            // Residuals say little where deterministic states move the curve too.
            if !(is_unknown || exact >= MANY_EXACT && space.states() == factors) {
                break;
            }
            let mut present: Vec<usize> = (0..noises).collect();
            present.sort_by(|&a, &b| values[first + a].total_cmp(&values[first + b]));
            present.truncate(factors);
            present.sort_unstable();
            visited.push(present.clone());
            let choices =
                Anchors::new(history, &space).map(|anchors| anchors.best(present, SCREENED));
            let choices =
                choices.into_iter().flatten().filter(|choice| !visited.contains(&choice.0));
            let choices: Vec<_> = choices.collect();
            let start = |noise: &[f64]| [&values[..first], noise].concat();
            let starts = choices.iter().map(|choice| start(choice.1.as_slice())).collect();
            let starts = self.shortlist_places(objective, starts, CLIMBED)?;
            visited.extend(starts.iter().map(|(place, _)| choices[*place].0.clone()));
            self.climb_from(objective, &starts.into_iter().map(|own| own.1).collect::<Vec<_>>())?;
            if is_unknown {
                self.sink_and_lift(objective, &floors, first)?;
            }
            if self.highest()?.value() < height + WORTHWHILE_HOP {
                break;
            }
        }
        Ok(())
    }

    /// Climbs from the best peak with one more noise, of those from `first` on, at its floor, and
    /// then with one fewer.
    fn sink_and_lift(
        &mut self,
        objective: &mut dyn Objective,
        floors: &[f64],
        first: usize,
    ) -> Result<()> {
        for sinks in [true, false] {
            let values = self.best_values()?;
            let (above, exact): (Vec<_>, Vec<_>) =
                (first..values.len()).partition(|&j| values[j] > floors[j]);
            let Some(least) = above.iter().map(|&j| values[j]).reduce(f64::min) else { break };
            let moved = |&j: &usize| {
                let mut start = values.clone();
                start[j] = if sinks { floors[j] } else { least };
                start
            };
            let starts = if sinks { &above } else { &exact }.iter().map(moved).collect();
            let starts = self.shortlist(objective, starts, MOVED)?;
            self.climb_from(objective, &starts)?;
        }
        Ok(())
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
            noise: self.coordinates.noise(),
            noise_reason: None,
        })
    }

    pub(crate) fn coordinates(&self) -> &Coordinates {
        &self.coordinates
    }
}
