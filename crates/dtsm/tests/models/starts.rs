//! Starts that are not stationary, and panels that do not suit a filter.

use approx::assert_relative_eq;
use dtsm::filter::{FilterMethod, KalmanFilter};
use dtsm::prelude::*;
use dtsm::{Result, Setting};

const SLSC: [f64; 7] = [0.6, 0.006, 0.009, 0.018, -0.1, -0.3, -0.1];

fn monthly() -> Panel {
    dtsm::simulated_sample().unwrap().monthly()
}

#[test]
fn a_random_walk_with_one_factor_takes_every_start() -> Result<()> {
    let history = monthly().select(&[10.0])?;
    let yields: Vec<f64> = history.column(0).flatten().collect();
    let density =
        |change: f64| -0.5 * ((std::f64::consts::TAU * 1e-5).ln() + change * change / 1e-5);
    let changes: f64 = yields.windows(2).map(|pair| density(pair[1] - pair[0])).sum();
    let at = |start| {
        let walk = Var::new(dvector![0.0], dmatrix![1.0], dmatrix![1e-5_f64.sqrt()])?;
        let space = StateSpace::new(dmatrix![1.0], walk)?.with_start(start)?;
        KalmanFilter::new(space, &[1e-8])?.log_likelihood(&history)
    };
    let given = Start::Given { mean: dvector![0.05], covariance: dmatrix![1e-5] };
    let first = -0.5 * std::f64::consts::TAU.ln();
    assert_relative_eq!(at(given)?, changes + density(yields[0] - 0.05), epsilon = 1e-5);
    assert_relative_eq!(at(Start::Diffuse)?, changes + first, epsilon = 1e-5);
    assert_relative_eq!(at(Start::Unknown)?, changes + first - 1e-8_f64.ln(), epsilon = 1e-5);
    Ok(())
}

#[test]
fn a_diffuse_start_is_the_limit_of_a_vague_one() -> Result<()> {
    let (history, variance) = (monthly(), 1e3_f64);
    let space = Slsc::new().state_space(&SLSC, history.maturities())?;
    let vague =
        Start::Given { mean: DVector::zeros(7), covariance: DMatrix::identity(7, 7) * variance };
    let vague =
        StateSpace::new(space.loadings().clone(), space.dynamics().clone())?.with_start(vague)?;
    let vague = KalmanFilter::new(vague, &[5e-4; 8])?.method(FilterMethod::SquareRoot);
    let limit = vague.log_likelihood(&history)? + 3.5 * variance.ln();
    for method in [FilterMethod::Collapsed, FilterMethod::Plain, FilterMethod::SquareRoot] {
        let exact =
            KalmanFilter::new(space.clone().with_diffuse_start(), &[5e-4; 8])?.method(method);
        assert_relative_eq!(exact.log_likelihood(&history)?, limit, epsilon = 1e-3);
    }
    Ok(())
}

#[test]
fn the_diffuse_gradient_matches_differences() -> Result<()> {
    let estimator = MaximumLikelihood::new(Slsc::new()).diffuse_start(true);
    let mut likelihood = estimator.log_likelihood(&monthly())?;
    let values = [&SLSC[..], &[5e-4; 8]].concat();
    let mut gradient = values.clone();
    let value = likelihood.gradient(&values, &mut gradient)?;
    assert_relative_eq!(value, likelihood.value(&values)?, epsilon = 1e-6);
    for index in 0..values.len() {
        let mut at = |share: f64| {
            let mut moved = values.clone();
            moved[index] *= share;
            likelihood.value(&moved)
        };
        let difference = (at(1.0001)? - at(0.9999)?) / 2e-4;
        assert_relative_eq!(
            gradient[index] * values[index],
            difference,
            max_relative = 1e-4,
            epsilon = 1e-4
        );
    }
    Ok(())
}

#[test]
#[cfg(feature = "serde")]
fn a_diffuse_fit_is_restored_as_one() -> Result<()> {
    let estimator = MaximumLikelihood::new(Dns::new());
    let fit = estimator.clone().diffuse_start(true).estimate(&monthly())?;
    let back = estimator.restore(&SavedModel::from_json(&fit.saved("dns").to_json())?)?;
    assert_eq!(*back.kalman_filter().state_space().start(), Start::Diffuse);
    assert_eq!(back.smoothed()?, fit.smoothed()?);
    Ok(())
}

#[test]
fn other_maturities_and_percent_are_refused() -> Result<()> {
    let history = monthly();
    let fit = Dns::new().fit(&history.select(&[0.25, 1.0, 3.0, 10.0])?)?;
    let others = history.select(&[0.5, 2.0, 5.0, 7.0])?;
    let error = fit.kalman_filter().filter(&others).unwrap_err();
    assert!(error.to_string().contains("3m, 1y, 3y, 10y, and the panel has 6m"), "{error}");

    let own = fit.history();
    let rows = own
        .dates()
        .iter()
        .enumerate()
        .map(|(t, &date)| (date, own.row(t).map(|y| Some(100.0 * y?))));
    let percent = Panel::from_rows(own.maturities(), rows)?;
    let errors = [
        fit.kalman_filter().log_likelihood(&percent).unwrap_err(),
        fit.updated(&percent.between(own.last_date()..)?).unwrap_err(),
        fit.live()?.add(own.last_date().add_months(1)?, percent.last_curve()).unwrap_err(),
    ];
    errors.iter().for_each(|error| assert_eq!(error.setting(), Some(Setting::Units), "{error}"));
    Ok(())
}
