//! A fit as it passes from one command to another.

use std::path::Path;

use dtsm::Result;
use dtsm::catalogue::ModelFit;
use dtsm::estimate::SavedModel;

use crate::names::CATALOGUE;

/// The word by which a saved file remembers that its yields were the built-in sample.
const SIMULATED: &str = "simulated";

/// An estimated model of the catalogue.
#[derive(Clone, Debug)]
pub struct NamedFit {
    /// The fit.
    pub fit: ModelFit,
    /// Whether its yields were the built-in sample.
    pub is_simulated: bool,
}

impl NamedFit {
    pub(crate) fn restored(saved: &SavedModel, path: &Path) -> Result<Self> {
        let fit = CATALOGUE.restore(saved).map_err(|error| error.context(path.display()))?;
        Ok(Self { fit, is_simulated: saved.has_option(SIMULATED) })
    }

    pub(crate) fn to_json(&self) -> Result<String> {
        let mark = self.is_simulated.then_some(SIMULATED);
        Ok(mark
            .into_iter()
            .fold(self.fit.saved()?, |saved, mark| saved.with_option(mark))
            .to_json())
    }
}
