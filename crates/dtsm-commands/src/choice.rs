//! `MODEL|--load FILE`.

use std::path::{Path, PathBuf};

use dtsm::Result;
use dtsm::catalogue::{Ability, Settings};

use crate::failure::Failure;
use crate::input::Input;
use crate::names::{self, CATALOGUE};

/// Where a command's model comes from.
pub(crate) enum Choice {
    Named(String),
    Saved(PathBuf),
}

impl Choice {
    /// Only now is it known whether the first word names a model or a file of the input. A model
    /// that lacks the ability is wrong usage.
    pub(crate) fn new(
        first_word: Option<PathBuf>,
        load: Option<&Path>,
        ability: Ability,
        input: &mut Input,
    ) -> Result<Self, Failure> {
        Self::checked(first_word, load, input, |name| {
            CATALOGUE.model(name, &Settings::new())?.able_to(ability).map(drop)
        })
    }

    /// The same, with a check of its own for the name.
    pub(crate) fn checked(
        first_word: Option<PathBuf>,
        load: Option<&Path>,
        input: &mut Input,
        check: impl Fn(&str) -> Result<()>,
    ) -> Result<Self, Failure> {
        let name = first_word.clone().unwrap_or_default().to_string_lossy().into_owned();
        if let Some(path) = load {
            if !Path::new(&name).exists() && (names::model(&name).is_ok() || check(&name).is_ok()) {
                return Err(Failure::usage(
                    "--load takes the model from its file, so leave out its name",
                ));
            }
            input.files.splice(..0, first_word);
            return Ok(Self::Saved(path.to_owned()));
        }
        check(&name).map_err(Failure::usage)?;
        Ok(Self::Named(name))
    }
}
