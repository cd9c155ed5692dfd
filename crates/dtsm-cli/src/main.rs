//! The `dtsm` command line.

mod advice;
mod choice;
mod commands;
mod destination;
mod estimation;
mod input;
mod loaded;
mod names;
mod output;
mod specification;
mod surveys;
mod values;

use std::process::ExitCode;

use clap::{Args, Parser};

use crate::output::note;

// A search makes many small matrices, on which the system's allocator spends a sixth of its time.
#[cfg(feature = "mimalloc")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const EXAMPLES: &str = "Examples:
  dtsm backtest
  dtsm hedge yields.csv --cash-flows pensions.csv --instruments 2y,10y,30y
  dtsm fit afns yields.csv --every month --save afns.json --report afns.html
  dtsm forecast yields.csv --load afns.json";

/// Dynamic term structure models: fit a yield-curve model, hedge with it, and test the hedge.
///
/// Results go to standard output; progress, warnings and how the input was read go to standard
/// error. The exit status is 0 when done, 1 for bad input or a failed computation, and 2 for
/// wrong usage.
#[derive(Debug, Parser)]
#[command(name = "dtsm", version, max_term_width = 100, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    #[command(flatten)]
    global: Global,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "General")]
struct Global {
    /// Print one JSON object, with rates as decimals and maturities in years
    #[arg(long, global = true)]
    json: bool,
    /// The number of threads [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// The seed of anything random
    #[arg(long, global = true, value_name = "N", default_value_t = 0)]
    seed: u64,
}

fn main() -> ExitCode {
    let Cli { command, global } = Cli::parse();
    destination::end_on_interruption();
    let threads = rayon::ThreadPoolBuilder::new()
        .num_threads(global.threads.unwrap_or(0).into())
        .build_global();
    let done = threads.map_err(dtsm::Error::external).and_then(|()| command.run(&global));
    match done.and_then(|output| output.print()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            note(format_args!("error: {}", advice::advised(&error)));
            ExitCode::FAILURE
        }
    }
}
