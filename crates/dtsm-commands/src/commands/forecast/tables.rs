//! Forecasts and their evaluation, as text.

use dtsm::Frequency;
use dtsm::record::{EvaluationRecord, ForecastRecord};
use dtsm_core::maturity_label;

fn cell(value: Option<f64>, width: usize, digits: usize) -> String {
    format!("{:>width$}", value.map_or("-".into(), |value| format!("{value:.digits$}")))
}

pub(super) fn of_forecasts(record: &ForecastRecord, frequency: Frequency) -> String {
    let (date, level) = (record.date, 100.0 * record.level);
    let mut text = format!("forecasts from {date}, in percent, with {level}% intervals\n");
    for horizon in &record.horizons {
        text += &format!(
            "\n{} {} periods ahead\nmaturity     last     mean    lower    upper\n",
            horizon.steps, frequency
        );
        for (j, &last) in record.last.iter().enumerate() {
            let rates =
                [last, Some(horizon.mean[j]), Some(horizon.lower[j]), Some(horizon.upper[j])];
            let cells = rates.map(|rate| cell(rate.map(|rate| 100.0 * rate), 9, 3));
            text += &format!("{:>8}{}\n", maturity_label(record.maturities[j]), cells.concat());
        }
    }
    text
}

pub(super) fn of_evaluation(record: &EvaluationRecord) -> String {
    let EvaluationRecord { model, against, frequency, .. } = record;
    let mut text = format!(
        "{model} against {against}, in basis points, with {}% intervals\n\
         DM p: Diebold-Mariano, that the RMSEs are equal. CW p: Clark-West, where the two nest, that\n\
         the larger adds nothing. A lower interval score is better.\n",
        100.0 * record.level
    );
    let titles = ["RMSE", "rival", "DM p", "CW p", "coverage", "rival", "score", "rival"];
    let titles = titles.map(|title| format!("{title:>9}")).concat();
    for of in &record.horizons {
        text += &format!(
            "\n{} {frequency} periods ahead, {} forecasts\nmaturity{titles}\n",
            of.steps, of.count
        );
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
        for (j, &maturity) in record.maturities.iter().enumerate() {
            let cells = columns.map(|(values, digits)| cell(values[j], 9, digits)).concat();
            text += &format!("{:>8}{cells}\n", maturity_label(maturity));
        }
        let tests = [of.pooled_dm_p_value, of.pooled_clark_west_p_value].map(|p| cell(p, 9, 3));
        text +=
            &format!("  pooled{:>12}{}{}\n", "ratio", cell(of.relative_rmse, 6, 3), tests.concat());
    }
    text
}
