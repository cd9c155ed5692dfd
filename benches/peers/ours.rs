//! Our side of the comparison with peers. It prints each job's data, time and fit as JSON.

#[path = "../speed/own_afns.rs"]
mod own_afns;
#[path = "../speed/samples.rs"]
#[allow(dead_code)]
mod samples;
#[path = "../../crates/dtsm/tests/real_data/study.rs"]
mod study;

use std::hint::black_box;
use std::time::Instant;

use dtsm::curves::Svensson;
use dtsm::estimate::TermPremia;
use dtsm::models::{Acm, WuXia};
use dtsm::prelude::*;
use serde_json::{Value, json};

/// The least time of three runs, or of all in half a second, as for the peers, and the result.
fn timed<T>(mut job: impl FnMut() -> T) -> (f64, T) {
    let (began, mut least, mut runs) = (Instant::now(), f64::INFINITY, 0);
    loop {
        let start = Instant::now();
        let result = black_box(job());
        least = least.min(start.elapsed().as_secs_f64());
        runs += 1;
        if runs >= 3 && began.elapsed().as_secs_f64() > 0.5 {
            return (least, result);
        }
    }
}

fn described(panel: &Panel) -> Value {
    let yields: Vec<Vec<_>> =
        (0..panel.dates().len()).map(|date| panel.row(date).collect()).collect();
    json!({ "dates": panel.dates(), "maturities": panel.maturities(), "yields": yields })
}

fn dns(history: &Panel) -> Value {
    let estimator = MaximumLikelihood::new(Dns::new());
    let (fit_seconds, fit) = timed(|| estimator.estimate(history).unwrap());
    let values = [fit.values(), fit.kalman_filter().noise()].concat();
    let (mut likelihood, mut gradient) =
        (estimator.log_likelihood(history).unwrap(), values.clone());
    json!({
        "data": described(history),
        "values": values,
        "maximum": fit.summary().log_likelihood,
        "evaluations": fit.summary().evaluations,
        "fit": fit_seconds,
        "likelihood": timed(|| likelihood.value(&values).unwrap()).0,
        "gradient": timed(|| likelihood.gradient(&values, &mut gradient).unwrap()).0,
    })
}

fn svensson(history: &Panel) -> Value {
    let spread: Vec<Curve> = history.curves().step_by(history.dates().len() / 24).collect();
    // The peers confine their decays to no range, so ours is widened.
    let fitter =
        CurveFitter::new(Svensson).bound("decay_1", 1e-3, 50.0).bound("decay_2", 1e-3, 50.0);
    let fit = |curve: &Curve| {
        let points = curve.maturities().iter().copied().zip(curve.yields().iter().copied());
        fitter.fit(points).unwrap().rmse()
    };
    let (seconds, errors) = timed(|| spread.iter().map(fit).collect::<Vec<_>>());
    let yields: Vec<&[f64]> = spread.iter().map(Curve::yields).collect();
    json!({ "data": { "maturities": history.maturities(), "yields": yields }, "fit": seconds, "rmse": errors })
}

fn acm() -> Value {
    let all = samples::month_ends();
    let history = all.select(&all.maturities()[..120]).unwrap();
    let (seconds, split) = timed(|| {
        Acm::new().fit(&history).unwrap().split(history.maturities(), &Default::default()).unwrap()
    });
    let fitted: Vec<Vec<f64>> =
        split.fitted.row_iter().map(|row| row.iter().copied().collect()).collect();
    json!({ "data": described(&history), "fit": seconds, "fitted": fitted })
}

/// The seconds of fits that have no peer.
fn other_fits(monthly: &Panel, weekly: &Panel) -> Value {
    let seconds =
        |estimator: MaximumLikelihood, history| timed(|| estimator.estimate(history).unwrap()).0;
    let (all, securities) = (samples::month_ends(), samples::securities());
    let paper = all.between(all.dates()[343]..all.dates()[343 + 288]).unwrap();
    json!({
        "afns, monthly": seconds(MaximumLikelihood::new(Afns::new()), monthly),
        "afns as a user's model, monthly": seconds(MaximumLikelihood::new(own_afns::OwnAfns), monthly),
        "afns, correlated, monthly": seconds(MaximumLikelihood::new(Afns::new().correlated(true)), monthly),
        "afgns, monthly": seconds(MaximumLikelihood::new(Afgns::new()), monthly),
        "slsc, weekly": seconds(MaximumLikelihood::new(Slsc::new()), weekly),
        "krippner, 644 months": timed(|| Krippner::new().fit_prices(&securities).unwrap()).0,
        "wu-xia, 288 months": timed(|| WuXia::new().fit(&paper).unwrap()).0,
    })
}

fn main() {
    let on = |threads: usize| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let (monthly, weekly, daily) = (samples::monthly(), samples::weekly(), samples::daily());
    let backtest = |backtest: &Backtest, threads| {
        timed(|| on(threads).install(|| backtest.run(&daily).unwrap())).0
    };
    let slsc = Backtest::new(Target::default())
        .strategy("slsc", ModelHedging::new(MaximumLikelihood::new(Slsc::new())));
    // The peer puts no floor on a variance.
    let unfloored =
        FactorAnalysis::unrestricted(3).noise_floor(dtsm::NoiseFloor::StandardDeviation(1e-6));
    let (seconds, factors) = timed(|| unfloored.estimate(&weekly).unwrap());
    let results = json!({
        "dns": {
            "monthly": dns(&monthly),
            "weekly": dns(&weekly),
            "monthly with gaps": dns(&samples::with_gaps(&monthly)),
            "weekly with gaps": dns(&samples::with_gaps(&weekly)),
        },
        "factors": { "data": described(&weekly), "fit": seconds, "maximum": factors.summary().log_likelihood },
        "svensson": svensson(&monthly),
        "daily": described(&daily),
        "acm": acm(),
        "fits": on(1).install(|| other_fits(&monthly, &weekly)),
        "rolling": backtest(&slsc, 1),
        "study": [backtest(&study::study(), 1), backtest(&study::study(), 2)],
    });
    println!("{results}");
}
