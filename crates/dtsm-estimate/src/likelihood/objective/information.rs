//! The information in a filter's innovations, approximated at its steady state and to first
//! order in the step. It guides the search and never enters a result.

use dtsm_core::nalgebra::{DMatrix, DMatrixView};
use dtsm_core::{Dynamics, Error, Result, covariance_root};

use crate::information::{Tangent, information, precision};
use crate::kalman::CollapsedFilter;
use crate::likelihood::model::{Linearized, entries};

pub(super) fn steady_state(
    Linearized { space, jacobian }: &Linearized,
    noise: &[f64],
    filter: &CollapsedFilter,
    period: f64,
) -> Result<DMatrix<f64>> {
    let (maturities, states, stochastic) = (noise.len(), space.states(), space.stochastic_states());
    let singular = || Error::numerical("the filter's steady state is singular");
    let mut predicted = filter.last_covariance();
    predicted.set_diagonal(
        &predicted.diagonal().add_scalar(1e-10 * predicted.amax() + f64::MIN_POSITIVE),
    );
    let root = predicted.cholesky().ok_or_else(singular)?.unpack();
    let inverse_root = root.clone().try_inverse().ok_or_else(singular)?.transpose();
    let states_root = covariance_root(&filter.state_moments(states)).map_err(|_| singular())?;

    let loadings = space.loadings().columns(0, stochastic);
    let spread = loadings * &root;
    let precision = precision(&spread, noise)?;
    let gain = &root * spread.tr_mul(&precision);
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
    let lasting = (&identity - &matrix * (&identity - &gain * loadings))
        .try_inverse()
        .ok_or_else(singular)?;
    let (lasting, learnt) = (loadings * lasting, &matrix * gain);
    let shocks = &step * space.dynamics().volatility().rows(0, stochastic);

    let lengths = entries(space).map(<[f64]>::len);
    let tangent = |parameter: usize| {
        let mut rest = &jacobian.as_slice()[parameter * jacobian.nrows()..];
        let mut part = |count: usize, rows: usize| {
            let (part, later) = rest.split_at(count);
            rest = later;
            DMatrixView::from_slice(part, rows, count / rows)
        };
        // The loadings with the intercept beside them act on the state with a one below it.
        let measurement = part(lengths[0] + lengths[1], maturities);
        let (intercept, feedback) = (part(lengths[2], states), part(lengths[3], states));
        let volatility = part(lengths[4], states);
        let drift = DMatrix::from_fn(stochastic, states + 1, |i, j| match j < states {
            true => by_feedback * feedback[(i, j)],
            false => intercept[i],
        });
        let variance = volatility.rows(0, stochastic) * shocks.transpose();
        let variance = (variance.transpose() + variance) * 0.5;
        Tangent {
            loadings: measurement.columns(0, stochastic) * &root
                + loadings * (variance * &inverse_root),
            mean: (measurement + &lasting * (&step * drift - &learnt * measurement)) * &states_root,
        }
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
    Ok(result)
}
