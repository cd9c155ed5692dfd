use nalgebra::{DMatrix, DVector};

use super::newton::applied;
use super::objective::Position;

/// On a quadratic, d′Hd is twice the depth. Twice that again allows for a cap that is not quite one.
const CAP_WIDTH: f64 = 4.0;
/// The d′Hd within which a point is at the peak whatever its depth: a third of a standard error.
const SUMMIT: f64 = 0.1;

/// Where a climb ended.
#[derive(Clone, Debug)]
pub struct Peak {
    pub(super) point: DVector<f64>,
    pub(super) value: f64,
    pub(super) converged: bool,
    pub(super) curvature: DMatrix<f64>,
}

impl Peak {
    /// The point. A coordinate that is held by a bound equals it exactly.
    pub fn point(&self) -> &[f64] {
        self.point.as_slice()
    }

    /// The value there.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Whether no step promises a gain. If not, the climb ran out of steps or was stopped short,
    /// as by a cliff of inadmissible points, and this is only the best point that it found.
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// Whether a point lies in the peak's quadratic cap, from which a climb can only reach it.
    pub(super) fn captures(&self, at: &Position, cap: f64) -> bool {
        let depth = self.value - at.value;
        if !self.converged || !(0.0..=cap).contains(&depth) {
            return false;
        }
        let offset = &at.point - &self.point;
        offset.dot(&applied(&self.curvature, &offset)) < CAP_WIDTH * depth + SUMMIT
    }
}
