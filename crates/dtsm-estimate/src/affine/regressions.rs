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

/// The place of each of a history's dates among `dates`.
pub(super) fn places(history: &Panel, dates: &[Date]) -> Vec<Option<usize>> {
    history.dates().iter().map(|date| dates.binary_search(date).ok()).collect()
}

/// The quotes at one maturity, each with its date's place.
pub(super) fn quotes(
    history: &Panel,
    maturity: usize,
    places: &[Option<usize>],
) -> impl Iterator<Item = (usize, f64)> {
    history.column(maturity).enumerate().filter_map(|(t, quote)| places[t].zip(quote))
}

impl Regressions {
    /// `regressors` has the factors on `dates`, and a last column of ones.
    pub(super) fn new(
        history: &Panel,
        reach: f64,
        dates: &[Date],
        regressors: &DMatrix<f64>,
    ) -> Self {
        let (size, places) = (regressors.ncols() - 1, places(history, dates));
        let (mut maturities, mut loadings, mut rmse) = (Vec::new(), Vec::new(), Vec::new());
        // Most maturities are quoted in the same months as the one before.
        let mut shared: Option<(Vec<usize>, Span)> = None;
        for (j, &maturity) in history.maturities().iter().enumerate() {
            let (rows, quotes): (Vec<usize>, Vec<f64>) = quotes(history, j, &places).unzip();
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
