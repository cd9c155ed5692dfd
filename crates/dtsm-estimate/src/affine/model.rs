//! Bond prices by recursion, a month at a time.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Result, Var, check};

use crate::premia::PremiumOver;

/// A Gaussian model in monthly steps. The one-month yield is affine in the factors, which follow
/// one autoregression in the real world and another in prices.
#[derive(Clone, Debug)]
pub struct AffineModel {
    /// The one-month yield's loadings, and then its constant.
    pub(super) short_rate: DVector<f64>,
    pub(super) real_world: Var,
    pub(super) pricing: Var,
    return_variance: f64,
}

impl AffineModel {
    /// From the one-month yield `constant + loadings·x`, as a rate a year, and the two dynamics.
    ///
    /// # Errors
    /// If their sizes disagree, or a number is not finite.
    pub fn new(
        constant: f64,
        loadings: &DVector<f64>,
        real_world: Var,
        pricing: Var,
    ) -> Result<Self> {
        check::count("real-world factors", real_world.intercept().len(), loadings.len())?;
        check::count("pricing factors", pricing.intercept().len(), loadings.len())?;
        let short_rate = loadings.push(constant);
        check::no_overflow("the short rate", &short_rate)?;
        Ok(Self { short_rate, real_world, pricing, return_variance: 0.0 })
    }

    /// Adds an error of this variance to each bond's monthly return, which adds to its convexity.
    #[must_use]
    pub fn with_return_variance(self, return_variance: f64) -> Self {
        Self { return_variance, ..self }
    }

    /// The factors' real-world dynamics.
    pub fn real_world(&self) -> &Var {
        &self.real_world
    }

    /// The yields: a column for each maturity, of loadings and then a constant.
    pub(super) fn yields(&self, maturities: &[f64]) -> Result<DMatrix<f64>> {
        self.yields_under(&self.pricing, PremiumOver::RiskNeutralYield, maturities)
    }

    /// The same, were bonds priced by other dynamics. Yields are linear between whole months.
    pub(super) fn yields_under(
        &self,
        var: &Var,
        over: PremiumOver,
        maturities: &[f64],
    ) -> Result<DMatrix<f64>> {
        check::at_least("maturities", maturities.len(), 1).and(check::maturities(maturities))?;
        let (size, convex) =
            (self.short_rate.len() - 1, f64::from(over == PremiumOver::RiskNeutralYield));
        let months = (12.0 * maturities.iter().copied().fold(0.0, f64::max)) as usize + 2;
        // Less the logarithm of each month's price, from the first month on.
        let mut sums = DMatrix::zeros(size + 1, months);
        sums.set_column(0, &(&self.short_rate / 12.0));
        for month in 1..months {
            let last = sums.column(month - 1).rows(0, size).into_owned();
            let variance = var.volatility().tr_mul(&last).norm_squared() + self.return_variance;
            let constant =
                sums[(size, month - 1)] + last.dot(var.intercept()) - 0.5 * convex * variance;
            let next = var.autoregression().tr_mul(&last).push(constant) + sums.column(0);
            sums.set_column(month, &next);
        }
        let at = |month: usize| sums.column(month - 1) * (12.0 / month as f64);
        let column = |&maturity: &f64| {
            let months = (12.0 * maturity).max(1.0);
            at(months as usize) * (1.0 - months.fract()) + at(months as usize + 1) * months.fract()
        };
        let yields = DMatrix::from_columns(&maturities.iter().map(column).collect::<Vec<_>>());
        check::no_overflow("a yield", &yields).map(|()| yields)
    }
}
