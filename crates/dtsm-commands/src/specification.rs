//! The flags that shape a model: one for each option of the catalogue, and `--fix`.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Args, Command, FromArgMatches};
use dtsm::catalogue::{ModelOption, OptionKind, OptionValue, Settings};

use crate::names::{self, CATALOGUE};
use crate::values::{self, Fixed};

/// The group of all these flags, for a flag that conflicts with them.
pub(crate) const GROUP: &str = "specification";

#[derive(Debug)]
pub(crate) struct Specification(pub(crate) Settings);

fn flag(option: ModelOption) -> Arg {
    let models = names::listed(CATALOGUE.models_taking(option.name()));
    let flag = Arg::new(option.name())
        .long(option.name())
        .help(option.help())
        .long_help(format!("{}\n\nFor {models}", option.help()));
    let parse = move |text: &str| option.parse(text);
    match option.kind() {
        OptionKind::Switch => flag.num_args(0).default_missing_value("true").value_parser(parse),
        OptionKind::Number(name) => {
            flag.value_name(name).allow_negative_numbers(true).value_parser(parse)
        }
        OptionKind::Rate => flag.value_name("RATE").allow_hyphen_values(true).value_parser(parse),
        OptionKind::Word(words) => flag
            .value_name("WHICH")
            .value_parser(PossibleValuesParser::new(words).try_map(move |word| parse(&word))),
        _ => flag.value_name("N").value_parser(parse),
    }
}

impl Args for Specification {
    fn augment_args(command: Command) -> Command {
        let fix = Arg::new("fix")
            .long("fix")
            .help("Hold a parameter at a value; may be repeated")
            .value_name("NAME=VALUE")
            .value_delimiter(',')
            .action(ArgAction::Append)
            .value_parser(values::fixed);
        let flags = CATALOGUE.options().into_iter().map(flag).chain([fix]);
        let command = command.group(ArgGroup::new(GROUP).multiple(true));
        command.args(flags.map(|flag| flag.group(GROUP).help_heading("Model")))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Specification {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut settings = Settings::new();
        for name in CATALOGUE.options().iter().map(ModelOption::name) {
            if let Some(value) = matches.get_one::<OptionValue>(name) {
                settings = settings.set(name, value.clone());
            }
        }
        let fixed = matches.get_many::<Fixed>("fix").into_iter().flatten();
        Ok(Self(fixed.fold(settings, |all, fixed| all.fix(&fixed.name, fixed.value))))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}
