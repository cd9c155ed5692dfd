//! The model's matrices at some parameters, for any scalar.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{NonlinearStateSpace, Result, Scalar};
use dtsm_transition::SquareRootMoments;

use super::bonds::Bonds;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Parts<T> {
    pub(super) kappa: DMatrix<T>,
    pub(super) drifts: Vec<T>,
    pub(super) volatilities: Vec<T>,
    /// Each factor's mean reversion in the real world.
    pub(super) speeds: Vec<T>,
    /// `None` for the least that keeps the short rate from being negative.
    pub(super) alpha: Option<T>,
}

impl<T: Scalar> Parts<T> {
    /// β of equation (2.2.1) in Hansen (2020): the unspanned factors repeat the top corner of κ.
    pub(super) fn beta(&self) -> DMatrix<T> {
        let (spanned, factors) = (self.kappa.nrows(), self.drifts.len());
        DMatrix::from_fn(factors, factors, |i, j| match (i < spanned, j < spanned) {
            (true, true) | (false, false) => self.kappa[(i % spanned, j % spanned)],
            (true, false) if i >= factors - spanned => self.kappa[(i, j - spanned)],
            _ => T::zero(),
        })
    }

    pub(super) fn real_world_beta(&self) -> DMatrix<T> {
        self.beta().map_with_location(|i, j, entry| if i == j { self.speeds[i] } else { entry })
    }

    /// b, the drift of Z at zero.
    fn spanned_drift(&self) -> DVector<T> {
        let spanned = self.kappa.nrows();
        DVector::from_fn(spanned, |i, _| self.drifts.iter().skip(i).step_by(spanned).copied().sum())
    }

    /// The short rate less α at the corners of the state space, between which it lies.
    pub(super) fn extremes(&self) -> impl Iterator<Item = T> {
        let at_zero = -self.drifts.iter().copied().sum::<T>();
        self.kappa.column_iter().map(|column| column.sum()).chain([at_zero])
    }

    pub(super) fn alpha(&self) -> T {
        let least = || self.extremes().min_by(|a, b| a.value().total_cmp(&b.value()));
        self.alpha.or_else(|| least().map(|least| -least)).unwrap_or(T::zero())
    }

    pub(super) fn bonds(&self, maturities: &[f64]) -> Result<Bonds<T>> {
        Bonds::new(self.alpha(), &self.kappa, &self.spanned_drift(), &self.volatilities, maturities)
    }

    pub(super) fn state_space(
        &self,
        maturities: &[f64],
        period: f64,
    ) -> Result<NonlinearStateSpace<T>> {
        let drifts = DVector::from_row_slice(&self.drifts);
        let moments = SquareRootMoments::new(drifts, self.real_world_beta(), &self.volatilities)?;
        let (step, bonds) = (moments.step(period)?, self.bonds(maturities)?);
        let space = NonlinearStateSpace::generic(
            moments.stationary_mean()?,
            moments.stationary_covariance()?,
            step.intercept().clone(),
            step.matrix().clone(),
            #[inline(always)]
            move |state, out| step.write_covariance(state, out),
            #[inline(always)]
            move |state, out| bonds.write(state, out),
        );
        space.map(NonlinearStateSpace::non_negative)
    }
}
