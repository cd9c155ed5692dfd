//! The information in a filter's innovations, approximated at its steady state and to first
//! order in the step. It guides a search and never enters a result.
//!
//! There every innovation has one normal distribution. Each parameter moves its mean and its
//! covariance, which gives one date's information; that is multiplied by the dates.

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{Dynamics, Error, Result, Start};
use dtsm_numerics::linear::covariance_root;
use dtsm_numerics::normal::{Tangent, information, precision};
use dtsm_numerics::series::{add_combinations, times, tr_times};

use crate::collapsed::CollapsedFilter;
use crate::entries::entries;
use crate::system::System;

/// The share of the largest variance added to each, so that a state without shocks has a root.
const JITTER: f64 = 1e-10;

pub(crate) fn steady_state(
    jacobian: &DMatrix<f64>,
    system: &System,
    filter: &CollapsedFilter,
    period: f64,
) -> Result<DMatrix<f64>> {
    let System { space, noise, .. } = *system;
    let (maturities, states, stochastic) = (noise.len(), space.states(), space.stochastic_states());
    let singular = || Error::numerical("the filter's steady state is singular");
    let mut predicted = filter.last_covariance();
    predicted.set_diagonal(
        &predicted.diagonal().add_scalar(JITTER * predicted.amax() + f64::MIN_POSITIVE),
    );
    let root = predicted.cholesky().ok_or_else(singular)?.unpack();
    let inverse_root = root.clone().try_inverse().ok_or_else(singular)?.transpose();
    let states_root = covariance_root(&filter.state_moments(states)).map_err(|_| singular())?;

    let loadings = &space.loadings().columns(0, stochastic).into_owned();
    let spread = times(loadings, &root);
    let precision = precision(&spread, noise)?;
    let gain = times(&root, &tr_times(&spread, &precision));
    let identity = DMatrix::identity(stochastic, stochastic);
    let feedback = space.dynamics().feedback().view_range(..stochastic, ..stochastic);
    let (matrix, step, by_feedback) = match space.dynamics() {
        Dynamics::Continuous(_) => {
            // The implicit Euler step is stable however fast the states revert.
            let matrix = (&identity + feedback * period).try_inverse().ok_or_else(singular)?;
            (matrix.clone(), matrix * period, -1.0)
        }
        Dynamics::Discrete(_) => (feedback.into_owned(), identity.clone(), 1.0),
    };
    // A lasting error in the prediction is partly learnt away by the filter.
    let lasting = (&identity - times(&matrix, &(&identity - times(&gain, loadings))))
        .try_inverse()
        .ok_or_else(singular)?;
    let (lasting, learnt) = (times(loadings, &lasting), times(&-&matrix, &gain));
    let shocks = (&step * space.dynamics().volatility().rows(0, stochastic)).transpose();

    // Where states revert slowly, the first date says more of their mean than all the steps do.
    let whitened_mean = || {
        let reversion = (&identity - &matrix).try_inverse()?;
        system
            .start_covariance
            .clone()
            .cholesky()?
            .l_dirty()
            .solve_lower_triangular(&(reversion * &step))
    };
    let whitened_mean = (*space.start() == Start::Stationary).then(whitened_mean).flatten();
    let first_state = system.start_mean.push(1.0);
    let mut first_drifts = DMatrix::zeros(stochastic, jacobian.ncols());
    let lengths = entries(space).map(<[f64]>::len);
    let tangent = |parameter: usize| {
        let mut rest = &jacobian.as_slice()[parameter * jacobian.nrows()..];
        let mut part = |count: usize, rows: usize| {
            let (part, later) = rest.split_at(count);
            rest = later;
            DMatrix::from_column_slice(rows, count / rows, part)
        };
        // The loadings with the intercept beside them act on the state with a one below it.
        let mut measurement = part(lengths[0] + lengths[1], maturities);
        let (intercept, feedback) = (part(lengths[2], states), part(lengths[3], states));
        let volatility = part(lengths[4], states);
        let drift = DMatrix::from_fn(stochastic, states + 1, |i, j| match j < states {
            true => by_feedback * feedback[(i, j)],
            false => intercept[i],
        });
        first_drifts.column_mut(parameter).gemv(1.0, &drift, &first_state, 0.0);
        let variance = times(&volatility, &shocks);
        let variance = DMatrix::from_fn(stochastic, stochastic, |i, j| {
            0.5 * (variance[(i, j)] + variance[(j, i)])
        });
        let mut moved = times(loadings, &times(&variance, &inverse_root));
        add_combinations(
            moved.as_mut_slice(),
            &measurement.as_slice()[..loadings.len()],
            root.as_slice(),
            maturities,
        );
        let error = times(&step, &drift) + times(&learnt, &measurement);
        add_combinations(
            measurement.as_mut_slice(),
            lasting.as_slice(),
            error.as_slice(),
            maturities,
        );
        Tangent { loadings: moved, mean: times(&measurement, &states_root) }
    };
    let tangents: Vec<Tangent> = (0..jacobian.ncols()).map(tangent).collect();
    let mut result = information(&precision, &spread, noise, &tangents);

    // Each noise is seen only on the dates that have its maturity.
    let mut dates = vec![0.0; result.nrows()];
    for pattern in &filter.sample().patterns {
        let seen = pattern.maturities.iter().map(|maturity| tangents.len() + maturity);
        (0..tangents.len())
            .chain(seen)
            .for_each(|index| dates[index] += pattern.scatter.count as f64);
    }
    for (j, mut column) in result.column_iter_mut().enumerate() {
        column.iter_mut().zip(&dates).for_each(|(entry, own)| *entry *= own.min(dates[j]));
    }
    if let Some(shifts) = whitened_mean.map(|whitened| times(&whitened, &first_drifts)) {
        let mut own = result.view_range_mut(..tangents.len(), ..tangents.len());
        own += tr_times(&shifts, &shifts);
    }
    Ok(result)
}
