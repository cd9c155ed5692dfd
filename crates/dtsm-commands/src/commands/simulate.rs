use std::path::PathBuf;

use dtsm::catalogue::Ability;
use dtsm::estimate::{self, Scenarios};
use dtsm::record::SimulationRecord;

use crate::choice::Choice;
use crate::estimation::Estimation;
use crate::failure::Failure;
use crate::global::Global;
use crate::host::{note, warn_of_all};
use crate::input::{Input, choices};
use crate::loaded::Loaded;
use crate::output::{Output, Value};
use crate::values::{self, Span};
use crate::{names, specification};

const EXAMPLES: &str = "Examples:
  dtsm simulate afns FRB_H15.csv --from 1990-01-01 --every month --steps 120 --at 1y,10y
  dtsm simulate --load jsz.json --paths 10000 --measure risk-neutral --from-observed";

/// Simulate paths of the curve from its last date, as CSV in percent
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[arg(
        required_unless_present = "load",
        help = format!("One of {}; left out with --load", names::listed(names::models(Some(Ability::Simulate))))
    )]
    model: Option<PathBuf>,
    /// Use a saved model, filtered through any files of newer yields
    #[arg(long, value_name = "FILE", conflicts_with_all = ["std_errors", "save", specification::GROUP])]
    load: Option<PathBuf>,
    /// The number of paths; asking for more leaves the first ones as they were
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u32).range(1..))]
    paths: u32,
    /// The steps after the last date, each one period of the model
    #[arg(long, value_name = "N", default_value_t = 12, value_parser = clap::value_parser!(u32).range(1..))]
    steps: u32,
    /// The maturities of the yields [default: those that the model was fitted to]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = values::span)]
    at: Vec<Span>,
    /// The probabilities: those of the data, or those that give prices
    #[arg(long, default_value = "real-world")]
    measure: Measure,
    /// Start every path from the last observed curve, by adding that date's fitting errors
    #[arg(long)]
    from_observed: bool,
    #[command(flatten)]
    estimation: Estimation,
    #[command(flatten)]
    input: Input,
}

choices!(Measure for estimate::Measure { RealWorld => RealWorld, RiskNeutral => RiskNeutral });

impl Arguments {
    pub(crate) fn run(mut self, global: &Global) -> Result<Output, Failure> {
        let choice = Choice::new(
            self.model.take(),
            self.load.as_deref(),
            Ability::Simulate,
            &mut self.input,
        )?;
        self.estimation.check_destinations(&None, &self.input.files)?;
        let (fit, is_simulated) = match choice {
            Choice::Named(name) => {
                let fit = self.estimation.fit_to(&name, global.seed, &self.input)?;
                self.estimation.save(&fit, &self.input)?;
                (fit, self.input.is_simulated())
            }
            Choice::Saved(path) => {
                let Loaded { fit, is_simulated, .. } = Loaded::new(&path, &self.input)?;
                (self.estimation.surveys.brought_into(fit, &self.input)?, is_simulated)
            }
        };

        let maturities = values::maturities_or(&self.at, fit.observed().maturities());
        let scenarios = Scenarios::new(&maturities, self.steps as usize).paths(self.paths as usize);
        let scenarios = scenarios.measure(self.measure.into()).seed(global.seed);
        let record = SimulationRecord::new(&fit, scenarios)?;
        let mut record = if self.from_observed { record.starting_from_observed()? } else { record };
        record.simulated = is_simulated;
        let frequency = fit.observed().frequency();
        note(format_args!("scenarios: {} of {} {frequency} steps", self.paths, self.steps));
        warn_of_all(fit.summary().converged, &record.warnings);
        Ok(global.value(Value::Scenarios(Box::new(record))))
    }
}
