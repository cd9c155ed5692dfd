use std::path::PathBuf;

use dtsm::Result;
use dtsm::catalogue::{ModelFit, Settings};
use dtsm::estimate::StandardErrors;
use dtsm::record::FitRecord;

use crate::input::{Input, choices, maybe};
use crate::loaded::SIMULATED;
use crate::names::{self, CATALOGUE};
use crate::output::{Output, warn_of, with_progress};
use crate::specification::Specification;
use crate::{Global, destination};

/// Estimate a model by maximum likelihood
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  dtsm fit slsc FRB_H15.csv --from 1983-01-01 --every week\n  dtsm fit afns FRB_H15.csv --every month --save afns.json --report afns.html"
)]
pub(crate) struct Arguments {
    #[arg(
        value_parser = names::model,
        help = format!("One of {}", names::listed(names::models(None))),
        long_help = names::described_models()
    )]
    model: String,
    #[command(flatten)]
    specification: Specification,
    /// How to compute standard errors [default: hessian; sandwich for lrsq]
    #[arg(long, value_name = "METHOD")]
    std_errors: Option<Method>,
    /// Save the model, for `hedge --load` and `forecast --load`
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Write a page with the tables and charts
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

choices!(Method for StandardErrors { Hessian => Hessian, OuterProduct => OuterProduct, Sandwich => Sandwich, None => None });

impl Arguments {
    fn fit(&self, seed: u64) -> Result<ModelFit> {
        let settings = self.specification.0.clone().seed(seed);
        let settings = maybe(settings, self.std_errors, Settings::standard_errors);
        with_progress("climbs", |progress| {
            CATALOGUE.model(&self.model, &settings.progress(progress))?.fit(&self.input.panel()?)
        })
    }

    fn write_files(&self, fit: &ModelFit) -> Result<()> {
        if let Some(path) = &self.save {
            let mark = self.input.is_simulated().then_some(SIMULATED);
            let saved = mark.into_iter().fold(fit.saved()?, |saved, mark| saved.with_option(mark));
            destination::write(destination::Kind::Model, path, &saved.to_json())?;
        }
        self.report.iter().try_for_each(|path| {
            destination::write(
                destination::Kind::Report,
                path,
                &dtsm::report::fit_page(fit, &self.input.origin())?,
            )
        })
    }

    pub(crate) fn run(self, global: &Global) -> Result<Output> {
        destination::check(
            &[(destination::Kind::Model, &self.save), (destination::Kind::Report, &self.report)],
            &self.input.files,
        )?;
        let fit = self.fit(global.seed)?;
        let mut record = FitRecord::new(&fit)?;
        record.simulated = self.input.is_simulated();
        warn_of(fit.summary());
        self.write_files(&fit)?;
        global.output(&record, || self.input.labelled(format_args!("{}: {fit}", self.model)))
    }
}
