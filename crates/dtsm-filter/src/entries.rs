use dtsm_core::{Scalar, Start, StateSpace};

/// The numbers of a state space: its loadings, intercept, the dynamics' intercept, feedback and
/// volatility, then any given mean and covariance of the stochastic states, and mean of the rest.
///
/// Matrices run column by column. End to end, this is the order of every derivative by entry.
pub fn entries<T: Scalar>(space: &StateSpace<T>) -> [&[T]; 8] {
    fn given<T: Scalar>(start: &Start<T>) -> (&[T], &[T]) {
        match start {
            Start::Given { mean, covariance } => (mean.as_slice(), covariance.as_slice()),
            _ => (&[], &[]),
        }
    }
    let dynamics = space.dynamics();
    [
        space.loadings().as_slice(),
        space.intercept().as_slice(),
        dynamics.intercept().as_slice(),
        dynamics.feedback().as_slice(),
        dynamics.volatility().as_slice(),
        given(space.start()).0,
        given(space.start()).1,
        given(space.deterministic_start()).0,
    ]
}
