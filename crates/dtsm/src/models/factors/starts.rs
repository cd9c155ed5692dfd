use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Loadings, Panel, Parameter, Result, check};
use dtsm_estimate::TwoStep;
use dtsm_numerics::linear::Span;

use super::{Factors, Parts, Time};

/// The dates on which candidates for a single decay are compared.
const SAMPLED_DATES: usize = 24;

/// A decay whose curvature peaks at twelve years.
const SLOW_DECAY: f64 = 0.15;

impl<L: Loadings + Clone> Factors<L> {
    /// Two-step estimates at each of some decays.
    pub(in crate::models) fn starts(&self, history: &Panel) -> Result<Vec<Vec<f64>>> {
        check::at_least("factors in the shape", self.count, 1)?;
        check::at_least(
            "maturities for the model's factors",
            history.maturities().len(),
            self.count,
        )?;
        let mut candidates = Parameter::start_grid(&self.shape.parameters());

        if let [parameter] = &self.shape.parameters()[..] {
            let valleys = self.valleys(parameter, history);
            // Correlated factors have peaks that differ in their dynamics, and so need more starts.
            candidates.retain(|_| self.correlated || valleys.is_none());
            candidates.extend(valleys.into_iter().flatten());
            // They, and a yield adjustment, can also favour a decay that no cross section suggests.
            let may_be_slow = self.correlated || self.time == Time::Continuous;
            if may_be_slow && parameter.is_logarithmic() && parameter.check(SLOW_DECAY).is_ok() {
                candidates.push(vec![SLOW_DECAY]);
            }
        }
        if self.decays < 2 {
            // The adjustment grows with the volatilities, so their size can decide the peak.
            let calm = candidates
                .iter()
                .take(usize::from(self.time == Time::Continuous && !self.correlated));
            let own = candidates.iter().map(|decays| self.two_step(decays, history, false));
            return own.chain(calm.map(|decays| self.two_step(decays, history, true))).collect();
        }
        // Similar loadings trade noise with one another, which makes their two-step factors look
        // quick and volatile. The likelihood has peaks of that kind, and of the persistent kind.
        let quick =
            candidates.iter().step_by(4).map(|decays| self.two_step(decays, history, false));
        let calm = candidates.iter().map(|decays| self.two_step(decays, history, true));
        calm.chain(quick).collect()
    }

    /// The decays that fit the cross sections better than their neighbours on a grid do.
    fn valleys(&self, parameter: &Parameter, history: &Panel) -> Option<Vec<Vec<f64>>> {
        let (dates, maturities) = (history.dates().len(), history.maturities());
        let complete = (0..dates)
            .step_by(dates.div_ceil(SAMPLED_DATES))
            .filter_map(|date| history.row(date).collect::<Option<Vec<f64>>>());
        let curves: Vec<DVector<f64>> = complete.map(DVector::from).collect();
        let curves =
            (curves.len() > 2 && maturities.len() > self.count && parameter.is_logarithmic())
                .then(|| DMatrix::from_columns(&curves))?;
        let grid: Vec<f64> = (0..10)
            .map(|index| 0.1 * 1.5_f64.powi(index))
            .filter(|&decay| parameter.check(decay).is_ok())
            .collect();
        let misfit = |&decay: &f64| {
            let span = Span::new(&self.shape.loadings(&[decay], maturities).ok()?, 1e-10);
            // Each maturity has its own noise, so the likelihood weighs their logarithms.
            Some(span.residual(&curves).row_iter().map(|errors| errors.norm().ln()).sum::<f64>())
        };
        let misfits: Vec<f64> = grid.iter().map(misfit).collect::<Option<_>>()?;
        let is_valley = |&i: &usize| {
            misfits[i.saturating_sub(1)..(i + 2).min(grid.len())]
                .iter()
                .all(|&other| misfits[i] <= other)
        };
        Some((0..grid.len()).filter(is_valley).map(|i| vec![grid[i]]).collect())
            .filter(|valleys: &Vec<_>| !valleys.is_empty())
    }

    fn two_step(&self, decays: &[f64], history: &Panel, calm: bool) -> Result<Vec<f64>> {
        let fit = TwoStep::new(self.shape.clone()).decays(decays).fit(history)?;
        let (sum, dates) = fit
            .factors()
            .iter()
            .flatten()
            .fold((DVector::zeros(self.count), 0.0), |(sum, dates), x| (sum + x, dates + 1.0));
        // A root nearer one than the sample can tell is a poor place to start.
        let roots = fit.var().autoregression().diagonal().map(|root| {
            root.max(if calm { 1.0 - 3.0 / dates } else { 0.1 }).min(1.0 - 1.0 / dates)
        });
        let mut volatility = fit.var().volatility().diagonal().map(|size| size.max(1e-10));
        if calm {
            volatility.fill(0.5 * volatility.min());
        }
        let (feedback, volatility) = match self.time {
            Time::Discrete => (roots, volatility),
            Time::Continuous => (
                roots.map(|root| -root.ln() / history.period()),
                volatility / history.period().sqrt(),
            ),
        };
        let (volatility, feedback) =
            (DMatrix::from_diagonal(&volatility), DMatrix::from_diagonal(&feedback));
        Ok(self.pack(&Parts { decays, volatility, mean: sum / dates, feedback }))
    }
}
