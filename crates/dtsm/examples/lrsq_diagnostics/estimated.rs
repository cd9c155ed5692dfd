//! A model with its estimates, found by a search or from a start nearby.

use dtsm::estimate::{NonlinearFit, QuasiMaximumLikelihood, StandardErrors};
use dtsm::models::LrsqEconomy;
use dtsm::prelude::*;
use dtsm::transition::Shocks;
use dtsm::{Measurements, Result};

/// The factor by which one climb may move a noise. A start has no noises of its own, and a climb
/// from the usual guess is long and may leave the peak.
const NOISE_RANGE: f64 = 1.03;

#[derive(Clone)]
pub(crate) struct Estimated {
    pub(crate) model: Lrsq,
    pub(crate) fit: NonlinearFit,
}

impl Estimated {
    pub(crate) fn by_search(model: Lrsq, data: &Measurements) -> Result<Self> {
        Ok(Self { model, fit: QuasiMaximumLikelihood::new(model).fit(data)? })
    }

    /// Climbs from the model's values and then its two noises, and again if a noise wants more room.
    pub(crate) fn from_start(model: Lrsq, start: &[f64], data: &Measurements) -> Result<Self> {
        let mut estimator = QuasiMaximumLikelihood::new(model);
        let own = estimator.parameters().len();
        dtsm::check::count("starting values", start.len(), own + 2)?;
        for (name, noise) in ["noise_yield", "noise_variance"].into_iter().zip(&start[own..]) {
            estimator = estimator.bound(name, noise / NOISE_RANGE, noise * NOISE_RANGE);
        }
        let estimator = estimator.start_at(&start[..own]).draws(0).climbs(1);
        let found = Self { model, fit: estimator.standard_errors(StandardErrors::None).fit(data)? };
        let is_held =
            |(end, start): (&f64, &f64)| [start / NOISE_RANGE, start * NOISE_RANGE].contains(end);
        if found.fit.noise().iter().zip(&start[own..]).any(is_held) {
            found.again(data)
        } else {
            Ok(found)
        }
    }

    /// The same model on other data, from these estimates.
    pub(crate) fn again(&self, data: &Measurements) -> Result<Self> {
        Self::from_start(self.model, &[self.fit.values(), self.fit.noise()].concat(), data)
    }

    pub(crate) fn economy(&self) -> Result<LrsqEconomy> {
        self.model.economy(self.fit.values())
    }

    pub(crate) fn name(&self) -> String {
        format!("LRSQ(3,{})", self.fit.last_state().len() - 3)
    }

    /// The real-world factors in each of some months, the first being at their mean.
    pub(crate) fn simulate(&self, months: usize, shocks: &mut Shocks) -> Result<Vec<Vec<f64>>> {
        let process = self.economy()?.real_world().clone();
        let path =
            process.simulate(process.stationary()?.mean(), 1.0 / 12.0, months - 1, shocks)?;
        Ok(path.row_iter().map(|state| state.iter().copied().collect()).collect())
    }
}
