//! The square-root process against its closed form and its own simulation.

use approx::assert_relative_eq;
use dtsm_core::nalgebra::{self, DMatrix, dmatrix, dvector};
use dtsm_transition::{Shocks, SquareRootProcess};

#[test]
fn one_factor_has_the_moments_of_cox_ingersoll_and_ross() {
    let (speed, mean, volatility, state, years) = (0.7, 0.04, 0.3_f64, 0.01, 5.0);
    let process =
        SquareRootProcess::new(dvector![speed * mean], dmatrix![speed], &[volatility]).unwrap();
    let (kept, mut variance) = (f64::exp(-speed * years), [0.0]);
    process.step(years).unwrap().write_covariance(&[state], &mut variance);
    let expected = volatility.powi(2) / speed
        * (state * (kept - kept * kept) + mean / 2.0 * (1.0 - kept).powi(2));
    assert_relative_eq!(variance[0], expected, max_relative = 1e-12);
    assert_relative_eq!(
        process.stationary().unwrap().covariance()[0],
        mean * volatility.powi(2) / (2.0 * speed),
        max_relative = 1e-12
    );
}

#[test]
fn simulation_stays_non_negative_and_has_the_exact_moments() {
    // The first factor breaks Feller's condition, and so touches zero.
    let process =
        SquareRootProcess::new(dvector![0.02, 0.1], dmatrix![0.5, 0.0; -0.8, 1.0], &[0.6, 0.3])
            .unwrap();
    let (start, mut shocks) = (dvector![0.1, 0.3], Shocks::new(1));
    let ends: Vec<_> = (0..40_000)
        .map(|_| process.simulate(&start, 0.5, 1, &mut shocks).unwrap().row(1).into_owned())
        .collect();
    let ends = DMatrix::from_rows(&ends);
    assert!(ends.min() >= 0.0 && ends.min() < 1e-6);

    let (step, mut covariance) = (process.step(0.5).unwrap(), DMatrix::zeros(2, 2));
    step.write_covariance(start.as_slice(), covariance.as_mut_slice());
    let mean = ends.row_mean_tr();
    assert_relative_eq!(mean, step.intercept() + step.matrix() * start, epsilon = 2e-3);
    assert_relative_eq!(
        ends.tr_mul(&ends) / 40_000.0 - &mean * mean.transpose(),
        covariance,
        max_relative = 0.07
    );
}

#[test]
fn a_drift_that_would_leave_the_orthant_is_named() {
    let error =
        SquareRootProcess::new(dvector![0.1, 0.1], dmatrix![1.0, 0.2; 0.0, 1.0], &[0.1, 0.1])
            .unwrap_err();
    assert!(
        error.to_string().contains("factor 1's response to another factor is negative"),
        "{error}"
    );
}
