//! The extended filter, beside the Kalman filter and a step by hand.

use approx::assert_relative_eq;
use dtsm_core::nalgebra::{self, DVector, dmatrix, dvector};
use dtsm_core::{
    Date, ErrorKind, Frequency, Gaussian, Measurements, NonlinearStateSpace, Panel, Result,
    StateSpace, Var,
};
use dtsm_filter::{ExtendedRun, KalmanFilter};
use dtsm_transition::{Shocks, Transition};

#[test]
fn a_linear_model_gives_the_kalman_results() -> Result<()> {
    let var = Var::new(
        dvector![0.002, -0.001],
        dmatrix![0.95, 0.02; -0.03, 0.8],
        dmatrix![0.003, 0.0; -0.001, 0.004],
    )?;
    let (loadings, noise) = (dmatrix![1.0, 0.9; 1.0, 0.4; 1.0, 0.1], [5e-4, 1e-5, 1e-3]);
    let (first, mut shocks, mut rows) = (Date::new(2000, 1, 15)?, Shocks::new(1), Vec::new());
    // Two months are skipped, and some yields are missing.
    for t in (0..40).filter(|t| ![20, 21].contains(t)) {
        let row = [0, 1, 2].map(|j| ((t + j) % 7 != 0).then(|| 0.03 + 1e-3 * shocks.normal()));
        rows.push((Frequency::Monthly.date_after(first, t)?, row));
    }
    let (history, step) = (Panel::from_rows(&[1.0, 3.0, 10.0], rows)?, Transition::of_var(&var)?);
    let kalman = KalmanFilter::new(StateSpace::new(loadings.clone(), var)?, &noise)?;
    let (covariance, own) = (step.covariance().clone(), loadings.clone());
    let space = NonlinearStateSpace::new(
        step.stationary()?,
        step.intercept().clone(),
        step.matrix().clone(),
        move |_, out| out.copy_from_slice(covariance.as_slice()),
        move |state, out| out.copy_from_slice((&own * DVector::from_row_slice(state)).as_slice()),
    )?;
    let given = space.clone().with_jacobian(move |_, out| out.copy_from_slice(loadings.as_slice()));
    for space in [space, given] {
        let run = ExtendedRun::new(&space, &noise, &Measurements::of_yields(history.clone()))?;
        assert_relative_eq!(
            run.log_likelihood,
            kalman.log_likelihood(&history)?,
            max_relative = 1e-9
        );
        for (own, exact) in run.filtered.states().iter().zip(kalman.filter(&history)?.states()) {
            assert_relative_eq!(own.mean(), exact.mean(), epsilon = 1e-11);
            assert_relative_eq!(own.covariance(), exact.covariance(), epsilon = 1e-14);
        }
    }
    Ok(())
}

#[test]
fn a_bent_measurement_is_linearised_at_the_prediction() -> Result<()> {
    let data =
        Measurements::of_yields(Panel::new(&[Date::new(2000, 1, 31)?], &[1.0], &dmatrix![0.12])?);
    let run = |mean: f64| {
        let start = Gaussian::new(dvector![mean], dmatrix![1e-4])?;
        let root = |state: &[f64], out: &mut [f64]| out[0] = state[0].sqrt();
        let space = NonlinearStateSpace::new(
            start,
            dvector![0.0],
            dmatrix![1.0],
            |_, out| out[0] = 0.0,
            root,
        )?;
        ExtendedRun::new(&space, &[0.05], &data)
    };
    // The slope is 5, so the state and the noise each explain half of the surprise of 0.02.
    assert_relative_eq!(run(0.01)?.filtered.last().mean()[0], 0.012, epsilon = 1e-11);
    assert_eq!(run(-0.01).unwrap_err().kind(), ErrorKind::Inadmissible);
    Ok(())
}
