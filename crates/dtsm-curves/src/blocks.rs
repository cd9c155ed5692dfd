use dtsm_core::{ExpPoly, ForwardBasis, Parameter, Result, Scalar, check};

/// A shape composed of blocks, whose factors come in the order in which they were added.
///
/// Each block holds the derivatives of its own forward loadings, so a yield adjustment can free
/// any composition of arbitrage.
///
/// ```
/// use dtsm_core::Loadings;
/// use dtsm_curves::{Blocks, NelsonSiegel};
///
/// let composed = Blocks::new().level().slope_and_curvature();
/// assert_eq!(composed.loadings(&[0.6], &[5.0])?, NelsonSiegel.loadings(&[0.6], &[5.0])?);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Blocks(Vec<Block>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Block {
    Level,
    Slope,
    SlopeAndCurvature,
}

impl Blocks {
    /// No block yet.
    pub fn new() -> Self {
        Self::default()
    }

    fn with(mut self, block: Block) -> Self {
        self.0.push(block);
        self
    }

    /// Adds a factor that moves all yields alike.
    #[must_use]
    pub fn level(self) -> Self {
        self.with(Block::Level)
    }

    /// Adds a slope, with a decay of its own.
    #[must_use]
    pub fn slope(self) -> Self {
        self.with(Block::Slope)
    }

    /// Adds a slope and a curvature, which share a decay of their own.
    #[must_use]
    pub fn slope_and_curvature(self) -> Self {
        self.with(Block::SlopeAndCurvature)
    }

    fn decays(&self) -> usize {
        self.0.iter().filter(|&&block| block != Block::Level).count()
    }
}

impl ForwardBasis for Blocks {
    fn basis_parameters(&self) -> Vec<Parameter> {
        Parameter::decays(self.decays())
    }

    fn basis<T: Scalar>(&self, values: &[T]) -> Result<Vec<ExpPoly<T>>> {
        check::count("decays", values.len(), self.decays())?;
        let (mut basis, mut decays) = (Vec::new(), values.iter().copied());
        for &block in &self.0 {
            let decay =
                if block == Block::Level { None } else { decays.next() }.unwrap_or(T::zero());
            basis.push(ExpPoly::exponential(decay));
            basis.extend((block == Block::SlopeAndCurvature).then(|| ExpPoly::hump(decay)));
        }
        Ok(basis)
    }
}
