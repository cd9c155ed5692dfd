use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, ErrorKind, Result, check};
use dtsm_numerics::linear::Span;

use crate::exposures::{Exposures, Risk};

/// An instrument with no noise of its own, such as cash, is given this share of the largest, so that
/// weights can be measured in units of it.
const LEAST_OWN: f64 = 1e-4;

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
    if matched.net(&particular).amax() > 1e-7 * matched.target.amax().max(f64::EPSILON) {
        let conditions = matched.target.len();
        let cause = match constraints.rank() {
            rank if rank < conditions => format!("they can meet {rank}"),
            _ => "they are so nearly the same that rounding decides the weights".to_owned(),
        };
        let message = format!(
            "the instruments cannot match the target: {conditions} conditions must hold, and {cause}"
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

/// The same for the least risk. Away from the centre, the best weights in units of their own noise
/// lie in the span of the other rows, so time and memory grow only in step with the instruments.
pub(crate) fn least_risk(risk: &Risk, matched: &Exposures) -> Result<Solution> {
    let (count, largest) = (risk.own.len(), risk.own.amax());
    let rows = risk.common.target.len() + matched.target.len();
    if count <= rows {
        let own = Exposures {
            instruments: DMatrix::from_diagonal(&risk.own),
            target: risk.own.component_mul(&risk.centre),
        };
        return if largest > 0.0 {
            solve(&risk.common.stacked(&own), matched)
        } else {
            solve(&risk.common, matched)
        };
    }
    let units = risk
        .own
        .map(|own| if largest > 0.0 { largest / own.max(LEAST_OWN * largest) } else { 1.0 });
    let scaled = |rows: DMatrix<f64>| rows.map_with_location(|bond, _, entry| entry * units[bond]);
    let spanning = scaled(risk.common.stacked(matched).instruments.transpose());
    check::no_overflow("an exposure", &spanning)?;
    let basis = scaled(spanning.qr().q());
    let within = |all: &Exposures| Exposures {
        instruments: &all.instruments * &basis,
        target: all.net(&risk.centre),
    };
    let own = Exposures {
        instruments: DMatrix::identity(rows, rows) * largest,
        target: DVector::zeros(rows),
    };
    let Solution { weights, independence } =
        solve(&within(&risk.common).stacked(&own), &within(matched))?;
    Ok(Solution { weights: &risk.centre + &basis * weights, independence })
}

/// No condition at all.
pub(crate) fn nothing(instruments: usize) -> Exposures {
    Exposures { instruments: DMatrix::zeros(0, instruments), target: DVector::zeros(0) }
}
