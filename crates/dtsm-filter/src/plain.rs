//! The textbook filter and smoother on the whole state: a [`Belief`] taken through every date, and
//! then the score of later observations carried back (Durbin and Koopman, 2012, chapter 4).

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Gaussian, Result};
use dtsm_numerics::normal::LN_2PI;

use crate::belief::{Belief, Lesson};
use crate::run::{Innovations, Run};

/// Runs the filter with these first states free. It reports each observation's tick, row and
/// lesson, and the belief at the end of each tick.
fn sweep(
    run: &Run,
    diffuse: &[usize],
    mut on_update: impl FnMut(usize, usize, Lesson),
    mut on_tick: impl FnMut(usize, &Belief),
) {
    let (space, noise) = (run.system.space, run.system.noise);
    let loadings: Vec<_> = space.loadings().row_iter().map(|row| row.transpose()).collect();
    let mut belief =
        Belief::new(run.start.clone(), &run.system.start_covariance, diffuse, diffuse.len());
    for (index, tick) in run.calendar.ticks.iter().enumerate() {
        let values = tick.row.into_iter().flat_map(|row| run.history.row(row)).enumerate();
        for (row, value) in values.filter_map(|(row, value)| Some((row, value?))) {
            let value = value - space.intercept()[row];
            on_update(index, row, belief.observe(&loadings[row], value, noise[row]));
        }
        belief.settle();
        on_tick(index, &belief);
        let step = run.system.step(tick.step);
        belief.advance(&step.intercept, &step.matrix, &step.covariance);
    }
}

pub(crate) fn innovations(run: &Run) -> Innovations {
    let contributions = vec![0.0; run.history.panel.dates().len()];
    let mut result = Innovations { whitened: Vec::new(), contributions };
    let record = |tick: usize, _, Lesson { surprise, variance, .. }| {
        let whitened = surprise / variance.sqrt();
        result.whitened.push(whitened);
        if let Some(row) = run.calendar.ticks[tick].row {
            result.contributions[row] -= 0.5 * (LN_2PI + variance.ln() + whitened * whitened);
        }
    };
    sweep(run, &[], record, |_, _| {});
    result
}

pub(crate) fn filtered(run: &Run) -> Result<Vec<Gaussian>> {
    let mut states = Vec::new();
    let keep = |tick: usize, belief: &Belief| {
        states.extend(run.calendar.ticks[tick].row.map(|_| belief.state()));
    };
    sweep(run, &run.system.unknown[..run.system.diffuse], |_, _, _| {}, keep);
    states.into_iter().collect()
}

/// For a known first mean.
pub(crate) fn smoothed(run: &Run) -> Result<Vec<Gaussian>> {
    let (mut updates, mut states) = (Vec::new(), Vec::new());
    let record = |tick, row, Lesson { surprise, variance, spread }| {
        updates.push((tick, row, surprise, variance, spread / variance));
    };
    sweep(run, &[], record, |_, belief| states.push(belief.clone()));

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
