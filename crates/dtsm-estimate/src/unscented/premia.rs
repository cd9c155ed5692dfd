//! The premia of a nonlinear fit, over the short rates that its simulated paths expect.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, ProgressCallback, Result, check, limits};
use dtsm_filter::StateSampler;
use dtsm_numerics::linear::Span;
use dtsm_numerics::sort;
use dtsm_transition::Shocks;

use super::curves::Curves;
use super::fit::NonlinearFit;
use crate::premia::{PremiumOver, SplitOptions, TermPremia, YieldSplit, largest_root};

/// The paths' step in years, whatever the history's, so that daily data cost no more for each date.
const STEP: f64 = 1.0 / 12.0;
/// The antithetic pairs of paths from each date.
const PAIRS: usize = 128;
/// A split is a function of the fit alone, so its seed is fixed.
const SEED: u64 = 0;
/// The share of a state's draws that the others leave unexplained, below which it is rounding.
const DEPENDENT: f64 = 1e-8;

/// The premium is always over expected short rates, which are the model's yields at a maturity of
/// zero. They are simulated, with the same shocks from every date.
impl TermPremia for NonlinearFit {
    fn split(&self, maturities: &[f64], options: &SplitOptions) -> Result<YieldSplit> {
        if !options.keeps_dynamics() {
            return Err(Error::invalid_input(
                "a nonlinear model has no bands or bias corrections, which need Gaussian factors",
            ));
        }
        let (curves, _) = self.over(self.sample.yields().period(), maturities)?;
        let longest = maturities.iter().copied().fold(0.0, f64::max);
        let panels = (longest / (2.0 * STEP)).ceil().max(1.0) as usize;
        check::at_most("months to a maturity", panels.saturating_mul(2), limits::STEPS)?;

        let short = Curves::new(&*self.model, self.values(), &[0.0], STEP)?;
        let (count, mut shocks) = (self.last_state().len(), Shocks::new(SEED));
        let normals: Vec<_> = (0..2 * panels).map(|_| antithetic(count, &mut shocks)).collect();
        let means = ProgressCallback::default().run_jobs(self.filtered().states(), |state| {
            let rates = expected_rates(&short, state.mean(), &normals)?;
            Ok(maturities.iter().map(|&maturity| mean_up_to(&rates, maturity)).collect())
        })?;
        let means = means.into_iter().collect::<Result<Vec<Vec<f64>>>>()?;

        let fitted = curves.at(&self.filtered().means().transpose());
        let risk_neutral = DMatrix::from_fn(means.len(), maturities.len(), |t, j| means[t][j]);
        check::no_overflow("a yield", fitted.iter().chain(&risk_neutral))?;
        Ok(YieldSplit {
            dates: self.filtered().dates().to_vec(),
            maturities: maturities.to_vec(),
            fitted,
            risk_neutral,
            over: PremiumOver::ExpectedShortRates,
            margin: None,
            shadow_rate: None,
            largest_root: largest_root(curves.space.matrix())?,
            correction_kept: None,
        })
    }
}

/// One step's standard normals, with a column for each path.
fn antithetic(states: usize, shocks: &mut Shocks) -> DMatrix<f64> {
    let half = DMatrix::from_fn(states, PAIRS, |_, _| shocks.normal());
    DMatrix::from_fn(states, 2 * PAIRS, |i, j| half[(i, j / 2)] * [1.0, -1.0][j % 2])
}

/// The short rate at a state, and then its expectation after each step.
fn expected_rates(
    short: &Curves,
    state: &DVector<f64>,
    normals: &[DMatrix<f64>],
) -> Result<Vec<f64>> {
    let (space, count) = (&short.space, state.len());
    let (mut sampler, mut mean) = (StateSampler::new(space), state.clone());
    let mut draws = DMatrix::from_fn(count, 2 * PAIRS, |i, _| state[i]);
    let mut expected = vec![short.at(&draws)[0]];
    for normals in normals {
        draws = in_order(&draws);
        let paths = draws.as_mut_slice().chunks_exact_mut(count);
        for (path, normals) in paths.zip(normals.as_slice().chunks_exact(count)) {
            sampler.step(path, normals);
        }
        mean = space.intercept() + space.matrix() * mean;
        let rates = short.at(&draws);
        check::no_overflow("a simulated short rate or state", rates.iter().chain(&draws))?;
        expected.push(controlled_mean(&rates, &draws, &mean));
    }
    Ok(expected)
}

/// The draws by the sum of their states. Any order is fair, and in this one opposite shocks go to
/// neighbours, where they cancel best. That leaves LRSQ a quarter of the error.
fn in_order(draws: &DMatrix<f64>) -> DMatrix<f64> {
    let (sums, mut order) = (draws.row_sum(), Vec::from_iter(0..draws.ncols()));
    sort::ascending(&mut order, |&own| sums[own]);
    draws.select_columns(&order)
}

/// The regression of the rates on the states, read at the states' exact mean. Only the rate's
/// curvature is then left to the simulation, and a linear model has no error from it.
fn controlled_mean(rates: &DMatrix<f64>, draws: &DMatrix<f64>, mean: &DVector<f64>) -> f64 {
    let design = draws.transpose().insert_column(mean.len(), 1.0);
    Span::new(&design, DEPENDENT).solve(rates).dot(&mean.push(1.0))
}

/// The mean up to a maturity of rates that are a step apart, by a parabola over each two steps.
fn mean_up_to(rates: &[f64], maturity: f64) -> f64 {
    if maturity == 0.0 {
        return rates[0];
    }
    let steps = maturity / STEP;
    let area = |(panel, rates): (usize, &[f64])| {
        let width = (steps - 2.0 * panel as f64).clamp(0.0, 2.0);
        let (rise, bend) = (rates[1] - rates[0], rates[2] - 2.0 * rates[1] + rates[0]);
        width * (rates[0] + width * (rise / 2.0 + bend * (width / 6.0 - 0.25)))
    };
    rates.windows(3).step_by(2).enumerate().map(area).sum::<f64>() / steps
}
