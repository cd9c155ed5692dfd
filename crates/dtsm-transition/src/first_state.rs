//! The distribution from which a simulation draws its first state.

use std::ops::Range;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Gaussian, Result, Start, StateSpace};
use dtsm_numerics::linear::Lyapunov;

use crate::transition::Transition;

/// Each block's own start, as a filter takes it. A block whose start says nothing is drawn as a
/// stationary one, if it can be.
pub(crate) fn distribution(space: &StateSpace, step: &Transition) -> Result<Gaussian> {
    let (states, stochastic) = (space.states(), space.stochastic_states());
    let blocks =
        [(space.start(), 0..stochastic), (space.deterministic_start(), stochastic..states)];
    let blocks = blocks.into_iter().filter(|(_, block)| !block.is_empty());
    // The joint solution keeps each seed's draw to the last digit.
    if !blocks.clone().any(|(start, _)| matches!(start, Start::Given { .. }))
        && let Ok(stationary) = step.stationary()
    {
        return Ok(stationary);
    }
    let (mut mean, mut covariance) = (DVector::zeros(states), DMatrix::zeros(states, states));
    for (start, block) in blocks {
        let own = match start {
            Start::Given { mean, covariance } => Gaussian::new(mean.clone(), covariance.clone())?,
            Start::Stationary => long_run(step, block.clone())?,
            _ => long_run(step, block.clone()).map_err(|_| {
                Error::invalid_input(
                    "the first state is unknown, and has no stationary distribution to be drawn from: give `first_state`",
                )
            })?,
        };
        mean.rows_range_mut(block.clone()).copy_from(own.mean());
        covariance.view_range_mut(block.clone(), block).copy_from(own.covariance());
    }
    Gaussian::new(mean, covariance)
}

/// A block's stationary distribution, with the states after it at their long-run levels.
fn long_run(step: &Transition, block: Range<usize>) -> Result<Gaussian> {
    let own = |matrix: &DMatrix<f64>| matrix.view_range(block.clone(), block.clone()).into_owned();
    let covariance = Lyapunov::new(&own(step.matrix()))?.solve(&own(step.covariance()));
    let onward = step.matrix().view_range(block.start.., block.start..);
    let reversion = DMatrix::identity(onward.nrows(), onward.ncols()) - onward;
    let mean = reversion.lu().solve(&step.intercept().rows_range(block.start..));
    let mean = mean.ok_or_else(|| Error::inadmissible("the states have no long-run mean"))?;
    Gaussian::new(mean.rows(0, block.len()).into_owned(), covariance)
}
