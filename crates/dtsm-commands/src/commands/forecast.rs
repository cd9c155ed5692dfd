mod tables;

use std::path::PathBuf;

use dtsm::catalogue::{ForecastMethod, MethodFit, ModelOption, Settings};
use dtsm::estimate::{ForecastEvaluation, ForecastOptions, Intervals};
use dtsm::record::{EvaluationRecord, ForecastRecord};
use dtsm::report::{self, Origin};
use dtsm::{Date, Error, Estimator, Panel, Result};

use crate::choice::Choice;
use crate::destination::{self, Kind};
use crate::failure::Failure;
use crate::global::Global;
use crate::host::{searching, warn_of, with_progress};
use crate::input::{Input, choices};
use crate::loaded::Loaded;
use crate::names::{self, CATALOGUE};
use crate::output::{Output, labelled};
use crate::specification;
use crate::specification::Specification;
use crate::surveys::Surveys;

/// Forecast yields with intervals, or test forecasts against a random walk
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  dtsm forecast auto FRB_H15.csv --from 1990-01-01 --every month --report fan.html\n  dtsm forecast afns FRB_H15.csv --every month --horizons 12 --evaluate-from 2010-01-01 --against dns\n  dtsm forecast FRB_H15.csv --load afns.json --from-observed"
)]
pub(crate) struct Arguments {
    /// auto, which we recommend; random-walk; or a filtered model, such as dns, afns or slsc. Left
    /// out with --load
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
    /// A model's intervals: calibrated on the history, or as if it were true and known
    #[arg(long, value_name = "WHICH", default_value = "calibrated")]
    intervals: Allowance,
    /// Add a model's expected change to the last observed yields, not to its fitted ones
    #[arg(long)]
    from_observed: bool,
    /// Estimate afresh on each date from this one on, and report the errors
    #[arg(long, value_name = "DATE")]
    evaluate_from: Option<Date>,
    /// Evaluate against this, in place of a random walk. It shares flags such as --noise, but not
    /// those that shape the model
    #[arg(long, value_name = "MODEL", requires = "evaluate_from", value_parser = names::forecaster)]
    against: Option<String>,
    /// Give that rival correlated factors
    #[arg(long, requires = "against")]
    against_correlated: bool,
    /// Write a page with the fan charts, or with the evaluation
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    specification: Specification,
    #[command(flatten)]
    surveys: Surveys,
    #[command(flatten)]
    input: Input,
}

choices!(Allowance for Intervals { Calibrated => Calibrated, Model => Model });

fn periods(text: &str) -> Result<usize> {
    let count = text.trim().parse::<u32>().ok().filter(|&count| count > 0);
    count.map(|count| count as usize).ok_or_else(|| {
        Error::invalid_input("a horizon is a whole number of the data's periods, from 1")
    })
}

impl Arguments {
    pub(crate) fn run(mut self, global: &Global) -> Result<Output, Failure> {
        let (first_word, load) = (self.model.take(), self.load.as_deref());
        let choice = Choice::checked(first_word, load, &mut self.input, |name| {
            names::forecaster(name).map(drop)
        })?;
        let inputs = self.input.files.iter().chain(&self.load).chain(&self.surveys.files);
        destination::check(&[(Kind::Report, &self.report)], inputs)?;
        let options = ForecastOptions::new()
            .from_observed(self.from_observed)
            .intervals(self.intervals.into());
        let name = match choice {
            Choice::Named(name) => name,
            Choice::Saved(path) => {
                let loaded = Loaded::new(&path, &self.input)?;
                let origin = destination::origin(
                    loaded.is_simulated,
                    self.input.files.iter().chain([&path]),
                );
                let fit = self.surveys.brought_into(loaded.fit, &self.input)?;
                let name = fit.name().to_owned();
                return Ok(self.forecast(global, &name, MethodFit::of(fit, options)?, origin)?);
            }
        };
        let settings = self.specification.0.clone().seed(global.seed);
        let method = CATALOGUE.forecaster(&name, &settings, options)?;
        let panel = match method.model() {
            Some(model) => self.surveys.joined(model, &self.input, self.input.panel()?)?,
            None if self.surveys.files.is_empty() => self.input.panel()?,
            None => {
                return Err(Error::invalid_input(format!("{name} cannot observe surveys")).into());
            }
        };
        if let Some(first) = self.evaluate_from {
            return Ok(self.evaluate(
                global,
                &method,
                self.rival(&settings, options)?,
                &panel,
                first,
            )?);
        }
        let fit = searching(|progress| {
            CATALOGUE.forecaster(&name, &settings.progress(progress), options)?.estimate(&panel)
        })?;
        Ok(self.forecast(global, &method.to_string(), fit, self.input.origin())?)
    }

    fn rival(
        &self,
        settings: &Settings,
        options: ForecastOptions,
    ) -> Result<Option<ForecastMethod>> {
        let Some(name) = &self.against else { return Ok(None) };
        let shared = CATALOGUE.shared_with_rival(name, settings);
        let settings = shared.set(ModelOption::CORRELATED.name(), self.against_correlated);
        CATALOGUE.forecaster(name, &settings, options).map(Some)
    }

    fn forecast(
        &self,
        global: &Global,
        name: &str,
        fit: MethodFit,
        origin: Origin,
    ) -> Result<Output> {
        let mut record = ForecastRecord::new(&fit, &fit.history(), &self.horizons, self.level)?;
        record.simulated = origin.is_simulated();
        fit.model().inspect(|model| warn_of(model.summary()));
        let table = || tables::of_forecasts(&record, fit.history().frequency());
        let (output, name) =
            (global.output(&record, || labelled(record.simulated, table()))?, name.to_owned());
        destination::report(output, &self.report, move || {
            report::forecast_page(&name, &fit, &record, &origin)
        })
    }

    fn evaluate(
        &self,
        global: &Global,
        method: &ForecastMethod,
        rival: Option<ForecastMethod>,
        panel: &Panel,
        first: Date,
    ) -> Result<Output> {
        let mut record = with_progress("windows", |progress| {
            let evaluation =
                ForecastEvaluation::new(first, &self.horizons).level(self.level).progress(progress);
            EvaluationRecord::new(evaluation, method, rival.as_ref(), panel)
        })?;
        record.simulated = self.input.is_simulated();
        let (origin, table) = (self.input.origin(), || tables::of_evaluation(&record));
        let output = global.output(&record, || self.input.labelled(table()))?;
        destination::report(output, &self.report, move || report::evaluation_page(&record, &origin))
    }
}
