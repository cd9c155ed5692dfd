//! What an affine fit can do: forecast, give risk, simulate and split yields.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{FactorRisk, Gaussian, Panel, Result, check, interpolation_matrix};
use dtsm_numerics::series::times;
use dtsm_transition::Transition;

use super::fit::AffineFit;
use crate::fitted::{FittedModel, MeasurementErrors};
use crate::forecast::{Forecast, Forecaster};
use crate::likelihood::{Measure, Paths, Scenario, Scenarios, Simulator};
use crate::premia::{FactorHistory, SplitOptions, TermPremia, YieldSplit};
use crate::summary::Summary;
use crate::warning::FitWarning;

impl AffineFit {
    fn size(&self) -> usize {
        self.regressors.ncols() - 1
    }

    fn last_factors(&self) -> DVector<f64> {
        self.regressors.row(self.dates.len() - 1).columns(0, self.size()).transpose()
    }

    /// How many of the shortest maturities take their risk from the model. The others take it from
    /// regressions: a hedge would pile into long bonds whose own risk it did not know, and prices
    /// that have come apart load on one explosive root.
    fn priced(&self) -> usize {
        let is_poor = |warning: &FitWarning| matches!(warning, FitWarning::PoorPricing { .. });
        if self.summary.warnings.iter().any(is_poor) { 0 } else { self.rmse.len() }
    }

    fn factors_after(&self, months: usize) -> Result<Gaussian> {
        let now = Gaussian::new(self.last_factors(), DMatrix::zeros(self.size(), self.size()))?;
        Transition::of_var(&self.model.real_world)?.repeated(months)?.advance(&now)
    }
}

impl FittedModel for AffineFit {
    fn summary(&self) -> &Summary {
        &self.summary
    }

    fn observed(&self) -> &Panel {
        &self.observed
    }

    fn fitted(&self) -> Result<Panel> {
        Panel::new(
            &self.dates,
            self.observed.maturities(),
            &self.yields(self.observed.maturities())?,
        )
    }

    fn factors(&self) -> Result<DMatrix<f64>> {
        Ok(self.regressors.columns(0, self.size()).into_owned())
    }

    fn errors(&self) -> Result<Vec<MeasurementErrors>> {
        Ok(vec![MeasurementErrors::new("yield", self.rmse.iter().copied().map(Some))])
    }

    fn as_forecaster(&self) -> Option<&dyn Forecaster> {
        Some(self)
    }

    fn as_risk(&self) -> Option<&dyn FactorRisk> {
        Some(self)
    }

    fn as_term_premia(&self) -> Option<&dyn TermPremia> {
        Some(self)
    }

    fn as_simulator(&self) -> Option<&dyn Simulator> {
        Some(self)
    }

    fn brought_up_to(&self, newer: &Panel) -> Result<Option<Box<dyn FittedModel>>> {
        Ok(Some(Box::new(self.updated(newer)?)))
    }

    #[cfg(feature = "serde")]
    fn to_saved(&self, model: &str) -> Option<crate::saved::SavedModel> {
        Some(crate::saved::SavedModel::of_estimates(model, &self.summary, &self.sample))
    }
}

impl Forecaster for AffineFit {
    fn forecast(&self, steps: usize) -> Result<Forecast> {
        let (maturities, then) = (self.observed.maturities(), self.factors_after(steps)?);
        let yields = self.model.yields(maturities)?;
        let deviation = |(j, noise): (usize, &f64)| {
            let loadings = yields.column(j).rows(0, self.size()).into_owned();
            loadings.dot(&(then.covariance() * &loadings)).max(0.0).sqrt().hypot(*noise)
        };
        let mean = yields.tr_mul(&then.mean().push(1.0));
        Forecast::new(
            maturities,
            mean.data.into(),
            self.rmse.iter().enumerate().map(deviation).collect(),
        )
    }

    fn past_forecasts(&self, steps: usize) -> Result<Option<Panel>> {
        let step = Transition::of_var(&self.model.real_world)?.repeated(steps)?;
        let (maturities, size) = (self.observed.maturities(), self.size());
        // The regressors are the factors and a one, which stays.
        let mut ahead = DMatrix::identity(size + 1, size + 1);
        ahead.view_mut((0, 0), (size, size)).tr_copy_from(step.matrix());
        ahead.view_mut((size, 0), (1, size)).tr_copy_from(step.intercept());
        let yields = &self.regressors * (ahead * self.model.yields(maturities)?);
        Panel::new(&self.dates, maturities, &yields).map(Some)
    }
}

impl FactorRisk for AffineFit {
    fn maturities(&self) -> &[f64] {
        &self.regressions().maturities
    }

    fn loadings(&self) -> DMatrix<f64> {
        let (mut loadings, priced) = (self.regressions().loadings.clone(), self.priced());
        if priced > 0 {
            let own = self.loadings_at(self.observed.maturities());
            loadings.rows_mut(0, priced).copy_from(&own.expect("these yields were fitted already"));
        }
        loadings
    }

    fn idiosyncratic_variances(&self, horizon: f64) -> Result<DVector<f64>> {
        check::years("the horizon", horizon)?;
        let (mut errors, priced) = (self.regressions().rmse.clone(), self.priced());
        errors.as_mut_slice()[..priced].copy_from_slice(&self.rmse[..priced]);
        Ok(errors.map(|noise| noise * noise))
    }

    fn factor_change(&self, horizon: f64) -> Result<Gaussian> {
        check::years("the horizon", horizon)?;
        let then =
            self.factors_after((12.0 * horizon).round().max(f64::from(horizon > 0.0)) as usize)?;
        Gaussian::new(then.mean() - self.last_factors(), then.covariance().clone())
    }

    fn loadings_at(&self, maturities: &[f64]) -> Result<DMatrix<f64>> {
        let free = self.regressions();
        Ok(match self.priced() {
            0 => interpolation_matrix(&free.maturities, maturities)? * &free.loadings,
            _ => self.model.yields(maturities)?.rows(0, self.size()).transpose(),
        })
    }

    fn last_yields(&self, maturities: &[f64]) -> Result<DVector<f64>> {
        Ok(self.model.yields(maturities)?.tr_mul(&self.last_factors().push(1.0)))
    }

    fn converged(&self) -> bool {
        self.summary.converged
    }
}

impl TermPremia for AffineFit {
    fn split(&self, maturities: &[f64], options: &SplitOptions) -> Result<YieldSplit> {
        let (factors, over) = (
            FactorHistory::new(&self.factors()?, self.model.real_world.clone())?,
            options.premium_over(),
        );
        YieldSplit::new(
            &self.dates,
            maturities,
            self.yields(maturities)?,
            &factors,
            over,
            options,
            |var| Ok(times(&self.regressors, &self.model.yields_under(var, over, maturities)?)),
        )
    }
}

impl Simulator for AffineFit {
    fn paths<'a>(&'a self, scenarios: &'a Scenarios) -> Result<Paths<'a>> {
        let step = Transition::of_var(match scenarios.measure {
            Measure::RealWorld => &self.model.real_world,
            Measure::RiskNeutral => &self.model.pricing,
        })?;
        let (yields, start) = (self.model.yields(&scenarios.maturities)?, self.last_factors());
        scenarios.drawn_by(move |steps, shocks| {
            let states = step.simulate(&start, steps, shocks)?;
            let regressors = states.clone().insert_column(start.len(), 1.0);
            let (rates, mut accrued) = (&regressors * &self.model.short_rate, 0.0_f64);
            let discounts = rates.map(|rate| {
                let discount = (-accrued).exp();
                accrued += rate / 12.0;
                discount
            });
            Scenario::new(regressors * &yields, states, Some(discounts))
        })
    }
}
