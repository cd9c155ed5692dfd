//! The sum of squares as a function of the decays alone.

use dtsm_core::Result;

use super::range::MOST_AXES;

/// J′J and J′r, for the residuals r and their derivatives J.
#[derive(Clone, Copy, Default)]
pub(super) struct Tangent {
    pub(super) normal: [[f64; MOST_AXES]; MOST_AXES],
    pub(super) gradient: [f64; MOST_AXES],
}

/// A point's coordinates run from zero to one over each free decay's range.
pub(super) trait Landscape {
    /// The sum of squares, which is infinite where the shape has none.
    fn height(&mut self, point: &[f64]) -> Result<f64>;

    /// The tangent at the point of the last height.
    fn tangent(&mut self, point: &[f64]) -> Result<Tangent>;

    /// Adds the heights of the grid with this diagonal, if that is quicker than point by point.
    fn grid(&mut self, diagonal: &[Vec<f64>], heights: &mut [f64]) -> Option<()>;
}
