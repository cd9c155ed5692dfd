//! Climbs from the best peak with its noise moved: peaks differ most often in which maturities they
//! fit closely.

use dtsm_core::{Panel, Parameter, Result, Start, StateSpace};
use dtsm_numerics::sort;

use super::anchors::Anchors;
use super::climbs::{MOST_STALLS, Search, WORTHWHILE_HOP};
use super::objective::Objective;

/// The choices of anchors whose likelihood is taken in a round, since their scores are rough.
const SCREENED: usize = 8;
/// The likeliest of them, which are climbed from.
const CLIMBED: usize = 4;
/// The likeliest moves of one noise to or from its floor, which are climbed from.
const MOVED: usize = 2;
/// One maturity on its floor is common on any curve. This many are the mark of a smooth one.
const MANY_EXACT: usize = 2;

impl Search {
    /// Whether the last round rose above `height`, and not just along a ridge, where each gains a little.
    fn is_worth_another_round(&self, height: f64) -> Result<bool> {
        let best = self.highest()?;
        let is_on_a_ridge = !best.converged() && self.stalls.len() >= MOST_STALLS;
        Ok(best.value() >= height + WORTHWHILE_HOP && !is_on_a_ridge)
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
            sort::ascending(&mut tracked, |&own| values[own]);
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
            if !self.is_worth_another_round(height)? {
                break;
            }
        }
        Ok(())
    }

    /// Hands each exactly fitted maturity's place to a neighbour, for as long as that gains. It finds
    /// the choices that differ in their dynamics too, which residuals cannot score.
    pub(super) fn pass_on_the_floor(
        &mut self,
        objective: &mut dyn Objective,
        first: usize,
    ) -> Result<()> {
        let floors: Vec<f64> = self.coordinates.parameters().iter().map(Parameter::lower).collect();
        for _ in first..floors.len() {
            let (height, values) = (self.highest()?.value(), self.best_values()?);
            let is_exact = |j: usize| values[j] <= floors[j];
            let swapped = |j: usize| {
                let mut start = values.clone();
                start.swap(j - 1, j);
                start
            };
            let edges = (first + 1..values.len()).filter(|&j| is_exact(j - 1) != is_exact(j));
            self.climb_from(objective, &edges.map(swapped).collect::<Vec<_>>())?;
            if !self.is_worth_another_round(height)? {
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
            sort::ascending(&mut present, |&own| values[first + own]);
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
            if !self.is_worth_another_round(height)? {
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
}
