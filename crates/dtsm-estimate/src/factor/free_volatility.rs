use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{Loadings, Parameter, Result, Scalar, interpolation_matrix, maturity_label};

/// A free volatility at each maturity of a panel.
pub(super) struct FreeVolatility {
    pub(super) maturities: Vec<f64>,
    pub(super) shocks: usize,
}

impl Loadings for FreeVolatility {
    fn parameters(&self) -> Vec<Parameter> {
        let label = |&maturity| maturity_label(maturity);
        let of_shock = |shock| {
            self.maturities
                .iter()
                .map(move |m| Parameter::real(format!("volatility_{shock}_{}", label(m))))
        };
        (1..=self.shocks).flat_map(of_shock).collect()
    }

    fn loadings<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<DMatrix<T>> {
        let weights = interpolation_matrix(&self.maturities, maturities)?;
        Ok(DMatrix::from_fn(maturities.len(), self.shocks, |row, shock| {
            let terms = values[shock * self.maturities.len()..].iter().zip(weights.row(row));
            terms
                .filter(|(_, weight)| **weight != 0.0)
                .map(|(&value, &weight)| value * weight)
                .sum()
        }))
    }
}
