//! The tests that the mean of slope-adjusted changes rules out arbitrage.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Parameter, Result};
use dtsm_numerics::linear::Span;
use dtsm_numerics::normal::precision;
use dtsm_stats::ChiSquareTest;

use super::fit::NoArbitrageTest;
use super::hjm::{Changes, Hjm};
use crate::search::Search;

/// A column that the others explain to within this share adds only rounding to a regression.
const COLLINEAR: f64 = 1e-12;

/// How far a mean of changes is from the nearest that rules out arbitrage.
pub(super) struct Gap {
    pub(super) wald: f64,
    /// The prices of risk of that nearest mean.
    pub(super) prices: DVector<f64>,
}

impl Gap {
    /// At the `values` of a fit with a free mean. Those of `prices` that are fixed stay so.
    pub(super) fn new(
        hjm: &Hjm,
        values: &[f64],
        mean: &DVector<f64>,
        prices: &[Parameter],
    ) -> Result<Self> {
        let Changes { loadings, convexity, premia } = hjm.changes(values)?;
        let root = precision(&loadings, hjm.split(values).1)?.cholesky();
        let root = root
            .ok_or_else(|| Error::numerical("the covariance of the changes is singular"))?
            .unpack();
        let (gap, premia) = (root.tr_mul(&(mean - convexity)), root.tr_mul(&premia));

        let estimated: Vec<usize> = (0..prices.len()).filter(|&j| is_free(&prices[j])).collect();
        let held = prices.iter().map(|price| if is_free(price) { 0.0 } else { price.lower() });
        let mut prices = DVector::from_iterator(prices.len(), held);
        let mut unexplained = DMatrix::from_columns(&[gap - &premia * &prices]);
        if !estimated.is_empty() {
            let span = Span::new(&premia.select_columns(&estimated), COLLINEAR);
            estimated
                .iter()
                .zip(&span.solve(&unexplained))
                .for_each(|(&j, &price)| prices[j] = price);
            unexplained = span.residual(&unexplained);
        }
        Ok(Self { wald: hjm.data.count() * unexplained.norm_squared(), prices })
    }
}

fn is_free(price: &Parameter) -> bool {
    price.lower() < price.upper()
}

/// Both tests, from the searches with a free mean and with a restricted one.
pub(super) fn test_no_arbitrage(
    hjm: &Hjm,
    free: &Search,
    restricted: &Search,
) -> Result<NoArbitrageTest> {
    let (parameters, mean) = (restricted.coordinates().parameters(), &hjm.data.scatter.mean);
    let prices = &parameters[hjm.own..parameters.len() - mean.len()];
    let gap = Gap::new(hjm, &free.best_values()?, mean, prices)?;

    let restrictions = mean.len() - prices.iter().filter(|price| is_free(price)).count();
    let (free, restricted) =
        (free.summary(0, 0)?.log_likelihood, restricted.summary(0, 0)?.log_likelihood);
    Ok(NoArbitrageTest {
        likelihood_ratio: ChiSquareTest::likelihood_ratio(restricted, free, restrictions)?,
        wald: ChiSquareTest::new(gap.wald, restrictions)?,
        free_log_likelihood: free,
        restricted_log_likelihood: restricted,
    })
}
