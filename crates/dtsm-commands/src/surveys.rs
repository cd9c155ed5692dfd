//! `--surveys`.

use std::path::PathBuf;

use dtsm::catalogue::{Ability, Model, ModelFit};
use dtsm::data::SurveyAnswers;
use dtsm::{Error, Panel, Result};

use crate::host::note;
use crate::input::{Input, source};

#[derive(Debug, clap::Args)]
pub(crate) struct Surveys {
    /// Observe the Survey of Professional Forecasters' forecasts of the bill rate too, in a
    /// filtered model such as afns
    #[arg(id = "surveys", long = "surveys", value_name = "FILE,FILE", value_delimiter = ',')]
    pub(crate) files: Vec<PathBuf>,
}

impl Surveys {
    fn read(&self, input: &Input) -> Result<Vec<SurveyAnswers>> {
        let read = |path: &PathBuf| input.side_reader().surveys(source(path)?);
        Ok(self.files.iter().map(read).collect::<Result<Vec<_>>>()?.concat())
    }

    /// A history with the answers that fall within it, for a model to be estimated on.
    pub(crate) fn joined(&self, model: &Model, input: &Input, history: Panel) -> Result<Panel> {
        if self.files.is_empty() {
            return Ok(history);
        }
        model.clone().able_to(Ability::ObserveSurveys)?;
        let history = dtsm::with_surveys(history, &self.read(input)?)?;
        let series = history.series_names().filter_map(|name| history.series(name));
        let (answers, questions) =
            (series.flatten().flatten().count(), history.series_names().len());
        note(format_args!("surveys: {answers} answers at {questions} horizons"));
        Ok(history)
    }

    /// A loaded fit, filtered through these answers in place of its own from their first date on.
    pub(crate) fn brought_into(&self, fit: ModelFit, input: &Input) -> Result<ModelFit> {
        if self.files.is_empty() {
            return Ok(fit);
        }
        let history = fit.observed();
        if history.series_names().len() == 0 {
            return Err(Error::invalid_input(
                "the saved model was estimated without surveys, so it has no noise with which to weigh them",
            ));
        }
        let surveys = self.read(input)?;
        let first = surveys.iter().flat_map(|survey| &survey.rates).map(|answer| answer.0).min();
        let rows = history.dates().iter().enumerate();
        let rows = rows.filter(|(_, date)| first.is_none_or(|first| date.months_since(first) >= 0));
        let yields =
            Panel::from_rows(history.maturities(), rows.map(|(t, &date)| (date, history.row(t))))?;
        Ok(fit.updated(&dtsm::with_surveys(yields, &surveys)?)?.unwrap_or(fit))
    }
}
