//! `--load`.

mod agreement;

use std::path::Path;

use dtsm::catalogue::ModelFit;
use dtsm::estimate::SavedModel;
use dtsm::{Error, Panel, Result};

use crate::host::{Given, given, note, warn};
use crate::input::Input;
use crate::named_fit::NamedFit;

/// A weekly model is never more days than this behind daily yields.
const MOST_DAYS_BEHIND: i64 = 6;

/// A saved model, brought up to the date of the input.
pub(crate) struct Loaded {
    pub(crate) fit: ModelFit,
    /// The input, or with no file the model's own yields.
    pub(crate) panel: Panel,
    pub(crate) is_simulated: bool,
}

impl Loaded {
    pub(crate) fn new(path: &Path, input: &Input) -> Result<Self> {
        let (NamedFit { fit, is_simulated }, history) = match given(path) {
            Some(Given::Fit(named)) => {
                let history = (!named.fit.is_of_changes()).then(|| named.fit.observed().clone());
                (named, history)
            }
            _ => {
                let saved = SavedModel::load(path)?;
                (NamedFit::restored(&saved, path)?, saved.history().cloned())
            }
        };
        note(format_args!(
            "model: {}, estimated on {} dates",
            fit.name(),
            fit.summary().observations
        ));
        let panel = match &history {
            Some(history) if input.files.is_empty() => input.within(history)?,
            None if input.files.is_empty() && !is_simulated => {
                return Err(Error::invalid_input(
                    "a model of changes cannot forecast, and needs a file of yields to hedge",
                ));
            }
            _ => input.observed()?,
        };
        if let Some(saved) = &history {
            agreement::with_saved_yields(saved, &panel).into_iter().for_each(warn);
        }
        if history.as_ref().is_some_and(|history| history.last_date() > panel.last_date()) {
            warn(format_args!(
                "the model was estimated on later yields than those of {}",
                panel.last_date()
            ));
        }
        let Some(fit) = fit.updated(&input.sample(panel.clone()))? else {
            return Ok(Self { fit, panel, is_simulated });
        };
        if let Some(saved) = &history {
            agreement::with_model(&fit, saved.last_date())?.into_iter().for_each(warn);
        }
        let reached = fit.observed().last_date();
        if panel.last_date().days_since(reached) > MOST_DAYS_BEHIND {
            warn(format_args!(
                "the yields after {reached} reach no date of the model's, and are not filtered"
            ));
        }
        Ok(Self { fit, panel, is_simulated })
    }
}
