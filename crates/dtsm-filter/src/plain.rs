//! The textbook filter and smoother on the whole state, taking one yield at a time (Koopman and
//! Durbin, 2000), so that no matrix is inverted.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Gaussian, Result};
use dtsm_numerics::normal::LN_2PI;

use crate::run::{Innovations, Run};

#[derive(Clone)]
struct State {
    mean: DVector<f64>,
    covariance: DMatrix<f64>,
}

/// What one yield taught the filter.
struct Update<'a> {
    maturity: usize,
    surprise: f64,
    variance: f64,
    /// The covariance of the state with the yield.
    spread: &'a DVector<f64>,
}

/// Runs the filter, reporting each update and the state at the end of each tick.
fn sweep(
    run: &Run,
    mut on_update: impl FnMut(usize, Update),
    mut on_tick: impl FnMut(usize, &State),
) {
    let (space, states) = (run.system.space, run.start.len());
    let loadings = space.loadings().transpose();
    let covariance = run.system.start_covariance.clone().resize(states, states, 0.0);
    let mut state = State { mean: run.start.clone(), covariance };
    let (mut spread, mut carried) = (DVector::zeros(states), DMatrix::zeros(states, states));
    for (index, tick) in run.calendar.ticks.iter().enumerate() {
        let yields = tick.row.into_iter().flat_map(|row| run.history.row(row)).enumerate();
        for (maturity, observed) in yields.filter_map(|(i, y)| Some((i, y?))) {
            let loading = loadings.column(maturity);
            spread.gemv(1.0, &state.covariance, &loading, 0.0);
            let variance = loading.dot(&spread).max(0.0) + run.system.noise[maturity].powi(2);
            let surprise = observed - space.intercept()[maturity] - loading.dot(&state.mean);
            state.mean.axpy(surprise / variance, &spread, 1.0);
            state.covariance.ger(-1.0 / variance, &spread, &spread, 1.0);
            on_update(index, Update { maturity, surprise, variance, spread: &spread });
        }
        state.covariance.fill_upper_triangle_with_lower_triangle();
        on_tick(index, &state);

        let step = run.system.step(tick.step);
        spread.gemv(1.0, &step.matrix, &state.mean, 0.0);
        spread.add_to(&step.intercept, &mut state.mean);
        carried.gemm(1.0, &step.matrix, &state.covariance, 0.0);
        carried.transpose_mut();
        state.covariance.gemm(1.0, &step.matrix, &carried, 0.0);
        let mut shocked = state.covariance.view_mut((0, 0), step.covariance.shape());
        shocked += &step.covariance;
    }
}

pub(super) fn innovations(run: &Run) -> Innovations {
    let mut result =
        Innovations { whitened: Vec::new(), contributions: vec![0.0; run.history.dates().len()] };
    let record = |tick: usize, Update { surprise, variance, .. }: Update| {
        let whitened = surprise / variance.sqrt();
        result.whitened.push(whitened);
        if let Some(row) = run.calendar.ticks[tick].row {
            result.contributions[row] -= 0.5 * (LN_2PI + variance.ln() + whitened * whitened);
        }
    };
    sweep(run, record, |_, _| {});
    result
}

pub(super) fn filtered(run: &Run) -> Result<Vec<Gaussian>> {
    let mut states = Vec::new();
    let keep = |tick: usize, state: &State| {
        if run.calendar.ticks[tick].row.is_some() {
            states.push(Gaussian::new(state.mean.clone(), state.covariance.clone()));
        }
    };
    sweep(run, |_, _| {}, keep);
    states.into_iter().collect()
}

pub(super) fn smoothed(run: &Run) -> Result<Vec<Gaussian>> {
    let (mut updates, mut states) = (Vec::new(), Vec::new());
    let record = |tick, update: Update| {
        let Update { maturity, surprise, variance, spread } = update;
        updates.push((tick, maturity, surprise, variance, spread / variance));
    };
    sweep(run, record, |_, state| states.push(state.clone()));

    // The score of later yields with respect to the state, and its variance.
    let size = run.start.len();
    let (mut score, mut information) = (DVector::zeros(size), DMatrix::zeros(size, size));
    let mut result = Vec::new();
    for (index, (tick, state)) in run.calendar.ticks.iter().zip(states).enumerate().rev() {
        let matrix = &run.system.step(tick.step).matrix;
        score = matrix.tr_mul(&score);
        information = matrix.tr_mul(&information) * matrix;
        if tick.row.is_some() {
            let learnt = &state.covariance * &information * &state.covariance;
            result.push(Gaussian::new(
                state.mean + &state.covariance * &score,
                state.covariance - learnt,
            )?);
        }
        while let Some((_, maturity, surprise, variance, gain)) =
            updates.pop_if(|update| update.0 == index)
        {
            let loading = run.system.space.loadings().row(maturity).transpose();
            score.axpy(surprise / variance - gain.dot(&score), &loading, 1.0);
            let weighted = &information * &gain;
            information.ger(1.0 / variance + gain.dot(&weighted), &loading, &loading, 1.0);
            information.ger(-1.0, &loading, &weighted, 1.0);
            information.ger(-1.0, &weighted, &loading, 1.0);
        }
    }
    result.reverse();
    Ok(result)
}
