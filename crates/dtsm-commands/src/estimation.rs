//! The flags of `fit`, which `decompose` and `simulate` share.

use std::path::PathBuf;

use dtsm::catalogue::{Model, ModelFit, Settings};
use dtsm::estimate::StandardErrors;
use dtsm::{Panel, Result};

use crate::destination::{self, Kind};
use crate::host::searching;
use crate::input::{Input, choices, maybe};
use crate::named_fit::NamedFit;
use crate::names::CATALOGUE;
use crate::specification::Specification;
use crate::surveys::Surveys;

#[derive(Debug, clap::Args)]
pub(crate) struct Estimation {
    #[command(flatten)]
    specification: Specification,
    /// How to compute standard errors [default: hessian; sandwich for lrsq]
    #[arg(long, value_name = "METHOD")]
    std_errors: Option<Method>,
    #[command(flatten)]
    pub(crate) surveys: Surveys,
    /// Save the model, for --load
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
}

choices!(Method for StandardErrors { Hessian => Hessian, OuterProduct => OuterProduct, Sandwich => Sandwich, None => None });

impl Estimation {
    /// Refuses a saved model or a report that would replace something else.
    pub(crate) fn check_destinations<'a>(
        &'a self,
        report: &Option<PathBuf>,
        inputs: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<()> {
        let inputs = inputs.into_iter().chain(&self.surveys.files);
        destination::check(&[(Kind::Model, &self.save), (Kind::Report, report)], inputs)
    }

    /// Estimates a model on the history that `history` makes for it.
    pub(crate) fn fit(
        &self,
        name: &str,
        seed: u64,
        history: impl FnOnce(&Model) -> Result<Panel>,
    ) -> Result<ModelFit> {
        let settings = self.specification.0.clone().seed(seed);
        let settings = maybe(settings, self.std_errors, Settings::standard_errors);
        searching(|progress| {
            let model = CATALOGUE.model(name, &settings.progress(progress))?;
            model.fit(&history(&model)?)
        })
    }

    /// Estimates a model on the input and any surveys.
    pub(crate) fn fit_to(&self, name: &str, seed: u64, input: &Input) -> Result<ModelFit> {
        self.fit(name, seed, |model| self.surveys.joined(model, input, input.panel()?))
    }

    pub(crate) fn save(&self, fit: &ModelFit, input: &Input) -> Result<()> {
        let Some(path) = &self.save else { return Ok(()) };
        let named = NamedFit { fit: fit.clone(), is_simulated: input.is_simulated() };
        destination::write(Kind::Model, path, &named.to_json()?)
    }
}
