//! The line search: Armijo's backtracking, by parabolas.

use nalgebra::DVector;

use super::newton::Side;
use super::objective::{Objective, Position, if_admissible};

/// The share of a step below which the point would move only by rounding.
const SHORTEST: f64 = 1e-12;
/// A coordinate this near a bound, relatively, fell short of it only by rounding.
const ON_BOUND: f64 = 1e-14;
/// The share of the slope's promise that a step must keep: the customary one, which asks little.
const SUFFICIENT: f64 = 1e-4;
/// The least and most that is kept of a step that failed, since a parabola may fit badly.
const CUTS: (f64, f64) = (0.1, 0.5);
/// What is kept of a step to an inadmissible point, which gives no parabola: between those two.
const RETREAT: f64 = 0.3;

/// Backs along `step` until the value rises by a share of what its slope promised, or that
/// promise is `negligible`.
pub(super) fn line_search<O: Objective>(
    objective: &mut O,
    sides: &[Side],
    from: &Position,
    step: &DVector<f64>,
    negligible: f64,
) -> Result<Option<Position>, O::Error> {
    let slope = from.gradient.dot(step);
    let mut length = 1.0;
    while length * slope > negligible && length > SHORTEST {
        let mut point = &from.point + step * length;
        for (coordinate, side) in point.iter_mut().zip(sides) {
            let near = |bound: f64| (*coordinate - bound).abs() <= ON_BOUND * bound.abs();
            let bound = [side.lower, side.upper].into_iter().find(|&b| b.is_finite() && near(b));
            *coordinate = bound.unwrap_or(*coordinate).clamp(side.lower, side.upper);
        }
        let trial = attempt(objective, point, from.value + SUFFICIENT * length * slope);
        length *= match if_admissible(objective, trial)? {
            Some(Trial::Rose(to)) => return Ok(Some(to)),
            Some(Trial::FellShort(value)) => {
                let shortfall = from.value + length * slope - value;
                (0.5 * length * slope / shortfall).clamp(CUTS.0, CUTS.1)
            }
            None => RETREAT,
        };
    }
    Ok(None)
}

enum Trial {
    Rose(Position),
    FellShort(f64),
}

fn attempt<O: Objective>(
    objective: &mut O,
    point: DVector<f64>,
    needed: f64,
) -> Result<Option<Trial>, O::Error> {
    if let Some(value) = objective.cheap_value(point.as_slice())?.filter(|&value| value < needed) {
        return Ok(Some(Trial::FellShort(value)));
    }
    let judge = |to: Position| {
        if to.value >= needed { Trial::Rose(to) } else { Trial::FellShort(to.value) }
    };
    Ok(Position::new(objective, point)?.map(judge))
}
