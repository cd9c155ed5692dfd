use clap::builder::PossibleValuesParser;
use clap::{Command, CommandFactory};
use clap_complete::Shell;
use dtsm::catalogue::Ability;

use crate::names::{self, CATALOGUE};
use crate::output::Output;

/// Print a script that completes commands and flags in a shell
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  source <(dtsm completions bash)")]
pub(crate) struct Arguments {
    /// The shell
    shell: Shell,
}

impl Arguments {
    pub(crate) fn run(self) -> Output {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut with_names(), "dtsm", &mut script);
        Output(String::from_utf8_lossy(&script).into_owned())
    }
}

/// The command line with lists of names to offer. Its own parsers have none, since they also take
/// names with a number in them.
fn with_names() -> Command {
    let models = |ability| names::models(ability).filter(|name| names::model(name).is_ok());
    let strategies = || names::rules().chain(models(Some(Ability::Hedge)));
    let offers: [(_, _, Vec<_>); 6] = [
        ("fit", "model", models(None).collect()),
        ("forecast", "model", models(Some(Ability::Forecast)).collect()),
        ("decompose", "model", models(Some(Ability::Decompose)).collect()),
        ("simulate", "model", models(Some(Ability::Simulate)).collect()),
        ("hedge", "strategy", strategies().collect()),
        ("backtest", "strategies", strategies().chain(CATALOGUE.group_names()).collect()),
    ];
    offers.into_iter().fold(crate::Cli::command(), |all, (command, id, names)| {
        let offer = |argument: clap::Arg| match argument.get_id() == id {
            true => argument.value_parser(PossibleValuesParser::new(&names)),
            false => argument,
        };
        all.mut_subcommand(command, |command| command.mut_args(offer))
    })
}
