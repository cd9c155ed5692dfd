//! What the fit can do: forecast, give risk, simulate and split yields.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{FactorRisk, Gaussian, Panel, Result, check};
use dtsm_estimate::{
    FactorHistory, FittedModel, Forecast, Forecaster, Measure, MeasurementErrors, Paths, Scenario,
    Scenarios, Simulator, SplitOptions, Summary, TermPremia, YieldSplit,
};
use dtsm_numerics::linear::covariance_root;
use dtsm_transition::{Shocks, Transition};

use super::fit::WuXiaFit;
use super::pricing::{Forward, Motion, Yields};

/// The antithetic pairs behind a forecast. They place the ends of a 95% interval to about 0.03 of
/// a standard deviation.
const PAIRS: usize = 5000;
/// A forecast is a function of the fit alone, so its seed is fixed.
const SEED: u64 = 0;

impl WuXiaFit {
    fn step(&self, measure: Measure) -> Result<Transition> {
        let motion = if measure == Measure::RealWorld {
            &self.model.real_world
        } else {
            &self.model.pricing
        };
        Transition::of_var(&motion.var(self.model.factors)?)
    }

    fn last_factors(&self) -> &DVector<f64> {
        self.filtered().last().mean()
    }

    /// Each yield's root mean squared error, or the forward rates' noise where it has no quote.
    fn yield_noise(&self) -> DVector<f64> {
        DVector::from_fn(self.rmse.len(), |j, _| self.rmse[j].unwrap_or(self.model.noise))
    }
}

impl FittedModel for WuXiaFit {
    fn summary(&self) -> &Summary {
        &self.summary
    }

    fn observed(&self) -> &Panel {
        &self.forwards.yields
    }

    fn fitted(&self) -> Result<Panel> {
        Panel::new(self.filtered().dates(), self.maturities(), &self.yields(self.maturities())?)
    }

    fn factors(&self) -> Result<DMatrix<f64>> {
        Ok(self.filtered().means())
    }

    fn errors(&self) -> Result<Vec<MeasurementErrors>> {
        Ok(vec![MeasurementErrors::new("yield", self.rmse.clone())])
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
    fn to_saved(&self, model: &str) -> Option<dtsm_estimate::SavedModel> {
        Some(dtsm_estimate::SavedModel::of_estimates(model, &self.summary, &self.sample))
    }
}

/// By draws of the future state, since the bound skews the yields.
impl Forecaster for WuXiaFit {
    fn forecast(&self, steps: usize) -> Result<Forecast> {
        let then =
            self.step(Measure::RealWorld)?.repeated(steps)?.advance(self.filtered().last())?;
        let (root, mut shocks) = (covariance_root(then.covariance())?, Shocks::new(SEED));
        let moves =
            DMatrix::from_fn(PAIRS, root.ncols(), |_, _| shocks.normal()) * root.transpose();
        let state = |draw: usize, i| then.mean()[i] + moves[(draw / 2, i)] * [1.0, -1.0][draw % 2];
        let yields =
            self.curve(self.maturities())?.at(&DMatrix::from_fn(2 * PAIRS, root.nrows(), state))?;
        // Quoted yields do stray below the bound, so the noise is not stopped there.
        Forecast::of_draws(self.maturities(), &yields, &self.yield_noise(), None, &mut shocks)
    }
}

/// The loadings are the yields' derivatives in the last month, so they fade near the bound.
impl FactorRisk for WuXiaFit {
    fn maturities(&self) -> &[f64] {
        self.forwards.yields.maturities()
    }

    fn loadings(&self) -> DMatrix<f64> {
        self.loadings_at(self.maturities()).expect("these yields were fitted already")
    }

    fn idiosyncratic_variances(&self, horizon: f64) -> Result<DVector<f64>> {
        check::years("the horizon", horizon)?;
        Ok(self.yield_noise().map(|noise| noise * noise))
    }

    fn factor_change(&self, horizon: f64) -> Result<Gaussian> {
        check::years("the horizon", horizon)?;
        let months = (12.0 * horizon).round().max(f64::from(horizon > 0.0)) as usize;
        let (step, now) = (self.step(Measure::RealWorld)?.repeated(months)?, self.last_factors());
        Gaussian::new(step.intercept() + step.matrix() * now - now, step.covariance().clone())
    }

    fn loadings_at(&self, maturities: &[f64]) -> Result<DMatrix<f64>> {
        Ok(self.curve(maturities)?.slopes(self.last_factors()))
    }

    fn last_yields(&self, maturities: &[f64]) -> Result<DVector<f64>> {
        let now = DMatrix::from_row_slice(1, self.model.factors, self.last_factors().as_slice());
        Ok(self.curve(maturities)?.at(&now)?.row(0).transpose())
    }

    fn converged(&self) -> bool {
        self.summary.converged
    }
}

impl TermPremia for WuXiaFit {
    fn split(&self, maturities: &[f64], options: &SplitOptions) -> Result<YieldSplit> {
        let (model, states, over) = (&self.model, self.filtered().means(), options.premium_over());
        let factors = FactorHistory::new(&states, model.real_world.var(model.factors)?)?;
        let (dates, fitted) = (self.filtered().dates(), self.yields(maturities)?);
        let mut split =
            YieldSplit::new(dates, maturities, fitted, &factors, over, options, |var| {
                let forwards = Forward::curve(model.constant, model.bound, Motion::of(var), over);
                Yields::new(forwards, maturities)?.at(&states)
            })?;
        split.shadow_rate = Some(self.shadow_rate());
        Ok(split)
    }
}

impl Simulator for WuXiaFit {
    fn paths<'a>(&'a self, scenarios: &'a Scenarios) -> Result<Paths<'a>> {
        let (step, curve) =
            (self.step(scenarios.chosen_measure())?, self.curve(scenarios.maturities())?);
        scenarios.drawn_by(move |steps, shocks| {
            let (states, mut accrued) =
                (step.simulate(self.last_factors(), steps, shocks)?, 0.0_f64);
            let discounts = states.column(0).zip_map(&states.column(1), |first, second| {
                let discount = (-accrued).exp();
                accrued += self.shadow_at(first, second).max(self.model.bound) / 12.0;
                discount
            });
            Scenario::new(curve.at(&states)?, states, Some(discounts))
        })
    }
}
