use std::sync::Arc;

use dtsm_core::{Loadings, ProgressCallback};

use super::prices::PriceWeights;
use crate::shape::AnyLoadings;

/// Fits a shape by least squares. The coefficients are solved exactly, and the decays searched
/// over their whole range. Nothing forces a rate or the long-run level to be positive.
///
/// ```
/// use dtsm_curves::NelsonSiegel;
/// use dtsm_estimate::CurveFitter;
///
/// let quotes = [(1.0, 0.0039), (2.0, 0.0061), (5.0, 0.0166), (10.0, 0.0258), (25.0, 0.0332)];
/// let curve = CurveFitter::new(NelsonSiegel).fit(quotes)?;
/// assert!(curve.rmse() < 2e-4);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CurveFitter {
    pub(super) shape: Arc<dyn AnyLoadings>,
    pub(super) ranges: Vec<(String, f64, f64)>,
    pub(super) fixed: Option<Vec<f64>>,
    pub(super) bounds: Vec<(usize, f64, f64)>,
    pub(super) robust: Option<f64>,
    pub(super) shared: bool,
    pub(super) skip_thin: bool,
    pub(super) price_weights: PriceWeights,
    pub(super) progress: ProgressCallback,
}

impl CurveFitter {
    /// The fitter of a shape.
    pub fn new(shape: impl Loadings) -> Self {
        Self::of(Arc::new(shape))
    }

    pub(crate) fn of(shape: Arc<dyn AnyLoadings>) -> Self {
        let (ranges, fixed, bounds, robust, shared, price_weights, progress) = Default::default();
        Self {
            shape,
            ranges,
            fixed,
            bounds,
            robust,
            shared,
            skip_thin: false,
            price_weights,
            progress,
        }
    }

    /// Holds all the decays at these values, which may lie outside their usual range.
    #[must_use]
    pub fn decays(self, decays: &[f64]) -> Self {
        Self { fixed: Some(decays.to_vec()), ..self }
    }

    /// Searches a decay over this range in place of its own, or holds it if both ends are equal.
    #[must_use]
    pub fn bound(mut self, name: &str, lower: f64, upper: f64) -> Self {
        self.ranges.push((name.to_owned(), lower, upper));
        self
    }

    /// Confines the coefficient of this index to a range. Up to four may be confined.
    #[must_use]
    pub fn bound_coefficient(mut self, index: usize, lower: f64, upper: f64) -> Self {
        self.bounds.retain(|bound| bound.0 != index);
        self.bounds.push((index, lower, upper));
        self
    }

    /// Uses Huber's loss, under which an error in yield beyond `threshold` counts by its size and
    /// not its square.
    #[must_use]
    pub fn robust(self, threshold: f64) -> Self {
        Self { robust: Some(threshold), ..self }
    }

    /// Chooses whether all the dates of a history share their decays.
    #[must_use]
    pub fn shared_decays(self, shared: bool) -> Self {
        Self { shared, ..self }
    }

    /// Chooses whether a date of a history that has too few quotes for the curve is passed over,
    /// and listed by [`FittedHistory::skipped`](crate::FittedHistory::skipped). By default it is
    /// an error.
    #[must_use]
    pub fn skip_thin_dates(self, skip_thin: bool) -> Self {
        Self { skip_thin, ..self }
    }

    /// Chooses how errors in price are weighted.
    #[must_use]
    pub fn price_weights(self, price_weights: PriceWeights) -> Self {
        Self { price_weights, ..self }
    }

    /// Reports each finished date of a history to a callback, which may cancel.
    #[must_use]
    pub fn progress(self, progress: ProgressCallback) -> Self {
        Self { progress, ..self }
    }
}
