use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Curve, Loadings, Result, check};

/// One curve of a shape: y(τ) = B(τ)x at given decays and coefficients x.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(bound = ""))]
pub struct ParametricCurve<L> {
    #[cfg_attr(feature = "serde", serde(skip))]
    shape: L,
    decays: Vec<f64>,
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    coefficients: DVector<f64>,
}

impl<L: Loadings> ParametricCurve<L> {
    /// The curve of `shape` at these values of its parameters, with a coefficient for each
    /// loading.
    ///
    /// # Errors
    /// If there are too many or too few of either, or one is not finite.
    pub fn new(shape: L, decays: &[f64], coefficients: &[f64]) -> Result<Self> {
        check::count("decays", decays.len(), shape.parameters().len())?;
        check::finite("a coefficient", coefficients)?;
        let factors = shape.loadings(decays, &[1.0])?.ncols();
        check::count("coefficients", coefficients.len(), factors)?;
        Ok(Self { shape, decays: decays.to_vec(), coefficients: coefficients.to_vec().into() })
    }

    /// The values of the shape's parameters.
    pub fn decays(&self) -> &[f64] {
        &self.decays
    }

    /// The coefficients x.
    pub fn coefficients(&self) -> &[f64] {
        self.coefficients.as_slice()
    }

    fn combine(&self, loadings: &DMatrix<f64>) -> Result<f64> {
        check::count("loadings", loadings.len(), self.coefficients.len())?;
        let rate = loadings.iter().zip(&self.coefficients).map(|(b, x)| b * x).sum();
        check::no_overflow("a rate", [&rate])?;
        Ok(rate)
    }

    /// The zero-coupon yield.
    ///
    /// # Errors
    /// If the maturity is negative or not finite.
    pub fn yield_at(&self, maturity: f64) -> Result<f64> {
        check::maturities(&[maturity])?;
        self.combine(&self.shape.loadings(&self.decays, &[maturity])?)
    }

    /// The instantaneous forward rate.
    ///
    /// # Errors
    /// If the maturity is negative or not finite.
    pub fn forward_at(&self, maturity: f64) -> Result<f64> {
        check::maturities(&[maturity])?;
        self.combine(&self.shape.forward_loadings(&self.decays, &[maturity])?)
    }

    /// The price today of one unit paid at `maturity`.
    ///
    /// # Errors
    /// If the maturity is negative or not finite, or the price overflows.
    pub fn discount_factor(&self, maturity: f64) -> Result<f64> {
        let price = (-maturity * self.yield_at(maturity)?).exp();
        check::no_overflow("a discount factor", [&price])?;
        Ok(price)
    }

    /// The curve at these maturities, interpolated between them.
    ///
    /// # Errors
    /// If there is none, or one is negative, repeated or not finite.
    pub fn sample(&self, maturities: &[f64]) -> Result<Curve> {
        let point = |&maturity: &f64| Ok((maturity, self.yield_at(maturity)?));
        Curve::new(maturities.iter().map(point).collect::<Result<Vec<_>>>()?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::AugmentedNelsonSiegel;

    #[test]
    fn the_forward_rate_is_the_slope_of_the_log_price() {
        let curve = ParametricCurve::new(AugmentedNelsonSiegel, &[0.6], &[0.05, -0.02, 0.01, 0.03]);
        let curve = curve.unwrap();
        let log_price = |maturity| curve.discount_factor(maturity).unwrap().ln();
        let slope = (log_price(2.9999) - log_price(3.0001)) / 2e-4;
        assert!((curve.forward_at(3.0).unwrap() - slope).abs() < 1e-9);
    }
}
