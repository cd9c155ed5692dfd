use std::num::NonZeroUsize;
use std::path::PathBuf;

use dtsm::Result;
use dtsm::catalogue::Ability;
use dtsm::estimate::NoArbitrageBootstrap;
use dtsm::record::FitRecord;

use crate::estimation::Estimation;
use crate::input::Input;
use crate::names;
use crate::output::{Output, warn_of_all, with_progress};
use crate::{Global, destination};

/// Estimate a model by maximum likelihood
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  dtsm fit slsc FRB_H15.csv --from 1983-01-01 --every week\n  dtsm fit afns FRB_H15.csv --every month --save afns.json --report afns.html\n  dtsm fit hjm2 FRB_H15.csv --every week --bootstrap 999"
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
    /// Give the test of no arbitrage a p-value from this many simulated histories of yields
    #[arg(long, value_name = "N")]
    bootstrap: Option<NonZeroUsize>,
    /// Write a page with the tables and charts
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

impl Arguments {
    pub(crate) fn run(self, global: &Global) -> Result<Output> {
        self.estimation.check_destinations(&self.report, &self.input.files)?;
        let fit = self.estimation.fit(&self.model, global.seed, |model| {
            self.bootstrap.map(|_| model.clone().able_to(Ability::TestNoArbitrage)).transpose()?;
            self.estimation.surveys.joined(model, &self.input, self.input.panel()?)
        })?;
        let bootstrap = self.bootstrap.map(|count| {
            let bootstrap = NoArbitrageBootstrap::new(count.get()).seed(global.seed);
            with_progress("histories", |shown| {
                fit.bootstrap_no_arbitrage(&bootstrap.progress(shown))
            })
        });
        let bootstrap = bootstrap.transpose()?;
        let mut record = bootstrap.iter().fold(FitRecord::new(&fit)?, FitRecord::with_bootstrap);
        record.simulated = self.input.is_simulated();
        warn_of_all(record.converged, &record.warnings);
        self.estimation.save(&fit, &self.input)?;
        if let Some(path) = &self.report {
            let page = dtsm::report::recorded_fit_page(&fit, &record, &self.input.origin())?;
            destination::write(destination::Kind::Report, path, &page)?;
        }
        let bootstrap = bootstrap.map_or(String::new(), |test| format!("\n{test}\n"));
        global.output(&record, || {
            self.input.labelled(format_args!("{}: {fit}{bootstrap}", self.model))
        })
    }
}
