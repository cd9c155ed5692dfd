//! The premia of a filtered model.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Dynamics, Error, Result, StateSpace, Var, check, limits};
use dtsm_numerics::linear::covariance_root;
use dtsm_numerics::sort;
use dtsm_transition::Transition;

use super::fit::Fit;
use super::term_structure::Measure;
use crate::premia::{FactorHistory, PremiumOver, SplitOptions, TermPremia, YieldSplit};

/// Yields that are affine in the state: a column for each maturity, whose last row is the constant.
type Affine = DMatrix<f64>;

impl TermPremia for Fit {
    fn split(&self, maturities: &[f64], options: &SplitOptions) -> Result<YieldSplit> {
        let (structure, period) = (self.term_structure(), self.history().period());
        let (space, states) = (structure.state_space(maturities)?, self.filtered()?.means());
        let count = states.ncols();
        if space.stochastic_states() < count && !options.keeps_dynamics() {
            return Err(Error::invalid_input(
                "bands and bias corrections need a model whose states are all stochastic",
            ));
        }
        let regressors = states.clone().insert_column(count, 1.0);
        let mut fitted = space.loadings().transpose().insert_row(count, 0.0);
        fitted.set_row(count, &space.intercept().transpose());

        let step = Transition::over_period(space.dynamics(), period)?;
        let shocks = covariance_root(step.covariance())?.resize_horizontally(count, 0.0);
        let estimated = Var::new(step.intercept().clone(), step.matrix().clone(), shocks)?;
        let is_continuous = matches!(space.dynamics(), Dynamics::Continuous(_));
        let has_prices = is_continuous && structure.dynamics(Measure::RiskNeutral).is_ok();
        let over =
            if has_prices { options.premium_over() } else { PremiumOver::ExpectedShortRates };
        let short = structure.state_space(&[if is_continuous { 0.0 } else { period }])?;
        let expected = |var: &Var| mean_short_rates(&short, var, period, maturities);
        // Other dynamics are known only over a period, so they move the exact figure by as much as
        // they move the one in steps.
        let rest = match is_continuous {
            true => self.accrued(maturities, over, &fitted)? - expected(&estimated)?,
            false => &fitted * 0.0,
        };
        let factors = FactorHistory::new(&states, estimated)?;
        YieldSplit::new(
            self.history().dates(),
            maturities,
            &regressors * fitted,
            &factors,
            over,
            options,
            |var| Ok(&regressors * (expected(var)? + &rest)),
        )
    }
}

impl Fit {
    /// The yields that the real-world diffusion gives, exactly.
    fn accrued(&self, maturities: &[f64], over: PremiumOver, fitted: &Affine) -> Result<Affine> {
        let accruing = self.term_structure().with_accrual(Measure::RealWorld)?;
        let (mut yields, last) = (fitted.clone(), fitted.nrows() - 1);
        for (j, &maturity) in maturities.iter().enumerate().filter(|own| *own.1 > 0.0) {
            let step = Transition::exact(&accruing, maturity)?;
            let is_convex = f64::from(over == PremiumOver::RiskNeutralYield);
            yields.set_column(j, &(step.matrix().row(last).transpose() / maturity));
            yields[(last, j)] = (step.intercept()[last]
                - 0.5 * is_convex * step.covariance()[(last, last)])
                / maturity;
        }
        Ok(yields)
    }
}

/// The mean of the short rates that are expected over each maturity, each held for a period.
fn mean_short_rates(
    short: &StateSpace,
    var: &Var,
    period: f64,
    maturities: &[f64],
) -> Result<Affine> {
    let count = short.states();
    let mut order: Vec<usize> = (0..maturities.len()).collect();
    sort::ascending(&mut order, |&own| maturities[own]);
    let mut step = var.autoregression().transpose().resize(count + 1, count + 1, 0.0);
    step.set_row(count, &var.intercept().push(1.0).transpose());
    let mut rate = short.loadings().row(0).transpose().push(short.intercept()[0]);
    let (mut sum, mut done) = (DVector::zeros(count + 1), 0.0);
    let mut means = DMatrix::zeros(count + 1, maturities.len());
    for j in order {
        let periods = (maturities[j] / period).max(1.0);
        check::at_most("periods to a maturity", periods as usize, limits::STEPS)?;
        while done + 1.0 <= periods {
            sum += &rate;
            (rate, done) = (&step * rate, done + 1.0);
        }
        means.set_column(j, &((&sum + &rate * (periods - done)) / periods));
    }
    Ok(means)
}
