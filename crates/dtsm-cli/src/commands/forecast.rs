use dtsm::estimate::{ForecastEvaluation, Forecaster, HorizonErrors, MaximumLikelihood};
use dtsm::internal::maturity_label;
use dtsm::{Date, Estimator, Panel, Result};
use serde_json::{Value, json};

use super::fit::{Specification, warn_of};
use crate::input::Input;
use crate::output::{Output, basis_points, with_progress};
use crate::{Global, catalogue};

/// Forecast yields with intervals, or test forecasts against a random walk
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  dtsm forecast afns FRB_H15.csv --from 1990-01-01 --every month --horizons 1,6,12\n  dtsm forecast dns FRB_H15.csv --every month --horizons 12 --evaluate-from 2010-01-01"
)]
pub(crate) struct Arguments {
    /// A filtered model, such as dns, afns or slsc
    #[arg(value_parser = catalogue::filtered_name)]
    model: String,
    /// The periods ahead, in the data's own frequency
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "1,6,12", value_parser = clap::value_parser!(u32).range(1..))]
    horizons: Vec<u32>,
    /// The probability of each interval
    #[arg(long, default_value_t = 0.95)]
    level: f64,
    /// Estimate afresh on each date from this one on, and report the errors
    #[arg(long, value_name = "DATE")]
    evaluate_from: Option<Date>,
    #[command(flatten)]
    specification: Specification,
    #[command(flatten)]
    input: Input,
}

impl Arguments {
    pub(crate) fn run(self, global: &Global) -> Result<Output> {
        let (estimator, panel) =
            (self.specification.model(&self.model)?.filtered()?, self.input.panel()?);
        let horizons: Vec<usize> = self.horizons.iter().map(|&steps| steps as usize).collect();
        let (described, text) = match self.evaluate_from {
            Some(first) => evaluate(&estimator, &panel, first, &horizons)?,
            None => {
                let fit = estimator.estimate(&panel)?;
                warn_of(fit.summary());
                self.forecast(&fit, &panel, &horizons)?
            }
        };
        let json = json!({ "simulated": self.input.is_simulated(), "date": panel.last_date().to_string(), "maturities": panel.maturities(), "horizons": described });
        Ok(global.output(|| json, || self.input.labelled(text)))
    }

    fn forecast(
        &self,
        fit: &impl Forecaster,
        panel: &Panel,
        horizons: &[usize],
    ) -> Result<(Vec<Value>, String)> {
        let (mut described, level) = (Vec::new(), 100.0 * self.level);
        let mut text =
            format!("forecasts from {}, in percent, with {level}% intervals\n", panel.last_date());
        for &steps in horizons {
            let forecast = fit.forecast(steps)?;
            let (lower, upper): (Vec<f64>, Vec<f64>) = forecast
                .intervals(self.level)?
                .iter()
                .map(|range| (range.lower, range.upper))
                .unzip();
            text += &format!(
                "\n{steps} {} periods ahead\nmaturity     last     mean    lower    upper\n",
                panel.frequency()
            );
            for (j, &maturity) in forecast.maturities().iter().enumerate() {
                let rates = [
                    panel.last_curve().yield_at(maturity)?,
                    forecast.mean()[j],
                    lower[j],
                    upper[j],
                ];
                text += &format!(
                    "{:>8}{}\n",
                    maturity_label(maturity),
                    rates.map(|rate| format!("{:>9.3}", 100.0 * rate)).concat()
                );
            }
            described.push(
                json!({ "steps": steps, "mean": forecast.mean(), "lower": lower, "upper": upper }),
            );
        }
        Ok((described, text))
    }
}

fn evaluate(
    estimator: &MaximumLikelihood,
    panel: &Panel,
    first: Date,
    horizons: &[usize],
) -> Result<(Vec<Value>, String)> {
    let results = with_progress("windows", |progress| {
        ForecastEvaluation::new(first, horizons).progress(progress).run(estimator, panel)
    })?;
    let cell = |value: Option<f64>, digits: usize| {
        format!("{:>13}", value.map_or("-".into(), |value| format!("{value:.digits$}")))
    };
    let mut text =
        "RMSE in basis points; DM p is the Diebold-Mariano test against the random walk\n"
            .to_owned();
    let describe = |errors: &HorizonErrors| {
        let in_bp = |values: &[Option<f64>]| {
            values.iter().map(|value| value.map(basis_points)).collect::<Vec<_>>()
        };
        let (model, walk) = (in_bp(&errors.rmse), in_bp(&errors.random_walk_rmse));
        let p_values: Vec<_> =
            errors.diebold_mariano.iter().map(|test| test.map(|test| test.p_value)).collect();
        let pooled = errors.pooled.map(|test| test.p_value);
        text += &format!(
            "\n{} periods ahead, {} forecasts\nmaturity        model  random walk         DM p\n",
            errors.steps, errors.count
        );
        for (j, &maturity) in panel.maturities().iter().enumerate() {
            text += &format!(
                "{:>8}{}{}{}\n",
                maturity_label(maturity),
                cell(model[j], 2),
                cell(walk[j], 2),
                cell(p_values[j], 3)
            );
        }
        text += &format!("  pooled{:26}{}\n", "", cell(pooled, 3));
        json!({ "steps": errors.steps, "count": errors.count, "rmse_bp": model, "random_walk_rmse_bp": walk, "dm_p_value": p_values, "pooled_dm_p_value": pooled })
    };
    let described = results.iter().map(describe).collect();
    Ok((described, text))
}
