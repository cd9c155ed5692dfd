//! A nonlinear model from outside the catalogue, and all that it gets for one trait.

use dtsm::estimate::{QuasiMaximumLikelihood, Scenarios};
use dtsm::prelude::*;
use dtsm::stats::normal_cdf;
use dtsm::transition::Transition;
use dtsm::{Measurements, NonlinearModel, NonlinearStateSpace, Result};

/// The lower bound of rates.
const BOUND: f64 = 0.0;
/// Gauss-Legendre nodes and weights on [0, 1], which average forward rates into a yield.
const NODES: [(f64, f64); 4] = [
    (0.069_431_844_2, 0.173_927_422_6),
    (0.330_009_478_2, 0.326_072_577_4),
    (0.669_990_521_8, 0.326_072_577_4),
    (0.930_568_155_8, 0.173_927_422_6),
];

/// The shadow short rate is a level plus a slope, and each forward rate is the shadow one plus
/// an option that keeps it above the bound (Krippner, 2013).
struct ShadowRate;

/// The mean of max(x, 0) for a normal x.
fn option(mean: f64, deviation: f64) -> f64 {
    if deviation == 0.0 {
        return mean.max(0.0);
    }
    let z = mean / deviation;
    mean * normal_cdf(z) + deviation * (-0.5 * z * z).exp() / std::f64::consts::TAU.sqrt()
}

impl NonlinearModel for ShadowRate {
    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::positive("decay").within(0.01, 5.0).starts(&[0.4]),
            Parameter::volatility("level_volatility"),
            Parameter::volatility("slope_volatility"),
            Parameter::positive("speed").within(1e-3, 10.0).starts(&[0.2]),
            Parameter::real("level_mean").starts(&[0.05]),
            Parameter::real("slope_mean").starts(&[-0.02]),
        ]
    }

    fn state_space(
        &self,
        values: &[f64],
        maturities: &[f64],
        period: f64,
    ) -> Result<NonlinearStateSpace> {
        let [decay, sigma, eta, speed, level, slope] = unpack(values)?;
        let (reversion, volatility) =
            (dmatrix![speed, 0.0; 0.0, speed], dmatrix![sigma, 0.0; 0.0, eta]);
        let step = Transition::exact(
            &Sde::new(dvector![level, slope] * speed, reversion, volatility)?,
            period,
        )?;

        // A forward rate's loading on the slope, its convexity, and the short rate's deviation then.
        let forward = |term: f64| {
            let loading = (-decay * term).exp();
            let convexity =
                ((sigma * term).powi(2) + (eta * (1.0 - loading) / decay).powi(2)) / 2.0;
            let variance =
                sigma * sigma * term + eta * eta * (1.0 - loading * loading) / (2.0 * decay);
            (loading, convexity, variance.sqrt())
        };
        let forwards: Vec<_> = maturities
            .iter()
            .map(|maturity| NODES.map(|(node, _)| forward(node * maturity)))
            .collect();
        let yields = move |state: &[f64], yields: &mut [f64]| {
            for (rate, forwards) in yields.iter_mut().zip(&forwards) {
                *rate = BOUND;
                for (&(loading, convexity, deviation), (_, weight)) in forwards.iter().zip(NODES) {
                    let shadow = state[0] + loading * state[1] - convexity;
                    *rate += weight * option(shadow - BOUND, deviation);
                }
            }
        };
        let shocks = step.covariance().clone();
        let covariance = move |_: &[f64], out: &mut [f64]| out.copy_from_slice(shocks.as_slice());
        let (intercept, matrix) = (step.intercept().clone(), step.matrix().clone());
        NonlinearStateSpace::new(step.stationary()?, intercept, matrix, covariance, yields)?
            .with_lower_bound(BOUND)
    }
}

fn main() -> Result<()> {
    dtsm::check_nonlinear_conformance(ShadowRate)?;
    let file = std::env::args().nth(1);
    let history = file.map_or_else(dtsm::simulated_sample, dtsm::read_yields)?.monthly();
    let estimator = QuasiMaximumLikelihood::new(ShadowRate).draws(10).climbs(1);

    // Estimate without the last year, save, load, and filter through that year.
    let earlier = history.between(..history.last_date().add_days(-365)?)?;
    let saved = estimator.fit(&Measurements::of_yields(earlier))?.saved("shadow-rate").to_json();
    let fit = estimator.restore(&SavedModel::from_json(&saved)?)?.updated(&history)?;
    println!("On the file given, or else on SIMULATED yields: {fit}\n");

    let shadow = fit.smoothed()?.means().column_sum();
    let (lowest, date) = (100.0 * shadow.min(), history.dates()[shadow.imin()]);
    println!("the smoothed shadow rate is lowest, at {lowest:.2}%, on {date}");
    let forecast = fit.forecast_at(3.0, &[0.25])?;
    println!(
        "3-month yield in 3 years: {:.4}, {:.4?}",
        forecast.mean()[0],
        forecast.intervals(0.99)?[0]
    );
    let paths = fit.simulate(fit.last_state(), &Scenarios::new(&[0.25], 36))?;
    println!("and on the first of {} paths: {:.4}\n", paths.len(), paths[0].yields[36]);

    let liability = CashFlows::new([(4.0, 1e6), (8.5, 2e6)])?;
    println!("{}\n", Immunization::new(&fit).hedge(&liability, &history.last_curve())?);

    // The last year's months, each from the four years before it.
    let backtest = Backtest::new(Target::default())
        .strategy("duration", DurationMatching)
        .strategy("key-rate", KeyRateMatching)
        .strategy("shadow-rate", ModelHedging::new(estimator));
    println!("{}", backtest.run(&history.between(history.last_date().add_days(-5 * 366)?..)?)?);
    Ok(())
}
