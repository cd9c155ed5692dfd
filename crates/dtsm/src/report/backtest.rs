use dtsm_core::Result;
use dtsm_hedge::BacktestDesign;

use super::chart::{Chart, Line, year};
use super::page::{Origin, Page, number};
use crate::record::{BacktestRecord, ErrorsRecord, StrategyRecord};

const COLUMNS: [&str; 11] = [
    "Strategy",
    "RMSE",
    "Predicted",
    "Bias",
    "SD",
    "MAE",
    "Gross",
    "Turnover",
    "DM p",
    "MCS",
    "Failed",
];

/// The page of a backtest: its table, the ranking and the cumulative errors.
///
/// # Errors
/// If a chart cannot be drawn.
pub fn backtest_page(record: &BacktestRecord, origin: &Origin) -> Result<String> {
    let (mut page, strategies) = (Page::new("Hedging backtest", origin), record.strategies.iter());
    if let (Some(first), Some(last)) = (record.dates.first(), record.dates.last()) {
        page.paragraph(&format!("{} months, from {first} to {last}.", record.months));
    }
    let BacktestDesign { target, instruments, window, .. } = record.design.clone();
    let design = [("Hedged", target), ("With", instruments), ("Estimated on", window)];
    page.definitions("Each month", &design.map(|(name, text)| [name.to_owned(), text]));
    record.warnings.iter().for_each(|warning| page.warning(warning));

    let rmse = |of: &StrategyRecord| Some((of.sizes.name.clone(), of.sizes.rmse_bp?));
    let mut ranking: Vec<(String, f64)> = strategies.clone().filter_map(rmse).collect();
    // By the digits that the table shows, so that rounding ranks nothing.
    ranking.sort_by_key(|(_, rmse)| (100.0 * rmse).round() as i64);
    let cumulative = |strategy: &StrategyRecord| {
        let sums = record.dates.iter().zip(&strategy.errors_bp).scan(0.0, |sum, (&date, error)| {
            *sum += error.unwrap_or(0.0) / 100.0;
            Some((year(date), *sum))
        });
        Line::new(&strategy.sizes.name, sums)
    };
    let lines = strategies.clone().map(cumulative).collect();
    page.charts(&[
        Chart::Bars("Ranking of strategies: RMSE, basis points a month".into(), ranking),
        Chart::Lines("Cumulative hedging error, %".into(), "", lines),
    ])?;

    let mut unhedged = sizes(&record.unhedged, None);
    unhedged.resize(COLUMNS.len(), "–".to_owned());
    let rows = [unhedged].into_iter().chain(strategies.map(row));
    page.table("Errors, basis points a month", &COLUMNS, rows);
    page.paragraph(&format!(
        "An error is the target's return over a month less the hedge's, as a share of the target's value. Gross is the sum of the weights' magnitudes, and turnover that of their changes. DM p is the Diebold-Mariano test of {} against {}. MCS is the 95% model confidence set.",
        record.loss, record.benchmark
    ));
    Ok(page.finish())
}

fn sizes(of: &ErrorsRecord, predicted: Option<f64>) -> Vec<String> {
    let sizes = [of.rmse_bp, predicted, of.bias_bp, of.sd_bp, of.mae_bp];
    [of.name.clone()].into_iter().chain(sizes.map(|size| number(size, 2))).collect()
}

fn row(strategy: &StrategyRecord) -> Vec<String> {
    let mut row = sizes(&strategy.sizes, strategy.predicted_error_bp);
    row.extend([
        number(strategy.gross_exposure, 2),
        number(strategy.turnover, 2),
        number(strategy.dm_p_value, 3),
        strategy.in_confidence_set.map_or("–", |is_in| if is_in { "in" } else { "out" }).to_owned(),
        strategy.failed_windows.to_string(),
    ]);
    row
}
