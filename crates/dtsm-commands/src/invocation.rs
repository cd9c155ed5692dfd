//! From words to a result.

use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;

use clap::parser::ValueSource;
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser};
use dtsm::Error;
use dtsm::estimate::SavedModel;

use crate::commands::{self, describe_fit};
use crate::destination::{self, Kind};
use crate::failure::Failure;
use crate::global::Global;
use crate::host::{Host, Setting, in_session};
use crate::named_fit::NamedFit;
use crate::output::Output;

/// The stack of each thread: that of a program's main one, since a command runs on one of them.
const STACK: usize = 8 << 20;
/// The flags that say where a result goes, and not what it is.
const OF_OUTPUT: [&str; 5] = ["json", "threads", "report", "save", "csv"];
/// A flag whose default means nothing unless another is given.
const DEPENDENT: (&str, &str) = ("short_rate_before", "short_rate");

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

/// A command with its flags.
#[derive(Debug)]
pub struct Invocation {
    cli: Cli,
    settings: Vec<Setting>,
}

impl Invocation {
    /// Reads the words of a command line, the program's name first.
    ///
    /// # Errors
    /// If they are wrong usage, or ask for help.
    pub fn parse(
        words: impl IntoIterator<Item = impl Into<OsString> + Clone>,
    ) -> Result<Self, Failure> {
        let mut program = Cli::command();
        let matches = program.try_get_matches_from_mut(words).map_err(Failure::Usage)?;
        let cli = Cli::from_arg_matches(&matches).map_err(Failure::Usage)?;
        let own = matches
            .subcommand()
            .and_then(|(name, own)| Some((program.find_subcommand(name)?, own)));
        Ok(Self { cli, settings: own.map_or(Vec::new(), |(command, own)| settings(command, own)) })
    }

    /// Runs it, on threads of its own, which a process may therefore fork after.
    ///
    /// # Errors
    /// If the input is bad, a computation fails, or the host cancels.
    pub fn run(self, host: Arc<dyn Host>) -> Result<Output, Failure> {
        let Self { cli: Cli { command, global }, settings } = self;
        let threads =
            rayon::ThreadPoolBuilder::new().num_threads(global.threads.unwrap_or(0).into());
        let threads = threads.stack_size(STACK).build().map_err(Error::external)?;
        threads.install(|| in_session(host, settings, || command.run(&global, Cli::command)))
    }
}

/// Each flag that has a value, by default or not, with files by their names alone.
fn settings(command: &clap::Command, matches: &ArgMatches) -> Vec<Setting> {
    let setting = |flag: &clap::Arg| {
        let id = flag.get_id().as_str();
        let is_default = matches.value_source(id)? == ValueSource::DefaultValue;
        let is_idle = is_default
            && (!flag.get_action().takes_values()
                || id == DEPENDENT.0 && !matches.contains_id(DEPENDENT.1));
        let short = |value: &std::ffi::OsStr| {
            let name = Path::new(value).file_name().filter(|_| Path::new(value).is_file());
            name.unwrap_or(value).to_string_lossy().into_owned()
        };
        let value = matches.get_raw(id)?.map(short).collect::<Vec<_>>().join(", ");
        (!is_idle && !OF_OUTPUT.contains(&id))
            .then_some(Setting { flag: flag.get_long()?.to_owned(), value })
    };
    command.get_arguments().filter_map(setting).collect()
}

/// A saved model, as `fit` would give it.
///
/// # Errors
/// If the file cannot be read, or is not one of a known model.
pub fn load(path: &Path, host: Arc<dyn Host>) -> Result<Output, Failure> {
    let named = NamedFit::restored(&SavedModel::load(path)?, path)?;
    let global = Global { json: false, threads: None, seed: 0 };
    let origin = || destination::origin(named.is_simulated, [&path.to_owned()]);
    Ok(in_session(host, Vec::new(), || describe_fit(&global, &named, None, origin(), &None))?)
}

/// Saves a model, as `--save` does.
///
/// # Errors
/// If its kind cannot be saved, or the file is of another kind or cannot be written.
pub fn save(fit: &NamedFit, path: &Path, host: Arc<dyn Host>) -> Result<(), Failure> {
    Ok(in_session(host, Vec::new(), || destination::write(Kind::Model, path, &fit.to_json()?))?)
}
