mod backtest;
mod bonds;
mod completions;
mod consistency;
mod curve;
mod data;
mod decompose;
mod extension;
mod fit;
mod forecast;
mod hedge;
mod hedging;
mod simulate;

use clap::Subcommand;

pub(crate) use fit::describe_fit;

use crate::failure::Failure;
use crate::global::Global;
use crate::output::Output;

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    Backtest(backtest::Arguments),
    Hedge(hedge::Arguments),
    Fit(fit::Arguments),
    Forecast(forecast::Arguments),
    Decompose(decompose::Arguments),
    Simulate(simulate::Arguments),
    Curve(curve::Arguments),
    Check(consistency::Check),
    Derive(consistency::Derive),
    Data(data::Arguments),
    Completions(completions::Arguments),
}

impl Command {
    pub(crate) fn run(
        self,
        global: &Global,
        program: fn() -> clap::Command,
    ) -> Result<Output, Failure> {
        Ok(match self {
            Self::Backtest(arguments) => arguments.run(global)?,
            Self::Hedge(arguments) => arguments.run(global)?,
            Self::Fit(arguments) => arguments.run(global)?,
            Self::Check(arguments) => arguments.run(global)?,
            Self::Derive(arguments) => arguments.run(global)?,
            Self::Forecast(arguments) => arguments.run(global)?,
            Self::Decompose(arguments) => arguments.run(global)?,
            Self::Simulate(arguments) => arguments.run(global)?,
            Self::Curve(arguments) => arguments.run(global)?,
            Self::Data(arguments) => arguments.run(global)?,
            Self::Completions(arguments) => arguments.run(program()),
        })
    }
}
