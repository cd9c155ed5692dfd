//! The intercept that rules out arbitrage in a Gaussian model, by one integral for all of them.
//!
//! Closed forms cancel catastrophically as a decay nears zero, and there is one for each model.
//! Gauss's rule on panels that at most double in length is accurate for every decay at once:
//! where e^(−rs) varies quickly across a panel, it is already negligible.

use std::sync::LazyLock;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Loadings, Result, Scalar, check};
use dtsm_numerics::derivative::magnitude;
use dtsm_numerics::gauss_legendre;

/// The end of the first panel, short enough for decays of 20 and more.
const FIRST_PANEL: f64 = 0.125;

/// The rule for panels that grow by at most each ratio, all good to a relative 10⁻¹¹.
static RULES: LazyLock<[Rule; 3]> = LazyLock::new(|| {
    [(1.26, 5), (1.51, 6), (f64::INFINITY, 8)].map(|(ratio, nodes)| (ratio, gauss_legendre(nodes)))
});

type Rule = (f64, Vec<(f64, f64)>);

/// The yield adjustment −(1/2τ)·∫₀^τ s²·|Σ′B(s)|² ds at each maturity, for factors with loadings B
/// and volatility Σ that have no drift intercept under the pricing measure.
///
/// ```
/// use dtsm_core::nalgebra::DMatrix;
/// use dtsm_curves::{Rep, yield_adjustment};
///
/// // A level factor's adjustment is −σ²τ²/6.
/// let level = Rep::new().polynomial(0);
/// let adjustment = yield_adjustment(&level, &[], &DMatrix::repeat(1, 1, 0.01), &[30.0])?;
/// assert!((adjustment[0] + 0.015).abs() < 1e-15);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
///
/// # Errors
/// If a maturity is invalid, Σ lacks a row for each loading, or the result is not finite.
pub fn yield_adjustment<T: Scalar>(
    shape: &impl Loadings,
    values: &[T],
    volatility: &DMatrix<T>,
    maturities: &[f64],
) -> Result<DVector<T>> {
    affine_intercept(|points| shape.loadings(values, points), None, volatility, maturities)
}

/// (1/τ)·∫₀^τ [b′c − ½|Σ′b|²] ds, where b(s) = s·B(s) and c is the drift's intercept.
pub(crate) fn affine_intercept<T: Scalar>(
    loadings: impl FnOnce(&[f64]) -> Result<DMatrix<T>>,
    drift: Option<&DVector<T>>,
    volatility: &DMatrix<T>,
    maturities: &[f64],
) -> Result<DVector<T>> {
    check::maturities(maturities)?;
    let mut order: Vec<usize> = (0..maturities.len()).collect();
    order.sort_by(|&a, &b| maturities[a].total_cmp(&maturities[b]));
    // The nodes, their weights, and how many of them precede each maturity.
    let (mut points, mut weights, mut ends, mut reached) =
        (Vec::new(), Vec::new(), Vec::new(), 0.0_f64);
    for &index in &order {
        while reached < maturities[index] {
            let end = maturities[index].min(FIRST_PANEL.max(2.0 * reached));
            let rule = RULES.iter().find(|rule| end <= rule.0 * reached).unwrap_or(&RULES[2]);
            points.extend(rule.1.iter().map(|(node, _)| reached + node * (end - reached)));
            weights.extend(rule.1.iter().map(|(_, weight)| weight * (end - reached)));
            reached = end;
        }
        ends.push(points.len());
    }
    let mut intercept = DVector::zeros(maturities.len());
    if points.is_empty() {
        return Ok(intercept);
    }
    let table = loadings(&points)?;
    check::count("rows of loadings, one for each maturity", table.nrows(), points.len())?;
    check::count("rows of volatility, one for each loading", volatility.nrows(), table.ncols())?;

    let entries = |column: &[T]| {
        column
            .iter()
            .copied()
            .enumerate()
            .filter(|&(_, entry)| magnitude(entry) != 0.0)
            .collect::<Vec<_>>()
    };
    let shocks: Vec<_> =
        volatility.as_slice().chunks(volatility.nrows().max(1)).map(entries).collect();
    let drift = drift.map_or(Vec::new(), |drift| entries(drift.as_slice()));
    let along = |point: usize, direction: &[(usize, T)]| {
        direction.iter().map(|&(factor, size)| table[(point, factor)] * size).sum::<T>()
    };
    let (mut integral, mut done) = (T::zero(), 0);
    for (&index, end) in order.iter().zip(ends).filter(|(_, end)| *end > 0) {
        for point in done..end {
            let variance: T = shocks.iter().map(|shock| along(point, shock).powi(2)).sum();
            integral += (along(point, &drift) - variance * (0.5 * points[point]))
                * (weights[point] * points[point]);
        }
        (intercept[index], done) = (integral / maturities[index], end);
    }
    check::defined("the yield adjustment", &intercept)?;
    Ok(intercept)
}
