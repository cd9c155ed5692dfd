//! Every released trait, implemented with its required methods alone and put to work.

use approx::assert_relative_eq;
use dtsm::prelude::*;
use dtsm::{Gaussian, Measurements, NonlinearModel, NonlinearStateSpace, Result};
use dtsm_consistency::{CurveShape, Dtsm, NumericalCheck, Outcome};
use dtsm_estimate::{Forecast, ForecastEvaluation, KalmanFilter, UnscentedRun};
use dtsm_hedge::{Hedge, History, Strategy};

const MATURITIES: [f64; 3] = [1.0, 5.0, 10.0];
const MEAN: f64 = 0.04;
const REVERSION: f64 = 0.3;
const VOLATILITY: f64 = 0.01;
const NOISE: f64 = 5e-4;

/// A flat curve whose level reverts to a mean.
#[derive(Clone)]
struct Level;

fn history() -> Result<Panel> {
    let space = GaussianModel::state_space(&Level, &[VOLATILITY], &MATURITIES)?;
    Simulation::new(space, &MATURITIES).noise(&[NOISE]).frequency(Frequency::Monthly).history(120)
}

impl GaussianModel for Level {
    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::volatility("volatility")]
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        let [volatility] = unpack(values)?;
        let (mean, reversion) = (dvector![T::from(MEAN)], dmatrix![T::from(REVERSION)]);
        let level = Sde::reverting_to(mean, reversion, dmatrix![volatility])?;
        StateSpace::new(Loadings::loadings(self, &[], maturities)?, level)
    }
}

impl NonlinearModel for Level {
    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    fn state_space(&self, _: &[f64], _: &[f64], period: f64) -> Result<NonlinearStateSpace> {
        let (kept, variance) = ((-REVERSION * period).exp(), VOLATILITY.powi(2) / 2.0 / REVERSION);
        NonlinearStateSpace::new(
            Gaussian::new(dvector![MEAN], dmatrix![variance])?,
            dvector![MEAN * (1.0 - kept)],
            dmatrix![kept],
            move |_, covariance| covariance[0] = variance * (1.0 - kept * kept),
            |state, yields| yields.fill(state[0]),
        )
    }
}

impl Loadings for Level {
    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    fn loadings<T: Scalar>(&self, _: &[T], maturities: &[f64]) -> Result<DMatrix<T>> {
        Ok(DMatrix::from_element(maturities.len(), 1, T::one()))
    }
}

impl CurveShape for Level {
    fn states(&self) -> usize {
        1
    }

    fn yield_at<T: Scalar>(&self, _: T, state: &[T]) -> Result<T> {
        Ok(state[0])
    }
}

impl Dtsm for Level {
    fn volatility(&self, _: f64, _: &[f64]) -> Result<Vec<f64>> {
        Ok(vec![VOLATILITY])
    }
}

/// Forward rates on a straight line.
struct Line;

impl ForwardBasis for Line {
    fn basis_parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    fn basis<T: Scalar>(&self, _: &[T]) -> Result<Vec<ExpPoly<T>>> {
        Ok(vec![ExpPoly::constant(T::one()), ExpPoly::term(T::one(), 1, T::zero())])
    }
}

/// The last curve, which is expected to stay and can only shift in parallel.
struct RandomWalk(Curve);

impl Estimator for Level {
    type Fit = RandomWalk;

    fn estimate(&self, history: &Panel) -> Result<RandomWalk> {
        Ok(RandomWalk(history.last_curve()))
    }
}

impl Forecaster for RandomWalk {
    fn forecast(&self, _: usize) -> Result<Forecast> {
        Forecast::new(&MATURITIES, self.0.yields().to_vec(), vec![VOLATILITY; 3])
    }
}

impl FactorRisk for RandomWalk {
    fn maturities(&self) -> &[f64] {
        &MATURITIES
    }

    fn loadings(&self) -> DMatrix<f64> {
        dmatrix![1.0; 1.0; 1.0]
    }

    fn idiosyncratic_variances(&self, _: f64) -> Result<DVector<f64>> {
        Ok(DVector::from_element(3, NOISE * NOISE))
    }

    fn factor_change(&self, horizon: f64) -> Result<Gaussian> {
        Gaussian::new(dvector![0.0], dmatrix![VOLATILITY * VOLATILITY * horizon])
    }
}

impl Strategy for Level {
    fn hedge(&self, _: &History, problem: &HedgeProblem) -> Result<Hedge> {
        Hedge::from_weights(problem, &[0.0, 1.0, 0.0])
    }
}

#[test]
fn a_model_is_estimated_and_its_two_forms_agree() -> Result<()> {
    let history = history()?;
    assert_relative_eq!(Level.fit(&history)?.values()[0], VOLATILITY, max_relative = 0.25);
    let linear = GaussianModel::state_space(&Level, &[VOLATILITY], &MATURITIES)?;
    let nonlinear = NonlinearModel::state_space(&Level, &[], &MATURITIES, history.period())?;
    assert_relative_eq!(
        KalmanFilter::new(linear, &[NOISE; 3])?.log_likelihood(&history)?,
        UnscentedRun::new(&nonlinear, &[NOISE], &Measurements::of_yields(history))?.log_likelihood,
        max_relative = 1e-8
    );
    Ok(())
}

#[test]
fn shapes_are_fitted_and_checked() -> Result<()> {
    let points = [(1.0, 0.02), (2.0, 0.03), (3.0, 0.04)];
    assert_relative_eq!(CurveFitter::new(Level).fit(points)?.coefficients()[0], 0.03);
    assert!(CurveFitter::new(Line).fit(points)?.rmse() < 1e-12);
    // Parallel shifts of a flat curve are the textbook arbitrage.
    let report = NumericalCheck::default().run(&Level, &Level, &[[MEAN]])?;
    assert_eq!(report.outcome, Outcome::Inconsistent);
    Ok(())
}

#[test]
fn an_estimator_forecasts_and_hedges() -> Result<()> {
    let history = history()?;
    let errors = ForecastEvaluation::new(history.dates()[100], &[1]).run(&Level, &history)?;
    assert_eq!(errors[0].rmse, errors[0].random_walk_rmse);
    let report = Backtest::new(Target::cash_flows(CashFlows::new([(5.0, 1.0)])?))
        .strategy("itself", Level)
        .strategy("parallel", ModelHedging::new(Level))
        .run(&history)?;
    let [itself, parallel] = [0, 1].map(|n| report.strategies[n].statistics.unwrap().rmse);
    assert!(itself < 1e-12 && parallel < 0.5 * report.unhedged().unwrap().rmse);
    Ok(())
}
