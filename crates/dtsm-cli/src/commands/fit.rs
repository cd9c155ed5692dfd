use std::path::PathBuf;

use dtsm::Result;
use dtsm::record::FitRecord;

use crate::estimation::Estimation;
use crate::input::Input;
use crate::names;
use crate::output::{Output, warn_of};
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
    estimation: Estimation,
    /// Write a page with the tables and charts
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

impl Arguments {
    pub(crate) fn run(self, global: &Global) -> Result<Output> {
        self.estimation.check_destinations(&self.report, &self.input.files)?;
        let fit = self.estimation.fit_to(&self.model, global.seed, &self.input)?;
        let mut record = FitRecord::new(&fit)?;
        record.simulated = self.input.is_simulated();
        warn_of(fit.summary());
        self.estimation.save(&fit, &self.input)?;
        if let Some(path) = &self.report {
            let page = dtsm::report::fit_page(&fit, &self.input.origin())?;
            destination::write(destination::Kind::Report, path, &page)?;
        }
        global.output(&record, || self.input.labelled(format_args!("{}: {fit}", self.model)))
    }
}
