use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Gaussian, Result, check, limits};
use dtsm_numerics::linear::covariance_root;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::Transition;

/// A seeded source of random shocks, the same on every platform.
#[derive(Clone, Debug)]
pub struct Shocks(pub(crate) ChaCha8Rng);

impl Shocks {
    /// The source for a seed.
    pub fn new(seed: u64) -> Self {
        Self::stream(seed, 0)
    }

    /// One of the independent sources of a seed, so that parallel work need not share one.
    pub fn stream(seed: u64, stream: u64) -> Self {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream(stream);
        Self(generator)
    }

    /// A standard normal draw.
    pub fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    /// One of the first `count` whole numbers, each as likely; zero if there is none.
    pub fn index(&mut self, count: usize) -> usize {
        self.0.random_range(0..count.max(1) as u64) as usize
    }

    /// A draw from a normal distribution, which may be degenerate.
    ///
    /// # Errors
    /// If its covariance is not positive semi-definite.
    pub fn draw(&mut self, distribution: &Gaussian) -> Result<DVector<f64>> {
        let root = covariance_root(distribution.covariance())?;
        Ok(distribution.mean() + &root * DVector::from_fn(root.ncols(), |_, _| self.normal()))
    }
}

impl Transition {
    /// A path of `steps` steps, with a row for `start` and one for each step.
    ///
    /// # Errors
    /// If `start` has the wrong size or is not finite, `steps` is beyond [`limits::STEPS`], or
    /// the path overflows.
    pub fn simulate(
        &self,
        start: &DVector<f64>,
        steps: usize,
        shocks: &mut Shocks,
    ) -> Result<DMatrix<f64>> {
        check::count("states in the start", start.len(), self.states())?;
        check::finite("the start", start)?;
        check::at_most("steps", steps, limits::STEPS)?;
        let root = covariance_root(self.covariance())?;
        let mut path = DMatrix::zeros(self.states(), steps + 1);
        let mut draws = DVector::zeros(self.states());
        path.set_column(0, start);
        for step in 0..steps {
            let (before, mut after) = path.columns_range_pair_mut(step, step + 1);
            draws.apply(|draw| *draw = shocks.normal());
            after.copy_from(self.intercept());
            after.gemv(1.0, self.matrix(), &before, 1.0);
            after.gemv(1.0, &root, &draws, 1.0);
        }
        check::no_overflow("a simulated path", &path)?;
        Ok(path.transpose())
    }
}
