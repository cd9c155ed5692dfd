use std::num::NonZeroUsize;
use std::path::PathBuf;

use dtsm::Result;
use dtsm::catalogue::Ability;
use dtsm::estimate::{BootstrapTest, NoArbitrageBootstrap};
use dtsm::record::FitRecord;
use dtsm::report::{Origin, recorded_fit_page};

use crate::destination;
use crate::estimation::Estimation;
use crate::global::Global;
use crate::host::{warn_of_all, with_progress};
use crate::input::Input;
use crate::named_fit::NamedFit;
use crate::names;
use crate::output::{Output, Value, labelled};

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
        let origin = self.input.origin();
        self.estimation.save(&fit, &self.input)?;
        let named = NamedFit { fit, is_simulated: self.input.is_simulated() };
        describe_fit(global, &named, bootstrap, origin, &self.report)
    }
}

/// A fit's record, table and report.
pub(crate) fn describe_fit(
    global: &Global,
    named: &NamedFit,
    bootstrap: Option<BootstrapTest>,
    origin: Origin,
    report: &Option<PathBuf>,
) -> Result<Output> {
    let fit = named.fit.clone();
    let mut record = bootstrap.iter().fold(FitRecord::new(&fit)?, FitRecord::with_bootstrap);
    record.simulated = named.is_simulated;
    warn_of_all(record.converged, &record.warnings);
    let bootstrap = bootstrap.map_or(String::new(), |test| format!("\n{test}\n"));
    let text = || labelled(record.simulated, format_args!("{}: {fit}{bootstrap}", fit.name()));
    let output = global.output(&record, text)?.with_value(Value::Fit(named.clone()));
    destination::report(output, report, move || recorded_fit_page(&fit, &record, &origin))
}
