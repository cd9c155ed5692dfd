use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, ErrorKind, Result, check};
use dtsm_numerics::linear::Span;

use crate::problem::Exposures;

/// The weights of a hedge, and how far their system is from singular, between zero and one.
pub(crate) struct Solution {
    pub(crate) weights: DVector<f64>,
    pub(crate) independence: f64,
}

/// The weights that leave none of the `matched` exposures and, among those, the least sum of
/// squares of the `minimised` ones. Ties go to the smallest weights.
///
/// It works in the null space of the constraints, by QR, so no condition number is squared.
pub(crate) fn solve(minimised: &Exposures, matched: &Exposures) -> Result<Solution> {
    let parts = [minimised, matched].into_iter();
    check::no_overflow(
        "an exposure",
        parts.flat_map(|part| part.instruments.iter().chain(&part.target)),
    )?;
    let constraints = Span::new(&matched.instruments.transpose(), 1e-11);
    let particular = constraints.pseudo_inverse().tr_mul(&matched.target);
    if matched.net(&particular).amax() > 1e-7 * matched.target.amax() {
        let message = format!(
            "the instruments cannot match the target: {} conditions must hold, and they can meet {}",
            matched.target.len(),
            constraints.rank()
        );
        return Err(Error::new(ErrorKind::Infeasible, message));
    }
    let free = constraints.complement();
    let (rows, count) = (minimised.target.len(), free.ncols());
    let ridge = 1e-8 * minimised.instruments.amax().max(f64::MIN_POSITIVE.sqrt());
    let mut design = (&minimised.instruments * &free).resize_vertically(rows + count, 0.0);
    design.rows_mut(rows, count).copy_from(&DMatrix::from_diagonal_element(count, count, ridge));
    let design = Span::new(&design, 0.0);
    let shift =
        design.solve_vector(&minimised.net(&particular).resize_vertically(rows + count, 0.0));
    Ok(Solution {
        weights: particular + free * shift,
        independence: constraints.independence().min(design.independence()),
    })
}

/// The condition that the weights sum to one.
pub(crate) fn value_match(instruments: usize) -> Exposures {
    Exposures { instruments: DMatrix::repeat(1, instruments, 1.0), target: DVector::repeat(1, 1.0) }
}

/// No condition at all.
pub(crate) fn nothing(instruments: usize) -> Exposures {
    Exposures { instruments: DMatrix::zeros(0, instruments), target: DVector::zeros(0) }
}
