use nalgebra::DMatrix;

use crate::error::{Error, Result, check_count, check_finite};

/// The share of a variance below which what is left of it is rounding.
pub(super) const EXPLAINED: f64 = 1e-14;
/// The share of the largest entry that a root may miss: half the digits.
const MISSED: f64 = 1e-8;

/// A square matrix L with LL′ equal to `covariance`, which may be singular.
///
/// This is Cholesky's method with pivoting on the share of each variance that is still
/// unexplained, so the variables may be in any units.
///
/// # Errors
/// If the matrix is not square, finite and positive semi-definite.
pub fn covariance_root(covariance: &DMatrix<f64>) -> Result<DMatrix<f64>> {
    let size = covariance.nrows();
    check_count("columns of covariance", covariance.ncols(), size)?;
    check_finite("a covariance", covariance, Error::InvalidInput)?;
    let mut rest = covariance.clone();
    let mut root = DMatrix::zeros(size, size);
    for column in 0..size {
        let share = |i: usize| rest[(i, i)] / covariance[(i, i)];
        let open = (0..size).filter(|&i| covariance[(i, i)] > 0.0 && share(i) > EXPLAINED);
        let Some(pivot) = open.max_by(|&a, &b| share(a).total_cmp(&share(b))) else { break };
        let direction = rest.column(pivot) / rest[(pivot, pivot)].sqrt();
        rest.ger(-1.0, &direction, &direction, 1.0);
        root.set_column(column, &direction);
    }
    if rest.amax() > MISSED * covariance.amax() {
        return Err(Error::InvalidInput(
            "a covariance is not symmetric positive semi-definite".into(),
        ));
    }
    Ok(root)
}
