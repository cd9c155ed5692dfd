//! Climbs from drawn starts, as many as the first climbs show the need of.

use dtsm_core::Result;

use super::climbs::{MOST_STALLS, Search, WORTHWHILE_HOP};
use super::draws::{Draw, Draws, ModelObjective};

/// A model with more parameters than three independent factors and a decay need can hide a peak
/// from its own starts in the dynamics. Smaller ones hide them only at slow decays.
const FEW_PARAMETERS: usize = 10;
/// How many draws in a row must gain nothing before a rugged likelihood is left.
const PATIENCE: usize = 4 * Draw::TURNS.len();
/// The most dates for which that holds. Beyond, patience shrinks so that its cost does not grow.
const FULL_PATIENCE_DATES: usize = 520;
/// The most draws, in multiples of the patience, since each climb along a ridge gains a little.
const MOST_ROUNDS: usize = 2;

/// How many starts to draw.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Restarts {
    Exactly(usize),
    /// As many as the likelihood of this many dates calls for.
    AsNeeded {
        dates: usize,
    },
}

impl Search {
    /// Climbs from starts drawn about the best peak and the model's `starts`, whose first `own`
    /// values are the model's.
    pub(crate) fn restart(
        &mut self,
        objective: &mut dyn ModelObjective,
        starts: &[Vec<f64>],
        own: usize,
        restarts: Restarts,
    ) -> Result<()> {
        if restarts == Restarts::Exactly(0) {
            return Ok(());
        }
        let (parameters, best) =
            (self.coordinates.parameters()[..own].to_vec(), self.best_values()?);
        let mut draws = Draws::new(objective, parameters, starts, &best)?;
        let slow = draws.slow_decays(&best);
        if !slow.is_empty()
            && let Some(start) = self.unless_bad_point(draws.slower(&best, &slow, objective))?
        {
            self.climb_holding(objective, &start, &slow)?;
        }
        let (patience, most, most_stalls) = match restarts {
            Restarts::Exactly(count) => (count, count, usize::MAX),
            Restarts::AsNeeded { dates }
                if own > FEW_PARAMETERS && self.has_met_several_peaks() =>
            {
                let patience = (PATIENCE * FULL_PATIENCE_DATES).div_ceil(dates).min(PATIENCE);
                (patience, MOST_ROUNDS * patience, self.stalls.len() + MOST_STALLS)
            }
            Restarts::AsNeeded { .. } => return Ok(()),
        };
        let mut in_vain = 0;
        for draw in Draw::TURNS.into_iter().cycle().take(most) {
            let height = self.highest()?.value();
            let start = draws.start(draw, &self.best_values()?, objective);
            if let Some(start) = self.unless_bad_point(start)? {
                self.climb_from(objective, &[start])?;
            }
            in_vain =
                if self.highest()?.value() < height + WORTHWHILE_HOP { in_vain + 1 } else { 0 };
            if in_vain == patience
                || self.stalls.len() >= most_stalls && !self.highest()?.converged()
            {
                break;
            }
        }
        match self.coordinates.has_own_noises() && self.highest()?.converged() {
            true => self.pass_on_the_floor(objective, own),
            false => Ok(()),
        }
    }
}
