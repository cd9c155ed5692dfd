//! A one-to-one map from all square matrices to the stable ones.
//!
//! A diffusion with shocks Ω = ΣΣ′ and stationary covariance LL′ has the mean reversion
//! ½Ω(LL′)⁻¹ + LSL⁻¹ for some skew S, and every such matrix is stable, by Lyapunov's theorem. The
//! coordinates are L, as the logarithms of its diagonal and the ratios to that below, and S above.
//! Cayley's transform then takes stable mean reversions to stable autoregressions.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Result, Scalar, Sde};
use dtsm_numerics::linear::solve;
use dtsm_transition::Transition;

use super::Time;

/// (I + X)⁻¹(I − X), which is its own inverse.
fn cayley<T: Scalar>(matrix: &DMatrix<T>) -> Result<DMatrix<T>> {
    let identity = DMatrix::identity(matrix.nrows(), matrix.ncols());
    Ok(solve(&identity + matrix, identity - matrix)?)
}

pub(super) fn constrain<T: Scalar>(
    coordinates: &DMatrix<T>,
    volatility: &DMatrix<T>,
    time: Time,
) -> Result<DMatrix<T>> {
    let size = coordinates.nrows();
    let root = DMatrix::from_fn(size, size, |i, j| match i.checked_sub(j) {
        Some(0) => coordinates[(j, j)].exp(),
        Some(_) => coordinates[(i, j)] * coordinates[(j, j)].exp(),
        None => T::zero(),
    });
    let inverse = solve(root.clone(), DMatrix::identity(size, size))?;
    let shocks = &inverse * volatility;
    let inner = (&shocks * shocks.transpose()).map_with_location(|i, j, entry| {
        entry * 0.5 + coordinates[(i.min(j), i.max(j))] * (f64::from(i < j) - f64::from(i > j))
    });
    let reversion = root * inner * inverse;
    if time == Time::Continuous { Ok(reversion) } else { cayley(&reversion) }
}

pub(super) fn unconstrain(
    feedback: &DMatrix<f64>,
    volatility: &DMatrix<f64>,
    time: Time,
) -> Result<DMatrix<f64>> {
    let reversion = if time == Time::Continuous { feedback.clone() } else { cayley(feedback)? };
    let sde = Sde::new(DVector::zeros(feedback.nrows()), reversion.clone(), volatility.clone())?;
    let covariance = Transition::exact(&sde, 1.0)?.stationary()?.covariance().clone();
    let root = covariance
        .cholesky()
        .ok_or_else(|| Error::inadmissible("a factor has no variance"))?
        .unpack();
    let inner = solve(root.clone(), reversion * &root)?;
    Ok(root.map_with_location(|i, j, entry| match i.checked_sub(j) {
        Some(0) => entry.ln(),
        Some(_) => entry / root[(j, j)],
        None => 0.5 * (inner[(i, j)] - inner[(j, i)]),
    }))
}
