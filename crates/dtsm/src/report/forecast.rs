use dtsm_core::{Panel, Result, maturity_label};
use dtsm_estimate::{Forecaster, Interval};

use super::chart::{Chart, Fan, Line, charted, year};
use super::page::{Origin, Page, number};
use crate::catalogue::MethodFit;
use crate::record::{EvaluationRecord, ForecastRecord, HorizonErrorsRecord};

/// The most horizons at which a fan is drawn; a simulated forecast is dear at each.
const FAN_STEPS: usize = 12;
/// The probability of a fan's inner band.
const INNER_LEVEL: f64 = 0.5;
/// The past that a fan shows, in multiples of its future.
const PAST: f64 = 4.0;

/// The page of the forecasts of a method of this name: fan charts, and a table for each horizon.
///
/// # Errors
/// If a forecast fails, or a chart cannot be drawn.
pub fn forecast_page(
    name: &str,
    fit: &MethodFit,
    record: &ForecastRecord,
    origin: &Origin,
) -> Result<String> {
    let (history, level) = (&fit.history(), 100.0 * record.level);
    let mut page = Page::new(&format!("Forecasts by {name} from {}", record.date), origin);
    page.paragraph(&format!(
        "From {} {} dates since {}. Yields are continuously compounded zero rates.",
        history.dates().len(),
        history.frequency(),
        history.dates()[0]
    ));
    if let Some(summary) = fit.model().map(|model| model.summary()) {
        (!summary.converged).then(|| page.warning("The search did not converge."));
        summary.warnings.iter().for_each(|warning| page.warning(&warning.to_string()));
    }
    page.charts(&fans(fit, history, record)?)?;
    for horizon in &record.horizons {
        let row = |(j, &maturity): (usize, &f64)| {
            let rates = [
                record.last[j],
                Some(horizon.mean[j]),
                Some(horizon.lower[j]),
                Some(horizon.upper[j]),
            ];
            let cells = rates.map(|rate| number(rate.map(|rate| 100.0 * rate), 3));
            [maturity_label(maturity)].into_iter().chain(cells).collect()
        };
        page.table(
            &format!(
                "Horizon {} ({}), with {level}% intervals",
                horizon.steps,
                history.frequency()
            ),
            &["Maturity", "Last, %", "Mean, %", "Lower, %", "Upper, %"],
            record.maturities.iter().enumerate().map(row),
        );
    }
    Ok(page.finish())
}

fn fans(fit: &MethodFit, history: &Panel, record: &ForecastRecord) -> Result<Vec<Chart>> {
    let last = record.horizons.iter().map(|horizon| horizon.steps).max().unwrap_or(1).max(1);
    let (now, period) = (year(record.date), history.period());
    let mut ahead = Vec::new();
    for steps in
        (1..=last).rev().step_by(last.div_ceil(FAN_STEPS)).collect::<Vec<_>>().into_iter().rev()
    {
        let forecast = fit.forecast(steps)?;
        let bands = [forecast.intervals(record.level)?, forecast.intervals(INNER_LEVEL)?];
        ahead.push((now + steps as f64 * period, forecast, bands));
    }
    let fan = |j: usize| {
        let maturity = record.maturities[j];
        let column = history.maturities().iter().position(|&own| own == maturity);
        let past = history.dates().iter().enumerate().filter_map(|(t, &date)| {
            Some((year(date), 100.0 * history.get(t, column?)?))
                .filter(|_| now - year(date) <= PAST * last as f64 * period)
        });
        let start = record.last[j].map(|rate| (now, 100.0 * rate));
        let means = ahead.iter().map(|(year, forecast, _)| (*year, 100.0 * forecast.mean()[j]));
        let outline = |band: usize| {
            let edge = |end: fn(Interval) -> f64| {
                ahead.iter().map(move |(year, _, bands)| (*year, 100.0 * end(bands[band][j])))
            };
            start
                .into_iter()
                .chain(edge(|range| range.upper))
                .chain(edge(|range| range.lower).rev())
                .collect()
        };
        let title = format!(
            "The {} yield, %, with {}% and {}% bands",
            maturity_label(maturity),
            100.0 * INNER_LEVEL,
            100.0 * record.level
        );
        let lines = vec![
            Line::new("forecast", start.into_iter().chain(means)),
            Line::new("observed", past),
        ];
        Chart::Fan(title, Fan { lines, bands: vec![outline(0), outline(1)] })
    };
    Ok(charted(record.maturities.len()).map(fan).collect())
}

/// The page of an evaluation: errors, coverage and tests, beside the rival's.
///
/// # Errors
/// If a chart cannot be drawn.
pub fn evaluation_page(record: &EvaluationRecord, origin: &Origin) -> Result<String> {
    let EvaluationRecord { model, against, frequency, maturities, .. } = record;
    let mut page = Page::new(&format!("Forecasts by {model}, against {against}"), origin);
    page.paragraph(&format!(
        "Each forecast from {} to {} uses only the yields up to its own date, and a horizon counts {frequency} periods. Coverage is the share of outcomes inside the {}% interval; a lower score is better. Diebold-Mariano tests that the errors are equal, and Clark-West that the larger of two nested methods adds nothing.",
        record.evaluated_from, record.date, 100.0 * record.level
    ));
    let (mut ratios, mut coverage) = (Vec::new(), Vec::new());
    for horizon in &record.horizons {
        let line = |value: &dyn Fn(usize) -> Option<f64>| {
            let points = maturities
                .iter()
                .enumerate()
                .filter_map(|(j, &at)| Some((at, value(j).filter(|own| own.is_finite())?)));
            Line::new(format!("horizon {}", horizon.steps), points)
        };
        ratios.push(line(&|j| Some(horizon.rmse_bp[j]? / horizon.against_rmse_bp[j]?)));
        coverage.push(line(&|j| Some(100.0 * horizon.coverage[j]?)));
    }
    page.charts(&[
        Chart::Lines(format!("RMSE over that of {against}"), "maturity, years", ratios),
        Chart::Lines("Coverage, %".into(), "maturity, years", coverage),
    ])?;
    let pooled = |of: &HorizonErrorsRecord| {
        let figures = [of.relative_rmse, of.pooled_dm_p_value, of.pooled_clark_west_p_value];
        [of.steps.to_string()].into_iter().chain(figures.map(|own| number(own, 3))).collect()
    };
    page.table(
        "Over all maturities",
        &["Horizon", "RMSE over the rival's", "Diebold-Mariano p", "Clark-West p"],
        record.horizons.iter().map(pooled),
    );
    let header = [
        "Maturity",
        "RMSE, bp",
        "Rival's",
        "Diebold-Mariano p",
        "Clark-West p",
        "Coverage",
        "Rival's",
        "Score, bp",
        "Rival's",
    ];
    for of in &record.horizons {
        let columns = [
            (&of.rmse_bp, 2),
            (&of.against_rmse_bp, 2),
            (&of.dm_p_value, 3),
            (&of.clark_west_p_value, 3),
            (&of.coverage, 3),
            (&of.against_coverage, 3),
            (&of.interval_score_bp, 1),
            (&of.against_interval_score_bp, 1),
        ];
        let row = |(j, &maturity): (usize, &f64)| {
            let cells = columns.map(|(values, digits)| number(values[j], digits));
            [maturity_label(maturity)].into_iter().chain(cells).collect()
        };
        let title = format!("Horizon {} ({frequency}), {} forecasts", of.steps, of.count);
        page.table(&title, &header, maturities.iter().enumerate().map(row));
    }
    Ok(page.finish())
}
