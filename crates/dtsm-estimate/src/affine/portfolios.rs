//! Factors that are read off the yields.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Date, Error, Panel, Result, Var, check};
use dtsm_numerics::linear::{Span, covariance_root};
use dtsm_numerics::series::{add_products, sum, times, tr_times};
use dtsm_numerics::sort;

/// A component this much smaller than the first, in standard deviation, is rounding.
const ROUNDING: f64 = 1e-7;
/// Regressors that others explain to within this share add nothing.
const COLLINEAR: f64 = 1e-12;
/// The months that a regression needs for each factor, below which its premia are noise.
const MONTHS_EACH: usize = 4;

/// Factors that are fixed combinations of the yields at some maturities.
#[derive(Clone, Debug, PartialEq)]
pub struct Portfolios {
    pub(super) maturities: Vec<f64>,
    weights: DMatrix<f64>,
    centre: DVector<f64>,
}

/// A complete history as a matrix, with a row for each date.
fn yields_of(history: &Panel) -> Result<DMatrix<f64>> {
    let (dates, size) = (history.dates().len(), history.maturities().len());
    let mut cells = Vec::with_capacity(dates * size);
    (0..size).for_each(|j| cells.extend(history.column(j).map(|cell| cell.unwrap_or(f64::NAN))));
    if cells.iter().fold(false, |any, cell| any | cell.is_nan()) {
        return Err(Error::invalid_input("a portfolio needs every yield on every date"));
    }
    Ok(DMatrix::from_vec(dates, size, cells))
}

/// The inner product of each pair of columns, of which only half are computed.
fn products(matrix: &DMatrix<f64>) -> DMatrix<f64> {
    /// The columns that are taken at once, as many as the vector loop takes.
    const TOGETHER: usize = 3;
    let ((len, size), cells) = (matrix.shape(), matrix.as_slice());
    let mut products = DMatrix::zeros(size, size);
    for first in (0..size).step_by(TOGETHER) {
        let end = size.min(first + TOGETHER);
        let mut own = DMatrix::zeros(end, end - first);
        add_products(own.as_mut_slice(), &cells[..end * len], &cells[first * len..end * len], len);
        products.view_mut((0, first), own.shape()).copy_from(&own);
    }
    products.fill_lower_triangle_with_upper_triangle();
    products
}

impl Portfolios {
    /// From a row of weights for each factor, with a column for each maturity.
    ///
    /// # Errors
    /// If there is no factor, the sizes disagree or a number is not finite.
    pub fn new(maturities: &[f64], weights: DMatrix<f64>) -> Result<Self> {
        check::at_least("factors", weights.nrows(), 1).and(check::maturities(maturities))?;
        check::count("weights, one for each maturity", weights.ncols(), maturities.len())?;
        check::finite("a weight", &weights)?;
        Ok(Self {
            maturities: maturities.to_vec(),
            centre: DVector::zeros(weights.nrows()),
            weights,
        })
    }

    /// The leading principal components of a history with no gap, each of unit length and signed
    /// to rise with the longest yield.
    ///
    /// # Errors
    /// If a yield is missing, or the dates or the ways in which the yields move are too few.
    pub fn principal(history: &Panel, factors: usize) -> Result<Self> {
        check::at_least("factors", factors, 1)?;
        check::at_least(
            &format!("maturities for {factors} factors"),
            history.maturities().len(),
            factors,
        )?;
        check::at_least(
            &format!("months for {factors} factors"),
            history.dates().len(),
            MONTHS_EACH * (factors + 1),
        )?;
        let mut about = yields_of(history)?;
        for column in about.as_mut_slice().chunks_exact_mut(history.dates().len()) {
            let mean = sum(column) / column.len() as f64;
            column.iter_mut().for_each(|cell| *cell -= mean);
        }
        // A smooth curve has few dimensions, and an eigenproblem in those alone is far cheaper.
        let moments = products(&about);
        check::no_overflow("the yields' covariance", &moments)?;
        let basis = Span::new(&moments, f64::EPSILON.sqrt() * ROUNDING).basis().clone();
        let small = times(&tr_times(&basis, &moments), &basis);
        let too_few = || {
            Error::insufficient_data(format!(
                "the yields move in too few ways for {factors} factors"
            ))
        };
        let eigen = (basis.ncols() >= factors)
            .then(|| small.try_symmetric_eigen(f64::EPSILON, 100 * basis.ncols()));
        let eigen = eigen.flatten().ok_or_else(too_few)?;
        let mut order: Vec<usize> = (0..basis.ncols()).collect();
        sort::descending(&mut order, |&own| eigen.eigenvalues[own]);
        if eigen.eigenvalues[order[factors - 1]] <= ROUNDING.powi(2) * eigen.eigenvalues[order[0]] {
            return Err(too_few());
        }
        let mut weights =
            (basis * eigen.eigenvectors.select_columns(&order[..factors])).transpose();
        weights.row_iter_mut().for_each(|mut row| row *= row[row.len() - 1].signum());
        Self::new(history.maturities(), weights)
    }

    /// The same portfolios, less their means over a history.
    ///
    /// # Errors
    /// As for [`of`](Self::of).
    pub fn centred_on(self, history: &Panel) -> Result<Self> {
        Ok(Self { centre: &self.centre + self.of(history)?.row_mean_tr(), ..self })
    }

    /// The weights, with a row for each factor.
    pub fn weights(&self) -> &DMatrix<f64> {
        &self.weights
    }

    /// The factors, with a row for each date.
    ///
    /// # Errors
    /// If the history lacks one of their yields on some date.
    pub fn of(&self, history: &Panel) -> Result<DMatrix<f64>> {
        let yields = yields_of(&history.select(&self.maturities)?)?;
        check::count("dates with the portfolios' yields", yields.nrows(), history.dates().len())?;
        check::count("the portfolios' maturities", yields.ncols(), self.maturities.len())?;
        Ok(times(&yields, &self.weights.transpose())
            .map_with_location(|_, j, value| value - self.centre[j]))
    }

    /// The places of the dates that have another in the next month.
    pub fn monthly_steps(dates: &[Date]) -> Vec<usize> {
        (1..dates.len())
            .filter(|&t| dates[t].months_since(dates[t - 1]) == 1)
            .map(|t| t - 1)
            .collect()
    }

    /// The regression of each month's factors on a constant and the last month's, with the
    /// covariance of its residuals over their number.
    ///
    /// # Errors
    /// As for [`of`](Self::of), or if too few months follow one another.
    pub fn autoregression(&self, history: &Panel) -> Result<Var> {
        let (factors, steps, size) =
            (self.of(history)?, Self::monthly_steps(history.dates()), self.weights.nrows());
        check::at_least(
            &format!("consecutive months for {size} factors"),
            steps.len(),
            MONTHS_EACH * (size + 1),
        )?;
        let next = factors.select_rows(&steps.iter().map(|t| t + 1).collect::<Vec<_>>());
        let past = Span::new(&factors.select_rows(&steps).insert_column(size, 1.0), COLLINEAR);
        let (fit, residuals) = (past.solve(&next).transpose(), past.residual(&next));
        let root = covariance_root(&(residuals.tr_mul(&residuals) / steps.len() as f64))?;
        Var::new(
            fit.column(size).into_owned(),
            fit.columns(0, size).into_owned(),
            root.resize_horizontally(size, 0.0),
        )
    }
}
