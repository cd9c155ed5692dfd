//! What a nonlinear fit does, beside the Kalman filter, closed forms and exact simulation.

use approx::assert_relative_eq;
use dtsm::estimate::{
    BiasCorrection, ForecastEvaluation, KalmanFilter, NonlinearFit, PremiumOver,
    QuasiMaximumLikelihood, Scenarios, SplitOptions, StandardErrors, TermPremia,
};
use dtsm::hedge::History;
use dtsm::prelude::*;
use dtsm::transition::{Shocks, Transition};
use dtsm::{Gaussian, NonlinearModel, NonlinearStateSpace, Result, Sampling};

const NOISE: f64 = 1e-3;

fn linear(maturities: &[f64]) -> Result<StateSpace> {
    let sde = Sde::new(
        dvector![0.01, -0.005],
        dmatrix![0.2, 0.0; 0.1, 0.6],
        dmatrix![0.01, 0.0; -0.004, 0.012],
    )?;
    StateSpace::new(Blocks::new().level().slope().loadings(&[0.5], maturities)?, sde)
}

/// The linear model above, or a variation on it.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Written {
    Plainly,
    Floored,
    Unwritten,
    Lopsided,
    Indefinite,
    Relative,
    Rooted,
    FalseBound,
}

/// Near the sample's last yields.
const FLOOR: f64 = 0.04;

impl NonlinearModel for Written {
    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::real("shift")]
    }

    fn state_space(
        &self,
        values: &[f64],
        maturities: &[f64],
        period: f64,
    ) -> Result<NonlinearStateSpace> {
        let (space, how, shift) = (linear(maturities)?, *self, values[0]);
        let step = Transition::over_period(space.dynamics(), period)?;
        let mut shocks = step.covariance().clone();
        match how {
            Self::Lopsided => shocks[(0, 1)] = 0.0,
            Self::Indefinite => shocks[(1, 1)] *= 0.01,
            _ => {}
        }
        let yields = move |state: &[f64], out: &mut [f64]| {
            let (count, loadings) = (out.len(), space.loadings());
            for (j, out) in out.iter_mut().enumerate().skip(usize::from(how == Self::Unwritten)) {
                let rate = shift + loadings[(j, 0)] * state[0] + loadings[(j, 1)] * state[1];
                *out = match how {
                    Self::Floored => rate.max(FLOOR),
                    Self::Relative => rate / count as f64,
                    Self::Rooted => (rate - 0.03).sqrt(),
                    _ => rate,
                };
            }
        };
        let covariance = move |_: &[f64], out: &mut [f64]| out.copy_from_slice(shocks.as_slice());
        let (intercept, matrix) = (step.intercept().clone(), step.matrix().clone());
        let space =
            NonlinearStateSpace::new(step.stationary()?, intercept, matrix, covariance, yields)?;
        if matches!(how, Self::Floored | Self::FalseBound) {
            space.with_lower_bound(FLOOR)
        } else {
            Ok(space)
        }
    }
}

/// Months with two skipped, and a yield missing.
fn gappy() -> Result<Panel> {
    let all = dtsm::simulated_sample()?.select(&[1.0, 3.0, 5.0, 10.0])?.monthly();
    let row =
        |t: usize| all.row(t).enumerate().map(move |(j, own)| own.filter(|_| (t, j) != (5, 1)));
    let rows = (0..48).filter(|t| ![20, 21].contains(t)).map(|t| (all.dates()[t], row(t)));
    Panel::from_rows(all.maturities(), rows)
}

fn held(model: impl NonlinearModel, values: &[f64]) -> QuasiMaximumLikelihood {
    let estimator = QuasiMaximumLikelihood::new(model).draws(0).climbs(1).start_at(values);
    let parameters = estimator.parameters();
    let fix = |own: QuasiMaximumLikelihood, (parameter, &value): (&Parameter, &f64)| {
        own.fix(parameter.name(), value)
    };
    parameters.iter().zip(values).fold(estimator, fix).standard_errors(StandardErrors::None)
}

fn assert_same(left: &Gaussian, right: &Gaussian) {
    assert_relative_eq!(left.mean(), right.mean(), epsilon = 1e-11);
    assert_relative_eq!(left.covariance(), right.covariance(), epsilon = 1e-13);
}

#[test]
fn a_linear_model_gives_the_kalman_results() -> Result<()> {
    let (history, estimator) = (gappy()?, held(Written::Plainly, &[0.0]));
    let earlier = estimator.fit_yields(&history.between(..history.dates()[36])?)?;
    let fit = earlier.updated(&history.between(history.dates()[30]..)?)?;
    assert_eq!(fit.saved("mine").to_json(), earlier.saved("mine").to_json());
    let (space, noise) = (linear(history.maturities())?, fit.noise()[0]);
    let kalman = KalmanFilter::new(space.clone(), &[noise; 4])?;
    let filtered = kalman.filter(&history)?;
    for (own, exact) in [(fit.filtered(), &filtered), (&fit.smoothed()?, &kalman.smooth(&history)?)]
    {
        assert_eq!(own.dates(), exact.dates());
        own.states().iter().zip(exact.states()).for_each(|(own, exact)| assert_same(own, exact));
    }

    let (years, maturities) = (0.7, [7.0, 0.0, 2.0, 7.0]);
    let then = Transition::over_period(space.dynamics(), years)?.advance(filtered.last())?;
    let (forecast, loadings) =
        (fit.forecast_at(years, &maturities)?, linear(&maturities)?.loadings().clone());
    let variances = (&loadings * then.covariance() * loadings.transpose()).diagonal();
    let (means, deviations) =
        (&loadings * then.mean(), variances.map(|own| own.sqrt().hypot(noise)));
    assert_relative_eq!(forecast.mean(), means.as_slice(), epsilon = 1e-11);
    assert_relative_eq!(forecast.standard_deviation(), deviations.as_slice(), epsilon = 1e-11);
    let upper = forecast.intervals(0.95)?[0].upper;
    assert_relative_eq!((upper - means[0]) / deviations[0], 1.96, epsilon = 0.08);
    assert!(forecast.intervals(0.999).is_ok() && forecast.intervals(0.9999).is_err());

    assert_relative_eq!(fit.loadings(), space.loadings(), epsilon = 1e-9);
    assert_relative_eq!(fit.loadings_at(&maturities)?, loadings, epsilon = 1e-9);
    let change = Gaussian::new(then.mean() - fit.last_state(), then.covariance().clone())?;
    assert_same(&fit.factor_change(years)?, &change);

    let paths =
        fit.simulate(fit.last_state(), &Scenarios::new(&[7.0], 2).step(0.35).paths(4000))?;
    let ends = DVector::from_iterator(4000, paths.iter().map(|path| path.yields[2]));
    let step = Transition::over_period(space.dynamics(), years)?;
    let deviation = (&loadings * step.covariance() * loadings.transpose())[0].sqrt();
    assert_relative_eq!(ends.mean(), means[0], epsilon = 0.05 * deviation);
    assert_relative_eq!(ends.variance().sqrt(), deviation, max_relative = 0.04);
    Ok(())
}

#[test]
fn a_floored_forecast_is_a_call_option_and_respects_its_floor() -> Result<()> {
    let fit = held(Written::Floored, &[0.0]).fix("noise_yield", NOISE).fit_yields(&gappy()?)?;
    let space = linear(&[1.0])?;
    let then = Transition::over_period(space.dynamics(), 2.0)?.advance(fit.filtered().last())?;
    let gap = (space.loadings() * then.mean())[0] - FLOOR;
    let spread = (space.loadings() * then.covariance() * space.loadings().transpose())[0].sqrt();
    let z = gap / spread;
    assert!(z.abs() < 1.5, "the floor must matter: {z}");
    let density = (-0.5 * z * z).exp() / std::f64::consts::TAU.sqrt();
    let call = gap * dtsm::stats::normal_cdf(z) + spread * density;

    let forecast = fit.forecast_at(2.0, &[1.0])?;
    assert_relative_eq!(forecast.mean()[0], FLOOR + call, epsilon = 0.01 * spread);
    assert_eq!(forecast.intervals(0.95)?[0].lower, FLOOR);
    Ok(())
}

#[test]
fn a_linear_model_has_the_gaussian_premia() -> Result<()> {
    let (history, options) = (gappy()?, SplitOptions::default());
    let fit =
        held(Written::Plainly, &[0.0]).fit_yields(&history.between(..history.dates()[24])?)?;
    let maturities = [3.0, 0.0, 0.3, 1.25];
    let split = fit.split(&maturities, &options)?;
    assert_eq!(
        (split.over, &split.dates[..]),
        (PremiumOver::ExpectedShortRates, fit.history().dates())
    );
    let (space, states) = (linear(&maturities)?, fit.filtered().means());
    assert_relative_eq!(split.fitted, &states * space.loadings().transpose(), epsilon = 1e-14);

    // The drift b − Kx integrates to the expected change, which gives the integral of x.
    let (drift, inverse) = (dvector![0.01, -0.005], dmatrix![5.0, 0.0; -5.0 / 6.0, 5.0 / 3.0]);
    for (t, state) in states.transpose().column_iter().enumerate() {
        for (j, &years) in maturities.iter().enumerate() {
            let mut mean = state.into_owned();
            if years > 0.0 {
                let step = Transition::over_period(space.dynamics(), years)?;
                let change = step.intercept() + step.matrix() * state - state;
                mean = &inverse * (&drift - change / years);
            }
            assert_relative_eq!(split.risk_neutral[(t, j)], mean.sum(), epsilon = 1e-7);
        }
    }

    for refused in [options.bands(0.9), options.bias_correction(BiasCorrection::Analytic)] {
        assert!(fit.split(&[1.0], &refused).unwrap_err().to_string().contains("nonlinear"));
    }
    for wrong in [&[][..], &[-1.0], &[f64::NAN], &[1e300]] {
        assert!(fit.split(wrong, &options).is_err(), "{wrong:?}");
    }
    Ok(())
}

/// κ, and for the factor and its twin the drift, the volatility and the mean reversion; then α.
const LRSQ: [f64; 8] = [0.1, 0.03, 0.02, 0.2, 0.5, 0.2, 0.4, 0.06];

fn daily() -> Result<Panel> {
    dtsm::simulated_sample()?.select(&[1.0, 5.0, 10.0])?.between(..Date::new(2003, 1, 1)?)
}

fn lrsq() -> Result<QuasiMaximumLikelihood> {
    Ok(held(Lrsq::new(1, 1)?, &LRSQ))
}

#[test]
fn a_square_root_model_follows_its_exact_simulation() -> Result<()> {
    let (fit, economy) = (lrsq()?.fit_yields(&daily()?)?, Lrsq::new(1, 1)?.economy(&LRSQ)?);
    let (state, mut shocks, count) = (dvector![0.3, 0.02], Shocks::new(1), 3000);
    let exact = (0..count).map(|_| {
        let path = economy.real_world().simulate(&state, 0.5, 1, &mut shocks)?;
        Ok(economy.yields(&[path[(1, 0)], path[(1, 1)]], &[2.0])?[0])
    });
    let exact = DVector::from(exact.collect::<Result<Vec<_>>>()?);
    let paths = fit.simulate(&state, &Scenarios::new(&[2.0], 6).paths(count))?;
    let own = DVector::from_iterator(count, paths.iter().map(|path| path.yields[6]));
    assert_relative_eq!(own.mean(), exact.mean(), epsilon = 0.08 * exact.variance().sqrt());
    assert_relative_eq!(own.variance().sqrt(), exact.variance().sqrt(), max_relative = 0.06);

    // The short rate is least where every factor is zero.
    let paths = fit.simulate(&dvector![0.0, 0.0], &Scenarios::new(&[0.0], 24).paths(200))?;
    let least = economy.short_rate_bounds().start() - 1e-15;
    assert!(paths.iter().all(|path| path.yields.min() >= least));
    assert!(fit.simulate(&dvector![-0.1, 0.0], &Scenarios::new(&[0.0], 1)).is_err());
    assert!(fit.smoothed()?.means().min() >= 0.0);
    assert_eq!(dtsm::numerics::linear::Span::new(&fit.loadings(), 1e-13).rank(), 1);
    Ok(())
}

#[test]
fn a_square_root_model_expects_the_short_rates_of_its_exact_simulation() -> Result<()> {
    let fit = lrsq()?.fit_yields(&daily()?.between(Date::new(2001, 7, 1)?..)?)?;
    let split = fit.split(&[1.0, 2.0], &SplitOptions::default())?;
    assert_eq!(split, fit.split(&[1.0, 2.0], &SplitOptions::default().seed(7))?);
    let (economy, state) = (Lrsq::new(1, 1)?.economy(&LRSQ)?, fit.last_state());
    let exact = economy.expected_short_rates(state.as_slice(), 2, 1500, &mut Shocks::new(1))?;
    let own = split.risk_neutral.row(split.dates.len() - 1);
    // Three standard errors of the exact simulation.
    assert_relative_eq!(own[0], exact[0], epsilon = 6e-4);
    assert_relative_eq!(own[1], exact[0].midpoint(exact[1]), epsilon = 8e-4);
    Ok(())
}

#[test]
fn a_model_of_months_is_handed_every_day() -> Result<()> {
    let (daily, estimator) = (daily()?, lrsq()?);
    let whole = dtsm::Measurements::monthly_with_variances(&daily)?;
    let cut = Date::new(2002, 6, 12)?;
    let fit = estimator.fit_yields(&daily.between(..cut)?)?;
    assert_eq!(fit.updated(&daily.between(cut..)?)?.measurements(), &whole);
    let restored: NonlinearFit = estimator.restore(&fit.saved("lrsq"))?;
    let overlapping = daily.between(Date::new(2002, 5, 20)?..)?;
    assert_eq!(restored.updated(&overlapping)?.measurements(), &whole);
    assert_eq!(restored.updated(fit.history())?.run(), fit.run());
    for fit in [&fit, &restored] {
        let ends = daily.between(cut..)?.monthly();
        assert!(fit.updated(&ends).unwrap_err().to_string().contains("daily"));
    }

    let problem = HedgeProblem::new(CashFlows::new([(4.0, 1.0)])?, &daily.last_curve())?;
    let window = History::window(&daily, 2.0, Sampling::Automatic)?;
    let direct = Immunization::new(&estimator.estimate(window.observed())?).solve(&problem)?;
    assert_eq!(ModelHedging::new(&estimator).hedge(&window, &problem)?, direct);

    let errors = ForecastEvaluation::new(Date::new(2002, 11, 1)?, &[1]).run(&estimator, &daily)?;
    let means: Vec<f64> = whole.yields().column(0).flatten().collect();
    let change = means[means.len() - 1] - means[means.len() - 2];
    assert_eq!((errors[0].count, errors[0].random_walk_rmse[0]), (1, Some(change.abs())));
    Ok(())
}

#[test]
fn conformance_names_each_mistake() -> Result<()> {
    dtsm::check_nonlinear_conformance(Written::Plainly)?;
    dtsm::check_nonlinear_conformance(Written::Floored)?;
    dtsm::check_nonlinear_conformance(Lrsq::new(2, 1)?)?;
    for (model, words) in [
        (Written::Unwritten, "must overwrite"),
        (Written::Lopsided, "not symmetric"),
        (Written::Indefinite, "not positive semi-definite"),
        (Written::Relative, "depends on the maturities"),
        (Written::Rooted, "writes NaN"),
        (Written::FalseBound, "below its lower bound"),
    ] {
        let breach = dtsm::check_nonlinear_conformance(model).unwrap_err().to_string();
        assert!(breach.contains(words), "{model:?}: {breach}");
    }
    Ok(())
}
