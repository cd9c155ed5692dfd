use std::path::PathBuf;

use dtsm::catalogue::{Ability, Model, ModelFit};
use dtsm::estimate::ForecastEvaluation;
use dtsm::record::{EvaluationRecord, ForecastRecord};
use dtsm::{Date, Error, Estimator, Panel, Result};
use dtsm_core::maturity_label;

use crate::choice::Choice;
use crate::input::Input;
use crate::loaded::Loaded;
use crate::names::CATALOGUE;
use crate::output::{Output, labelled, warn_of, with_progress};
use crate::specification::Specification;
use crate::surveys::Surveys;
use crate::{Global, specification};

/// Forecast yields with intervals, or test forecasts against a random walk
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  dtsm forecast afns FRB_H15.csv --from 1990-01-01 --every month --horizons 1,6,12\n  dtsm forecast dns FRB_H15.csv --every month --horizons 12 --evaluate-from 2010-01-01\n  dtsm forecast FRB_H15.csv --load afns.json"
)]
pub(crate) struct Arguments {
    /// A filtered model, such as dns, afns or slsc; left out with --load
    #[arg(required_unless_present = "load")]
    model: Option<PathBuf>,
    /// Use a saved model, filtered through any files of newer yields
    #[arg(long, value_name = "FILE", conflicts_with_all = ["evaluate_from", specification::GROUP])]
    load: Option<PathBuf>,
    /// The periods ahead, in the data's own frequency
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "1,6,12", value_parser = periods)]
    horizons: Vec<usize>,
    /// The probability of each interval
    #[arg(long, default_value_t = 0.95)]
    level: f64,
    /// Estimate afresh on each date from this one on, and report the errors
    #[arg(long, value_name = "DATE")]
    evaluate_from: Option<Date>,
    #[command(flatten)]
    specification: Specification,
    #[command(flatten)]
    surveys: Surveys,
    #[command(flatten)]
    input: Input,
}

fn periods(text: &str) -> Result<usize> {
    let count = text.trim().parse::<u32>().ok().filter(|&count| count > 0);
    count.map(|count| count as usize).ok_or_else(|| {
        Error::invalid_input("a horizon is a whole number of the data's periods, from 1")
    })
}

impl Arguments {
    pub(crate) fn run(mut self, global: &Global) -> Result<Output> {
        let (first_word, load) = (self.model.take(), self.load.as_deref());
        let name = match Choice::new(first_word, load, Ability::Forecast, &mut self.input) {
            Choice::Named(name) => name,
            Choice::Saved(path) => {
                let loaded = Loaded::new(&path, &self.input)?;
                let fit = self.surveys.brought_into(loaded.fit, &self.input)?;
                return self.forecast(global, &fit, loaded.is_simulated);
            }
        };
        let model = CATALOGUE.model(&name, &self.specification.0.clone().seed(global.seed))?;
        let panel = self.surveys.joined(&model, &self.input, self.input.panel()?)?;
        match self.evaluate_from {
            Some(first) => self.evaluate(global, &model, &panel, first),
            None => self.forecast(global, &model.estimate(&panel)?, self.input.is_simulated()),
        }
    }

    fn forecast(&self, global: &Global, fit: &ModelFit, is_simulated: bool) -> Result<Output> {
        let mut record = ForecastRecord::new(fit, fit.observed(), &self.horizons, self.level)?;
        record.simulated = is_simulated;
        warn_of(fit.summary());
        let table = || forecast_table(&record, fit.observed(), self.level);
        global.output(&record, || labelled(is_simulated, table()))
    }

    fn evaluate(
        &self,
        global: &Global,
        model: &Model,
        panel: &Panel,
        first: Date,
    ) -> Result<Output> {
        let errors = with_progress("windows", |progress| {
            ForecastEvaluation::new(first, &self.horizons).progress(progress).run(model, panel)
        })?;
        let modelled = model.modelled_yields(&panel.without_filled_days())?;
        let mut record = EvaluationRecord::new(&errors, &modelled);
        record.simulated = self.input.is_simulated();
        global.output(&record, || self.input.labelled(evaluation_table(&record)))
    }
}

fn cell(value: Option<f64>, width: usize, digits: usize) -> String {
    format!("{:>width$}", value.map_or("-".into(), |value| format!("{value:.digits$}")))
}

fn forecast_table(record: &ForecastRecord, history: &Panel, level: f64) -> String {
    let (date, level) = (record.date, 100.0 * level);
    let mut text = format!("forecasts from {date}, in percent, with {level}% intervals\n");
    for horizon in &record.horizons {
        text += &format!(
            "\n{} {} periods ahead\nmaturity     last     mean    lower    upper\n",
            horizon.steps,
            history.frequency()
        );
        for (j, last) in history.row(history.dates().len() - 1).enumerate() {
            let rates =
                [last, Some(horizon.mean[j]), Some(horizon.lower[j]), Some(horizon.upper[j])];
            let cells = rates.map(|rate| cell(rate.map(|rate| 100.0 * rate), 9, 3));
            text += &format!("{:>8}{}\n", maturity_label(record.maturities[j]), cells.concat());
        }
    }
    text
}

fn evaluation_table(record: &EvaluationRecord) -> String {
    let mut text =
        "RMSE in basis points; DM p is the Diebold-Mariano test against the random walk\n"
            .to_owned();
    for errors in &record.horizons {
        text += &format!(
            "\n{} periods ahead, {} forecasts\nmaturity        model  random walk         DM p\n",
            errors.steps, errors.count
        );
        for (j, &maturity) in record.maturities.iter().enumerate() {
            text += &format!(
                "{:>8}{}{}{}\n",
                maturity_label(maturity),
                cell(errors.rmse_bp[j], 13, 2),
                cell(errors.random_walk_rmse_bp[j], 13, 2),
                cell(errors.dm_p_value[j], 13, 3)
            );
        }
        text += &format!("  pooled{:26}{}\n", "", cell(errors.pooled_dm_p_value, 13, 3));
    }
    text
}
