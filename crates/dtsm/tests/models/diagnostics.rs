//! What a fit finds when it checks itself against its data.

use approx::assert_relative_eq;
use dtsm::estimate::{Diagnostics, FitWarning, KalmanFilter, Summary};
use dtsm::prelude::*;
use serde_json::{Value, from_value};

use crate::immunization::MATURITIES;
use crate::nelson_siegel::{AFNS, simulate};

type Rows = Vec<Vec<Option<f64>>>;

#[test]
fn innovations_and_their_tests_equal_those_of_statsmodels() -> dtsm::Result<()> {
    let stored = include_str!("diagnostics/statsmodels_innovations.json");
    let cases: Vec<Value> = serde_json::from_str(stored).unwrap();
    assert_eq!(cases.len(), 6);
    for case in cases {
        let rows = |key| from_value::<Option<Rows>>(case[key].clone()).unwrap().unwrap_or_default();
        let month = |t| Frequency::Monthly.date_after(Date::new(2000, 1, 31).unwrap(), t).unwrap();
        let history = Panel::from_rows(&[1.0, 5.0, 10.0], (0..).map(month).zip(rows("yields")))?;
        let (persistence, volatility) =
            (dmatrix![0.95, 0.0; 0.0, 0.8], dmatrix![3e-3, 0.0; 0.0, 4e-3]);
        let states = Var::reverting_to(dvector![0.04, -0.01], persistence, volatility)?;
        let start = if case["start"] == "diffuse" { Start::Diffuse } else { Start::Stationary };
        let space = StateSpace::new(dmatrix![1.0, 0.9; 1.0, 0.4; 1.0, 0.1], states)?;
        let filter = KalmanFilter::new(space.with_start(start)?, &[9e-4, 4e-4, 6e-4])?;

        let innovations = filter.innovations(&history)?;
        assert_eq!(innovations.dates().len(), rows("innovations").len());
        for (t, row) in rows("innovations").into_iter().enumerate() {
            for (found, expected) in innovations.row(t).zip(row) {
                assert_relative_eq!(
                    found.unwrap_or(99.0),
                    expected.unwrap_or(99.0),
                    epsilon = 1e-8
                );
            }
        }
        for (column, expected) in rows("tests").into_iter().enumerate() {
            let tests =
                Diagnostics::new(&innovations.column(column).flatten().collect::<Vec<_>>())?;
            let Diagnostics { ljung_box: serial, jarque_bera: normal, skew, kurtosis, .. } = tests;
            let found = [
                [serial.statistic, serial.p_value],
                [normal.statistic, normal.p_value],
                [skew, kurtosis],
                [tests.heteroskedasticity, tests.heteroskedasticity_p_value],
            ];
            for (found, expected) in found.concat().into_iter().zip(expected) {
                assert_relative_eq!(found, expected.unwrap(), max_relative = 1e-7);
            }
        }
    }
    assert!(Diagnostics::new(&[1.0; 20]).is_err() && Diagnostics::new(&[1.0, 2.0]).is_err());
    Ok(())
}

/// A history with each yield replaced by a function of its row, column and value.
pub(crate) fn altered(history: &Panel, alter: impl Fn(usize, usize, f64) -> f64) -> Panel {
    let (dates, maturities) = (history.dates(), history.maturities());
    let value = |t, j| alter(t, j, history.get(t, j).unwrap());
    Panel::new(dates, maturities, &DMatrix::from_fn(dates.len(), maturities.len(), value)).unwrap()
}

/// The kinds of its warnings about errors, each with its maturities.
fn complaints(summary: &Summary) -> Vec<(&'static str, Vec<f64>)> {
    let complaint = |warning: &FitWarning| match warning.clone() {
        FitWarning::WorseThanLeastSquares { maturities, .. } => Some(("worse", maturities)),
        FitWarning::NoiseOnFloor { maturities, .. } => Some(("floor", maturities)),
        FitWarning::AutocorrelatedErrors { maturities, .. } => Some(("lasting", maturities)),
        FitWarning::TrendingErrors { maturities, .. } => Some(("trend", maturities)),
        FitWarning::Outliers { .. } => Some(("outliers", Vec::new())),
        _ => None,
    };
    summary.warnings.iter().filter_map(complaint).collect()
}

#[test]
fn a_true_model_has_no_complaint_however_unequal_its_noise() -> dtsm::Result<()> {
    let noise: Vec<f64> = (0..MATURITIES.len()).map(|j| if j == 0 { 5e-3 } else { 5e-4 }).collect();
    for seed in 0..3 {
        let simulation = Simulation::new(Afns::new().state_space(&AFNS, &MATURITIES)?, &MATURITIES);
        let history =
            simulation.frequency(Frequency::Monthly).noise(&noise).seed(seed).history(300)?;
        let fit = MaximumLikelihood::new(Afns::new()).estimate(&history)?;
        assert_eq!(complaints(fit.summary()), []);
        assert!(fit.diagnostics()?.iter().all(|tests| tests.unwrap().ljung_box.p_value > 1e-3));
    }
    Ok(())
}

#[test]
fn errors_that_trend_or_last_are_told_apart() -> dtsm::Result<()> {
    let clean = simulate(Afns::new(), &AFNS, 240, 1);
    let trend: fn(f64) -> f64 = |t| 5e-5 * (t - 120.0);
    for (kind, error) in [("trend", trend), ("lasting", |t| 5e-3 * (t / 8.0).sin())] {
        let history = altered(&clean, |t, j, y| if j == 4 { y + error(t as f64) } else { y });
        let filtered = MaximumLikelihood::new(Afns::new()).estimate(&history)?;
        let analysed = FactorAnalysis::with_shape(NelsonSiegel).estimate(&history)?;
        for found in [filtered.summary(), analysed.summary()].map(complaints) {
            assert!(found.contains(&(kind, vec![MATURITIES[4]])), "{found:?}");
        }
    }
    Ok(())
}

#[test]
fn a_fit_that_abandons_maturities_says_so_and_again_when_loaded() -> dtsm::Result<()> {
    let maturities = [1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0, 30.0];
    let simulation = Simulation::new(Afns::new().state_space(&AFNS, &maturities)?, &maturities);
    let clean = simulation.frequency(Frequency::Monthly).noise(&[1e-7]).history(120)?;
    // A fourth factor, and no noise, as on a smoothed curve.
    let hump = |j: usize| (-maturities[j] / 10.0).exp() * maturities[j] / 10.0;
    let history = altered(&clean, |t, j, y| y + 0.04 * (t as f64 / 6.0).sin() * hump(j));
    let held = MaximumLikelihood::new(Dns::new()).fix("decay", 0.6);
    let estimator = ["1y", "2y", "3y"]
        .iter()
        .fold(held, |held, label| held.bound(&format!("noise_{label}"), 0.0, 2e-6));
    let fit = estimator.estimate(&history)?;
    let found = complaints(fit.summary());
    assert!(found[0].0 == "worse" && found[0].1.contains(&30.0), "{found:?}");
    assert!(found[1].0 == "floor" && found[1].1.iter().all(|&at| at <= 3.0), "{found:?}");
    #[cfg(feature = "serde")]
    assert_eq!(complaints(estimator.restore(&fit.saved("dns"))?.summary()), found);
    Ok(())
}
