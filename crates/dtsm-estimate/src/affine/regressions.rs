//! Quoted yields regressed on a fit's factors, with no restriction from prices.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Date, Panel};
use dtsm_numerics::linear::Span;

/// Beyond the model's reach, a maturity needs this many quotes for each regressor.
const QUOTES_EACH: usize = 2;

#[derive(Clone, Debug)]
pub(super) struct Regressions {
    /// Those within the model's reach, and then the longer ones that are quoted often enough.
    pub(super) maturities: Vec<f64>,
    /// A row for each maturity, and a column for each factor.
    pub(super) loadings: DMatrix<f64>,
    pub(super) rmse: DVector<f64>,
}

/// The quotes at one maturity, each with the place of its month among `dates`.
pub(super) fn quotes(
    history: &Panel,
    maturity: usize,
    dates: &[Date],
) -> impl Iterator<Item = (usize, f64)> {
    let place = |t: usize, date: &Date| match dates.get(t) == Some(date) {
        true => Some(t),
        false => dates.binary_search(date).ok(),
    };
    let quotes = history.dates().iter().zip(history.column(maturity)).enumerate();
    quotes.filter_map(move |(t, (date, quote))| place(t, date).zip(quote))
}

impl Regressions {
    /// `regressors` has the factors on `dates`, and a last column of ones.
    pub(super) fn new(
        history: &Panel,
        reach: f64,
        dates: &[Date],
        regressors: &DMatrix<f64>,
    ) -> Self {
        let size = regressors.ncols() - 1;
        let (mut maturities, mut loadings, mut rmse) = (Vec::new(), Vec::new(), Vec::new());
        // Most maturities are quoted in the same months as the one before.
        let mut shared: Option<(Vec<usize>, Span)> = None;
        for (j, &maturity) in history.maturities().iter().enumerate() {
            let (rows, quotes): (Vec<usize>, Vec<f64>) = quotes(history, j, dates).unzip();
            if maturity > reach && rows.len() < QUOTES_EACH * (size + 1) {
                continue;
            }
            shared.take_if(|(known, _)| *known != rows);
            let (rows, span) = shared.get_or_insert_with(|| {
                let span = Span::new(&regressors.select_rows(&rows), f64::EPSILON);
                (rows, span)
            });
            let quotes = DMatrix::from_vec(rows.len(), 1, quotes);
            maturities.push(maturity);
            loadings.extend_from_slice(&span.solve(&quotes).as_slice()[..size]);
            rmse.push(span.residual(&quotes).norm() / (rows.len().max(1) as f64).sqrt());
        }
        let loadings = DMatrix::from_row_slice(maturities.len(), size, &loadings);
        Self { maturities, loadings, rmse: rmse.into() }
    }
}
