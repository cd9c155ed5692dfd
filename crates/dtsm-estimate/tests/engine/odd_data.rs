//! Thin and odd histories, and figures that must be possible.

use approx::assert_relative_eq;
use dtsm_core::nalgebra::{self, DMatrix, dmatrix, dvector};
use dtsm_core::{
    Date, FactorRisk, Frequency, GaussianModel, Loadings, NonlinearModel, NonlinearStateSpace,
    Panel, Parameter, Result, Scalar, Sde, SlopeAdjustedChanges, StateSpace,
};
use dtsm_estimate::{
    ChangeAnalysis, FactorAnalysis, FitExt, FitWarning, NoiseModel, QuasiMaximumLikelihood, Summary,
};
use dtsm_transition::{Simulation, Transition};

use crate::fixtures::{MATURITIES, NOISE, without};

const SIZE: f64 = 0.01;

/// One level, whose volatility is estimated.
#[derive(Clone, Copy)]
struct Level;

impl GaussianModel for Level {
    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::volatility("size")]
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        let (mean, speed) = (T::one() * 0.04, T::one() * 0.2);
        let level = Sde::reverting_to(dvector![mean], dmatrix![speed], dmatrix![values[0]])?;
        StateSpace::new(DMatrix::repeat(maturities.len(), 1, T::one()), level)
    }
}

/// The same, for the unscented filter.
struct Unscented;

impl NonlinearModel for Unscented {
    fn parameters(&self) -> Vec<Parameter> {
        Level.parameters()
    }

    fn state_space(&self, values: &[f64], at: &[f64], period: f64) -> Result<NonlinearStateSpace> {
        let step = Transition::over_period(Level.state_space(values, at)?.dynamics(), period)?;
        let shock = step.covariance()[0];
        NonlinearStateSpace::new(
            step.stationary()?,
            step.intercept().clone(),
            step.matrix().clone(),
            move |_, variance| variance[0] = shock,
            |state, yields| yields.fill(state[0]),
        )
    }
}

/// A volatility that falls with maturity, as that of `Level` does not.
struct Falling;

impl Loadings for Falling {
    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::volatility("size")]
    }

    fn loadings<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<DMatrix<T>> {
        Ok(DMatrix::from_fn(maturities.len(), 1, |j, _| values[0] * (-0.1 * maturities[j]).exp()))
    }
}

fn simulated(frequency: Frequency, dates: usize) -> Panel {
    let space = Level.state_space(&[SIZE], &MATURITIES).unwrap();
    Simulation::new(space, &MATURITIES).frequency(frequency).noise(&NOISE).history(dates).unwrap()
}

/// The history with each absent day that `fills` given the curve before it.
fn filled(history: &Panel, fills: impl Fn(Date) -> bool) -> Panel {
    let first = history.dates()[0];
    let days = (0..=history.last_date().days_since(first)).map(|day| first.add_days(day).unwrap());
    let rows = days.filter_map(|date| {
        let row = history.dates().partition_point(|&own| own <= date) - 1;
        (history.dates()[row] == date || fills(date)).then(|| (date, history.row(row)))
    });
    Panel::from_rows(history.maturities(), rows).unwrap()
}

#[track_caller]
fn assert_recovered(summary: &Summary, warning: &str) {
    let size = summary.estimate("size").unwrap();
    assert!((size.value - SIZE).abs() < 2.5 * size.std_error.unwrap(), "{summary}");
    assert!(summary.to_string().contains(warning), "{summary}");
}

#[test]
fn copies_are_left_out_and_a_weekend_that_trades_is_not() -> Result<()> {
    let weekdays = without(&simulated(Frequency::Daily, 300), |t, _| t % 31 == 7);
    assert_eq!(filled(&weekdays, |_| true).without_filled_days(), weekdays);
    assert_eq!(filled(&weekdays, |day| day.weekday() == 7).without_filled_days(), weekdays);
    let (copied, estimator) = (filled(&weekdays, |_| true), FactorAnalysis::unrestricted(1));
    assert_eq!(estimator.fit(&copied)?.dates(), weekdays.dates());
    let earlier = Level.fit(&copied.between(..weekdays.dates()[250])?)?;
    assert_eq!(earlier.updated(&copied)?.history(), &weekdays);

    for week in [Frequency::SixDay, Frequency::SevenDay] {
        let traded = simulated(week, 4000);
        let fit = Level.fit(&filled(&traded, |_| true))?;
        assert_eq!((fit.history(), fit.history().frequency()), (&traded, week));
        assert_recovered(fit.summary(), &week.to_string());
    }
    Ok(())
}

#[test]
fn a_history_that_changes_frequency_keeps_its_time() -> Result<()> {
    let turning = without(&simulated(Frequency::Daily, 4000), |t, _| t < 3800 && t % 5 != 0);
    assert_recovered(Level.fit(&turning)?.summary(), "taken as daily");
    let changes = ChangeAnalysis::unrestricted(1).fit(&turning)?;
    assert!(changes.dates().len() > 790 && changes.to_string().contains("taken as weekly"));
    let turning = without(&simulated(Frequency::Monthly, 600), |t, _| t < 560 && t % 3 != 0);
    assert_recovered(Level.fit(&turning)?.summary(), "taken as monthly");
    Ok(())
}

#[test]
fn a_gap_of_years_is_not_one_step() -> Result<()> {
    let full = simulated(Frequency::Weekly, 1200);
    let gappy = without(&full, |t, _| (100..1100).contains(&t));
    assert_recovered(Level.fit(&gappy)?.summary(), "no yields between");
    // A jump across the gap would swell a weekly variance several times.
    let jumped = |t: usize| gappy.row(t).map(move |y| y.map(|y| y + 0.05 * f64::from(t >= 100)));
    let jumped = Panel::from_rows(&MATURITIES, (0..200).map(|t| (gappy.dates()[t], jumped(t))))?;
    let fit = FactorAnalysis::unrestricted(1).fit(&jumped)?;
    let yearly = fit.loadings()[0].abs() * fit.factor_change(1.0)?.covariance()[0].sqrt();
    assert_relative_eq!(yearly, SIZE, max_relative = 0.2);

    let days = [0, 11, 29, 42, 2000, 2017, 2029].map(|day| full.dates()[0].add_days(day).unwrap());
    let irregular = Panel::from_rows(&MATURITIES, (0..7).map(|t| (days[t], full.row(t))))?;
    let changes = SlopeAdjustedChanges::new(&irregular)?;
    assert_eq!(changes.skipped(), 1);
    assert_relative_eq!(changes.period(), 71.0 / 5.0 / 365.25, max_relative = 1e-12);
    Ok(())
}

#[test]
fn thin_and_constant_maturities_are_left_out() -> Result<()> {
    let full = simulated(Frequency::Weekly, 100);
    let others = Level.fit(&full.select(&MATURITIES[..4])?)?;
    for seen in 0..=3 {
        let fit = Level.fit(&without(&full, |t, j| j == 4 && t >= seen))?;
        assert_eq!(fit.values(), others.values());
        assert!(fit.to_string().contains(&format!("10y has a yield on only {seen}")));
    }
    let row = |t| full.row(t).take(4).chain([Some(0.04)]);
    let pinned = Panel::from_rows(&MATURITIES, (0..100).map(|t| (full.dates()[t], row(t))))?;
    assert!(Level.fit(&pinned)?.to_string().contains("10y is constant"));

    let stretch = without(&full, |t, j| j == 4 && t >= 12);
    assert_eq!(Level.fit(&stretch)?.maturities().len(), 5);
    let factors = FactorAnalysis::unrestricted(1);
    assert_eq!(factors.fit(&stretch)?.dates().len(), 100);
    assert_eq!(factors.fit(&stretch.verbatim())?.dates().len(), 12);
    Ok(())
}

#[test]
fn shares_of_variance_are_possible_in_a_model_that_misfits() -> Result<()> {
    let fit =
        ChangeAnalysis::new(Falling).fix("size", 0.04).fit(&simulated(Frequency::Weekly, 300))?;
    assert!(fit.variance_explained().column_sum().max() <= 1.0);
    assert!(
        fit.summary().warnings.iter().any(|own| matches!(own, FitWarning::VarianceMissed { .. }))
    );
    Ok(())
}

#[test]
fn more_parameters_than_moments_are_told() -> Result<()> {
    let history = simulated(Frequency::Weekly, 200);
    for (factors, is_told) in [(2, false), (3, true)] {
        let text = FactorAnalysis::unrestricted(factors).fit(&history)?.to_string();
        assert_eq!(text.contains("17 parameters for 15 variances"), is_told, "{text}");
    }
    Ok(())
}

#[test]
fn the_wald_test_agrees_with_the_likelihood_ratio_when_prices_are_fixed() -> Result<()> {
    let history = simulated(Frequency::Weekly, 2000);
    for (price, restrictions) in [(None, 4), (Some(0.0), 5), (Some(0.5), 5), (Some(-0.5), 5)] {
        let fix = |own: ChangeAnalysis, price| own.fix("price_of_risk_1", price);
        let fit = price.into_iter().fold(ChangeAnalysis::new(Falling), fix).fit(&history)?;
        let (wald, ratio) = fit.no_arbitrage().map(|own| (own.wald, own.likelihood_ratio)).unwrap();
        assert_eq!([wald.degrees_of_freedom, ratio.degrees_of_freedom], [restrictions; 2]);
        assert_relative_eq!(wald.statistic, ratio.statistic, max_relative = 0.05);
    }
    Ok(())
}

#[test]
fn a_noise_for_each_maturity_gives_the_kalman_fit() -> Result<()> {
    let history = without(&simulated(Frequency::Monthly, 120), |t, j| (t + j) % 17 == 0);
    let estimator = QuasiMaximumLikelihood::new(Unscented).draws(0).climbs(1);
    let common = estimator.clone().noise(NoiseModel::Auto).fit_yields(&history)?;
    assert_eq!((common.noise().len(), common.summary().noise), (1, NoiseModel::Common));
    let fit = estimator.clone().noise(NoiseModel::Each).fit_yields(&history)?;
    let kalman = Level.fit(&history)?;
    assert_relative_eq!(
        fit.summary().log_likelihood,
        kalman.summary().log_likelihood,
        epsilon = 1e-3
    );
    assert_relative_eq!(
        fit.idiosyncratic_variances(1.0)?,
        kalman.idiosyncratic_variances(1.0)?,
        max_relative = 0.02
    );
    #[cfg(feature = "serde")]
    {
        let saved = dtsm_estimate::SavedModel::from_json(&fit.saved("level").to_json())?;
        assert_eq!(estimator.restore(&saved)?.noise(), fit.noise());
    }
    Ok(())
}
