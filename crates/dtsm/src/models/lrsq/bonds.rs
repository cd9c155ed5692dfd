//! Yields and their variances at any state. A filter asks for thousands at each likelihood.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Result, Scalar, check};
use dtsm_numerics::linear::linear_flow;

/// The most spanned factors.
pub(super) const MOST_SPANNED: usize = 16;
/// The usual most, for which a smaller working space is cleared.
const FEW_SPANNED: usize = 3;
/// Outside the state space, where a filter may look, the density and each price over e^(−ατ) are
/// held above these.
const LEAST_DENSITY: f64 = 1e-3;
const LEAST_RATIO: f64 = 1e-6;

/// The prices of some bonds, e^(−ατ)·(1 + τg), where g = (level + weights′Z)/(1 + ΣZ) is the
/// expected growth a year of the state price density up to the maturity.
pub(super) struct Bonds<T = f64> {
    alpha: T,
    /// σ² of each factor.
    variances: Vec<T>,
    maturities: Vec<f64>,
    spanned: usize,
    /// For each maturity in turn, its level and then its weight on each Z.
    table: Vec<T>,
}

#[inline(always)]
fn at_least<T: Scalar>(number: T, least: f64) -> T {
    if number.value() > least { number } else { T::from(least) }
}

impl<T: Scalar> Bonds<T> {
    /// The bonds where Z has the drift b − κZ.
    pub(super) fn new(
        alpha: T,
        kappa: &DMatrix<T>,
        drift: &DVector<T>,
        volatilities: &[T],
        maturities: &[f64],
    ) -> Result<Self> {
        check::maturities(maturities)?;
        let spanned = kappa.nrows();
        // E[ΣZ] grows by h′(b − κZ), where h = ∫e^(−κ′s)1 ds.
        let integrals =
            linear_flow(&kappa.transpose(), &DVector::repeat(spanned, T::one()), maturities)?;
        let mut table = Vec::new();
        for (row, &maturity) in maturities.iter().enumerate() {
            let average =
                |i: usize| if maturity > 0.0 { integrals[(row, i)] / maturity } else { T::one() };
            table.push((0..spanned).map(|i| average(i) * drift[i]).sum());
            table.extend(
                (0..spanned).map(|j| -(0..spanned).map(|i| average(i) * kappa[(i, j)]).sum::<T>()),
            );
        }
        let variances = volatilities.iter().map(|&size| size * size).collect();
        Ok(Self { alpha, variances, maturities: maturities.to_vec(), spanned, table })
    }

    /// The first maturity's level, and then its weights.
    pub(super) fn first_growth(&self) -> &[T] {
        &self.table[..=self.spanned]
    }

    /// Writes the yields, and then their instantaneous variances if there is room.
    #[inline(always)]
    pub(super) fn write(&self, state: &[T], out: &mut [T]) {
        match self.spanned {
            ..=FEW_SPANNED => self.write_within::<FEW_SPANNED>(state, out),
            _ => self.write_within::<MOST_SPANNED>(state, out),
        }
    }

    #[inline(always)]
    fn write_within<const MOST: usize>(&self, state: &[T], out: &mut [T]) {
        let spanned = self.spanned.min(MOST);
        // Each Z and its instantaneous variance, over the density and over its square.
        let (mut factors, mut spreads, mut density) =
            ([T::zero(); MOST], [T::zero(); MOST], T::one());
        for (index, (&x, &variance)) in state.iter().zip(&self.variances).enumerate() {
            let own = if index < spanned { index } else { index - spanned };
            factors[own] += x;
            spreads[own] += variance * x;
            density += x;
        }
        let inverse = at_least(density, LEAST_DENSITY).recip();
        for i in 0..spanned {
            factors[i] *= inverse;
            spreads[i] *= inverse.powi(2);
        }

        let (yields, variances) = out.split_at_mut(self.maturities.len());
        for (j, (terms, &maturity)) in
            self.table.chunks_exact(1 + spanned).zip(&self.maturities).enumerate()
        {
            let mut growth = terms[0] * inverse;
            for i in 0..spanned {
                growth += terms[1 + i] * factors[i];
            }
            let ratio = at_least(growth * maturity + 1.0, LEAST_RATIO);
            yields[j] = self.alpha - if maturity > 0.0 { ratio.ln() / maturity } else { growth };
            if let Some(variance) = variances.get_mut(j) {
                let mut squares = T::zero();
                for i in 0..spanned {
                    squares += spreads[i] * (terms[1 + i] - growth).powi(2);
                }
                *variance = squares * ratio.recip().powi(2);
            }
        }
    }
}
