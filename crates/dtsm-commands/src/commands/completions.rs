use clap::Command;
use clap::builder::PossibleValuesParser;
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
    pub(crate) fn run(self, program: Command) -> Output {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut with_names(program), "dtsm", &mut script);
        Output::of_text(String::from_utf8_lossy(&script).into_owned())
    }
}

/// The command line with lists of names to offer. Its own parsers have none, since they also take
/// names with a number in them.
fn with_names(program: Command) -> Command {
    let models = |ability| names::models(ability).filter(|name| names::model(name).is_ok());
    let strategies = || names::rules().chain(models(Some(Ability::Hedge)));
    let offers: [(_, _, Vec<_>); 6] = [
        ("fit", "model", models(None).collect()),
        (
            "forecast",
            "model",
            ["auto", "random-walk"].into_iter().chain(models(Some(Ability::Forecast))).collect(),
        ),
        ("decompose", "model", models(Some(Ability::Decompose)).collect()),
        ("simulate", "model", models(Some(Ability::Simulate)).collect()),
        ("hedge", "strategy", strategies().collect()),
        ("backtest", "strategies", strategies().chain(CATALOGUE.group_names()).collect()),
    ];
    offers.into_iter().fold(program, |all, (command, id, names)| {
        let offer = |argument: clap::Arg| match argument.get_id() == id {
            true => argument.value_parser(PossibleValuesParser::new(&names)),
            false => argument,
        };
        all.mut_subcommand(command, |command| command.mut_args(offer))
    })
}
