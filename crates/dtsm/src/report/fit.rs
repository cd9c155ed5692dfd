use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Date, Panel, Result, maturity_label};
use dtsm_estimate::{Diagnostics, NoiseModel, SplitOptions};

use super::chart::{Chart, Line, year};
use super::page::{Origin, Page, number};
use crate::catalogue::ModelFit;
use crate::record::{FitRecord, ParameterRecord, basis_points};

/// Observations beside their fitted values, which may be on fewer dates.
struct View<'a> {
    observed: &'a Panel,
    fitted: Panel,
}

impl View<'_> {
    /// What was observed on the date of a row of the fitted panel, by maturity.
    fn observed_on(&self, row: usize) -> impl Iterator<Item = Option<f64>> {
        self.observed
            .row(self.observed.dates().partition_point(|&date| date < self.fitted.dates()[row]))
    }

    fn curves(&self, what: &str) -> Chart {
        let (dates, maturities) = (self.fitted.dates(), self.fitted.maturities());
        let in_percent = |(&maturity, value): (&f64, Option<f64>)| Some((maturity, 100.0 * value?));
        let curve = |row: usize| Line {
            dots: maturities.iter().zip(self.observed_on(row)).filter_map(in_percent).collect(),
            ..Line::new(
                dates[row],
                maturities.iter().zip(self.fitted.row(row)).filter_map(in_percent),
            )
        };
        let curves = [0, dates.len() / 2, dates.len() - 1].map(curve);
        Chart::Lines(
            format!("Fitted curves and observed {what}, %"),
            "maturity, years",
            curves.into(),
        )
    }

    fn errors(&self) -> Chart {
        let error = |(row, &date): (usize, &Date)| {
            let errors = self
                .observed_on(row)
                .zip(self.fitted.row(row))
                .filter_map(|(seen, fitted)| Some(seen? - fitted?));
            let errors = DVector::from_vec(errors.collect());
            (year(date), basis_points(errors.norm() / (errors.len() as f64).sqrt()))
        };
        let line =
            Line::new("RMSE over maturities", self.fitted.dates().iter().enumerate().map(error));
        Chart::Lines("Errors, basis points".into(), "", vec![line])
    }
}

/// A line for each factor, from the columns of a matrix.
fn by_factor(fit: &ModelFit, places: &[f64], matrix: &DMatrix<f64>) -> Vec<Line> {
    let line = |factor: usize| {
        Line::new(
            fit.factor_name(factor),
            places.iter().copied().zip(matrix.column(factor).iter().copied()),
        )
    };
    (0..matrix.ncols()).map(line).collect()
}

/// A line for each maturity of a panel, in percent.
fn by_maturity(panel: &Panel) -> Vec<Line> {
    let line = |(column, &maturity): (usize, &f64)| {
        let points = panel.dates().iter().zip(panel.column(column));
        let points = points.filter_map(|(&date, value)| Some((year(date), 100.0 * value?)));
        Line::new(maturity_label(maturity), points)
    };
    panel.maturities().iter().enumerate().map(line).collect()
}

/// The page of a fit: its estimates, and charts of the loadings, factors, fitted curves, errors and
/// any term premia.
///
/// # Errors
/// If a fitted value overflows, or a chart cannot be drawn.
pub fn fit_page(fit: &ModelFit, origin: &Origin) -> Result<String> {
    recorded_fit_page(fit, &FitRecord::new(fit)?, origin)
}

/// The same page from the fit's record, which may hold [a bootstrap](FitRecord::with_bootstrap).
///
/// # Errors
/// As for [`fit_page`].
pub fn recorded_fit_page(fit: &ModelFit, record: &FitRecord, origin: &Origin) -> Result<String> {
    let mut page = Page::new(&format!("The {} model", record.model), origin);
    let view = View { observed: fit.observed(), fitted: fit.fitted()? };
    let (dates, maturities) = (view.fitted.dates(), view.fitted.maturities());
    page.paragraph(&format!(
        "{} {} dates, from {} to {}. Log-likelihood {:.2}, AIC {:.2}, BIC {:.2}, with {} free parameters.",
        record.observations, view.observed.frequency(), dates[0], view.fitted.last_date(), record.log_likelihood, record.aic, record.bic, record.free_parameters
    ));
    page.paragraph(match record.noise {
        NoiseModel::Common => "The maturities share one variance of noise.",
        _ => "Each maturity has its own variance of noise.",
    });
    if !record.converged {
        page.warning("The search did not converge.");
    }
    record.warnings.iter().for_each(|warning| page.warning(warning));
    if let Some(test) = &record.no_arbitrage {
        page.paragraph(&format!(
            "The test of no arbitrage has a likelihood ratio of {:.2} on {} restrictions (p = {:.4}). That chi-square p-value is too low on precise yields, and too high on noisy ones.",
            test.lr, test.df, test.p_value
        ));
        if let Some((p_value, count)) = test.bootstrap_p_value.zip(test.bootstrap_replications) {
            page.paragraph(&format!(
                "From {count} simulated histories of yields, the bootstrap gives p = {p_value:.4}."
            ));
        }
    }

    let years: Vec<f64> = dates.iter().copied().map(year).collect();
    let mut charts = Vec::from_iter(fit.as_risk().map(|risk| {
        Chart::Lines(
            "Loadings".into(),
            "maturity, years",
            by_factor(fit, maturities, &risk.loadings()),
        )
    }));
    // Factor analysis, which alone shares out the variance, measures its factors from the mean curve.
    let is_centred = fit.variance_shares().is_some();
    charts.push(Chart::of_factors(
        if is_centred { "Factors less their means" } else { "Factors" },
        by_factor(fit, &years, &fit.factors()?),
        fit.has_rates_as_factors(),
    ));
    charts.push(view.curves(if fit.is_of_changes() { "changes" } else { "yields" }));
    charts.push(view.errors());
    match fit.as_term_premia() {
        Some(model) => {
            let mut shown =
                vec![maturities[maturities.len() / 2], maturities[maturities.len() - 1]];
            shown.dedup();
            let split = model.split(&shown, &SplitOptions::default())?;
            let lines = by_maturity(&Panel::new(&split.dates, &shown, &split.term_premium())?);
            charts.push(Chart::Lines(format!("Term premia over {}, %", split.over), "", lines));
        }
        None => page.paragraph(
            "Term premia are drawn only for models of expected short rates, such as afns and dns.",
        ),
    }
    page.charts(&charts)?;

    let estimate = |of: &ParameterRecord| {
        let error = of.no_std_error.clone().unwrap_or_else(|| number(of.std_error, 6));
        vec![of.name.clone(), format!("{:.6}", of.estimate), error]
    };
    let header = ["Parameter", "Estimate", "Std. error"];
    page.table("Estimates, in decimals and years", &header, record.parameters.iter().map(estimate));
    let errors = maturities.iter().zip(&record.rmse_bp);
    let errors = errors.map(|(&maturity, &rmse)| vec![maturity_label(maturity), number(rmse, 2)]);
    page.table("Errors by maturity", &["Maturity", "RMSE, bp"], errors);
    if !record.diagnostics.is_empty() {
        let tests = maturities.iter().zip(&record.diagnostics);
        let rows =
            tests.filter_map(|(&maturity, tests)| Some(diagnostics_row(maturity, tests.as_ref()?)));
        page.table("Standardised innovations", &DIAGNOSTICS_HEADER, rows);
    }
    Ok(page.finish())
}

const DIAGNOSTICS_HEADER: [&str; 7] = [
    "Maturity",
    "Autocorrelation",
    "Ljung-Box p",
    "Skew",
    "Kurtosis",
    "Jarque-Bera p",
    "Late/early variance",
];

fn diagnostics_row(maturity: f64, tests: &Diagnostics) -> Vec<String> {
    let Diagnostics { autocorrelation, ljung_box, skew, kurtosis, jarque_bera, .. } = *tests;
    let figures = [
        autocorrelation,
        ljung_box.p_value,
        skew,
        kurtosis,
        jarque_bera.p_value,
        tests.heteroskedasticity,
    ];
    [maturity_label(maturity)]
        .into_iter()
        .chain(figures.map(|figure| format!("{figure:.3}")))
        .collect()
}
