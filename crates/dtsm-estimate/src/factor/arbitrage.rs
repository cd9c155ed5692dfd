//! The tests that the mean of slope-adjusted changes rules out arbitrage.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Result};
use dtsm_numerics::linear::Span;
use dtsm_numerics::normal::precision;
use dtsm_stats::ChiSquareTest;

use super::fit::NoArbitrageTest;
use super::hjm::{Changes, Hjm};
use crate::search::Search;

/// A column that the others explain to within this share adds only rounding to a regression.
const COLLINEAR: f64 = 1e-12;

/// Both tests, from the searches with a free mean and with a restricted one.
pub(super) fn test_no_arbitrage(
    hjm: &Hjm,
    free: &Search,
    restricted: &Search,
) -> Result<NoArbitrageTest> {
    let values = free.best_values()?;
    let Changes { loadings, convexity, premia } = hjm.changes(&values)?;
    let root = precision(&loadings, hjm.split(&values).1)?.cholesky();
    let root =
        root.ok_or_else(|| Error::numerical("the covariance of the changes is singular"))?.unpack();
    let gap = root.tr_mul(&(&hjm.data.scatter.mean - &convexity));
    let (gap, premia) = (DMatrix::from_columns(&[gap]), root.tr_mul(&premia));

    let prices = &restricted.coordinates().parameters()[hjm.own..][..premia.ncols()];
    let is_free = |&shock: &usize| prices[shock].lower() < prices[shock].upper();
    let estimated: Vec<usize> = (0..prices.len()).filter(is_free).collect();
    let fixed =
        DVector::from_fn(prices.len(), |j, _| if is_free(&j) { 0.0 } else { prices[j].lower() });
    let mut unexplained = gap - DMatrix::from_columns(&[&premia * fixed]);
    if !estimated.is_empty() {
        unexplained =
            Span::new(&premia.select_columns(&estimated), COLLINEAR).residual(&unexplained);
    }

    let restrictions = convexity.len() - estimated.len();
    let (free, restricted) =
        (free.summary(0, 0)?.log_likelihood, restricted.summary(0, 0)?.log_likelihood);
    Ok(NoArbitrageTest {
        likelihood_ratio: ChiSquareTest::likelihood_ratio(restricted, free, restrictions)?,
        wald: ChiSquareTest::new(hjm.data.count() * unexplained.norm_squared(), restrictions)?,
        free_log_likelihood: free,
        restricted_log_likelihood: restricted,
    })
}
