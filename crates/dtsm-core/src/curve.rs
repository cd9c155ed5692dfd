use nalgebra::DMatrix;

use crate::check;
use crate::error::{Error, Result};

/// Zero-coupon yields on one date: linear in maturity between its points, and flat beyond them.
///
/// ```
/// let curve = dtsm_core::Curve::new([(1.0, 0.02), (3.0, 0.04)])?;
/// assert_eq!(curve.yield_at(2.0)?, 0.03);
/// assert_eq!(curve.yield_at(30.0)?, 0.04);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Curve {
    maturities: Vec<f64>,
    yields: Vec<f64>,
}

impl Curve {
    /// A curve through `(maturity, yield)` points in any order.
    ///
    /// # Errors
    /// If there is no point, a value is not finite, or a maturity is negative or repeated.
    pub fn new(points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        let mut points: Vec<_> = points.into_iter().collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (maturities, yields): (Vec<_>, Vec<_>) = points.into_iter().unzip();
        check_grid(&maturities)?;
        check::finite("a yield", &yields)?;
        Ok(Self { maturities, yields })
    }

    /// For points that already meet the conditions of [`Curve::new`], in order.
    pub(crate) fn from_checked(maturities: Vec<f64>, yields: Vec<f64>) -> Self {
        Self { maturities, yields }
    }

    /// The maturities of the points, ascending.
    pub fn maturities(&self) -> &[f64] {
        &self.maturities
    }

    /// The yields of the points.
    pub fn yields(&self) -> &[f64] {
        &self.yields
    }

    /// The yield at any maturity.
    ///
    /// # Errors
    /// If the maturity is negative or not finite.
    pub fn yield_at(&self, maturity: f64) -> Result<f64> {
        check::years("a maturity", maturity)?;
        let (left, right, share) = bracket(&self.maturities, maturity);
        Ok((1.0 - share) * self.yields[left] + share * self.yields[right])
    }

    /// Checks that a curve of a nearby date is in the units of this one.
    ///
    /// # Errors
    /// If one is so much larger that it must be in percent where the other is in decimals.
    pub fn check_same_units(&self, other: &Self) -> Result<()> {
        // Percent is 100 times decimals. Yields near zero can grow twentyfold, but not by 15 points.
        const RATIO: f64 = 20.0;
        const JUMP: f64 = 0.15;
        let size = |curve: &Self| {
            curve.yields.iter().map(|rate| rate.abs()).sum::<f64>() / curve.yields.len() as f64
        };
        let (own, found) = (size(self), size(other));
        if own.max(found) <= RATIO * own.min(found) || (own - found).abs() <= JUMP {
            return Ok(());
        }
        let message = format!(
            "yields of about {found:.4} follow yields of about {own:.4}, so one set is in percent; yields are decimals, such as 0.04"
        );
        Err(Error::invalid_input(message).settled_by(crate::setting::Setting::Units))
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
}

/// The matrix that takes values on `grid` to values at `maturities`: linear between the points
/// of the grid, and flat beyond them.
///
/// # Errors
/// If the grid is empty or not ascending, or a maturity is negative or not finite.
pub fn interpolation_matrix(grid: &[f64], maturities: &[f64]) -> Result<DMatrix<f64>> {
    check_grid(grid)?;
    check::maturities(maturities)?;
    let mut matrix = DMatrix::zeros(maturities.len(), grid.len());
    for (row, &maturity) in maturities.iter().enumerate() {
        let (left, right, share) = bracket(grid, maturity);
        matrix[(row, left)] += 1.0 - share;
        matrix[(row, right)] += share;
    }
    Ok(matrix)
}

/// The points on either side of `maturity`, and the share of the right one.
fn bracket(grid: &[f64], maturity: f64) -> (usize, usize, f64) {
    let right = grid.partition_point(|&point| point < maturity);
    if right == 0 || right == grid.len() {
        let end = right.min(grid.len() - 1);
        return (end, end, 0.0);
    }
    (right - 1, right, (maturity - grid[right - 1]) / (grid[right] - grid[right - 1]))
}

pub(crate) fn check_grid(maturities: &[f64]) -> Result<()> {
    check::at_least("maturities", maturities.len(), 1)?;
    check::maturities(maturities)?;
    match maturities.windows(2).find(|pair| pair[0] >= pair[1]) {
        Some(&[a, b]) if a == b => {
            Err(Error::invalid_input(format!("the maturity of {a} years appears twice")))
        }
        Some(pair) => Err(Error::invalid_input(format!(
            "maturities must ascend, but {} follows {}",
            pair[1], pair[0]
        ))),
        None => Ok(()),
    }
}
