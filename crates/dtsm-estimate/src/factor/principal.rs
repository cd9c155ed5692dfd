use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Panel, Result};
use dtsm_numerics::linear::Span;
use dtsm_numerics::sort;

use super::observations::Observations;

/// Principal factor analysis: the eigenvectors of the correlation matrix, with each maturity's
/// squared multiple correlation with the others in place of its one. It needs no search, and
/// shows how many factors there are.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct PrincipalFactors {
    /// The eigenvalues, largest first. The last may be negative.
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    pub eigenvalues: DVector<f64>,
    /// The correlation of each maturity (in rows) with each factor whose eigenvalue is positive.
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    pub loadings: DMatrix<f64>,
}

impl PrincipalFactors {
    /// The analysis of a panel of yields or of changes, on the dates that have every maturity.
    ///
    /// # Errors
    /// If there are fewer than two maturities or three such dates, or a series is constant.
    pub fn new(panel: &Panel) -> Result<Self> {
        let data = Observations::levels(panel, super::observations::FLOOR)?;
        let size = data.maturities.len();
        dtsm_core::check::at_least("maturities", size, 2)?;
        let mut root = data.scatter.root;
        root.column_iter_mut().for_each(|mut column| _ = column.normalize_mut());
        let unexplained = |j: usize| {
            Span::new(&root.clone().remove_column(j), 1e-12)
                .residual(&root.columns(j, 1).into_owned())
                .norm_squared()
        };
        let reduced = root.tr_mul(&root)
            - DMatrix::from_diagonal(&DVector::from_fn(size, |j, _| unexplained(j)));
        let eigen = reduced
            .try_symmetric_eigen(f64::EPSILON, 100 * size)
            .ok_or_else(|| Error::numerical("an eigenproblem did not converge"))?;
        let mut order: Vec<usize> = (0..size).collect();
        sort::descending(&mut order, |&own| eigen.eigenvalues[own]);
        let eigenvalues = eigen.eigenvalues.select_rows(&order);
        let mut loadings = eigen
            .eigenvectors
            .select_columns(&order[..eigenvalues.iter().filter(|&&value| value > 0.0).count()]);
        loadings
            .column_iter_mut()
            .zip(&eigenvalues)
            .for_each(|(mut column, value)| column *= value.sqrt().copysign(column[size - 1]));
        Ok(Self { eigenvalues, loadings })
    }

    /// The fewest factors that explain this share of the common variance.
    ///
    /// # Errors
    /// If the share is not between zero and one.
    pub fn factors_explaining(&self, share: f64) -> Result<usize> {
        dtsm_core::check::probability("the share", share)?;
        let short =
            |count: &usize| self.eigenvalues.rows(0, *count).sum() < share * self.eigenvalues.sum();
        Ok((0..self.loadings.ncols()).take_while(short).count())
    }
}
