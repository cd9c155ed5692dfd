use dtsm_core::{Result, maturity_label};

use super::chart::{Chart, Line, charted, year};
use super::page::{Origin, Page, number};
use crate::record::DecompositionRecord;

/// The page of a decomposition: charts of the yields' parts, any bands and shadow rate, and the
/// factors, and a table of the last date.
///
/// # Errors
/// If a chart cannot be drawn.
pub fn decomposition_page(record: &DecompositionRecord, origin: &Origin) -> Result<String> {
    let mut page = Page::new(&format!("Term premia by the {} model", record.model), origin);
    page.paragraph(&format!("The premium is the fitted yield less {}.", record.over));
    if !record.converged {
        page.warning("The search did not converge.");
    }
    record.warnings.iter().for_each(|warning| page.warning(warning));

    let years = || record.dates.iter().copied().map(year);
    let line = |name: &str, table: &[Vec<f64>], column: usize| {
        Line::new(name, years().zip(table.iter().map(|row| 100.0 * row[column])))
    };
    let mut charts = Vec::new();
    for j in charted(record.maturities.len()) {
        let label = maturity_label(record.maturities[j]);
        let parts = vec![
            line("term premium", &record.term_premium, j),
            line("fitted", &record.fitted, j),
            line(&record.over.to_string(), &record.risk_neutral, j),
        ];
        charts.push(Chart::Lines(format!("The {label} yield and its parts, %"), "", parts));
        if let (Some(lower), Some(upper)) = (&record.lower, &record.upper) {
            let premium = line("term premium", &record.term_premium, j);
            let lines = vec![premium, line("lower", lower, j), line("upper", upper, j)];
            charts.push(Chart::Lines(format!("The {label} premium and its bands, %"), "", lines));
        }
    }
    if let Some(rates) = &record.shadow_rate {
        let line = Line::new("shadow rate", years().zip(rates.iter().map(|rate| 100.0 * rate)));
        charts.push(Chart::Lines("The shadow rate, %".into(), "", vec![line]));
    }
    let factor = |(j, name): (usize, &String)| {
        Line::new(name, years().zip(record.factors.iter().map(|row| row[j])))
    };
    charts.push(Chart::of_factors(
        "Factors",
        record.factor_names.iter().enumerate().map(factor).collect(),
        record.factors_are_rates,
    ));
    page.charts(&charts)?;

    if let Some(date) = record.dates.last() {
        let row = |(j, &maturity): (usize, &f64)| {
            let parts = [&record.fitted, &record.risk_neutral, &record.term_premium];
            let cells = parts.map(|table| number(table.last().map(|row| 100.0 * row[j]), 3));
            [maturity_label(maturity)].into_iter().chain(cells).collect()
        };
        let header = ["Maturity", "Fitted, %", "Without the premium, %", "Term premium, %"];
        page.table(&format!("On {date}"), &header, record.maturities.iter().enumerate().map(row));
    }
    Ok(page.finish())
}
