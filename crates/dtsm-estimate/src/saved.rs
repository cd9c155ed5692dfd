//! Estimates in a file, from which an estimator rebuilds its fit without a search.

mod files;
mod format;
mod model;
mod restore;

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use dtsm_core::{Measurements, Result, check};

use crate::factor::FactorFit;
use crate::likelihood::Fit;
use crate::unscented::NonlinearFit;
use files::file_error;
pub use files::write_atomically;
use model::Kind;
pub use model::SavedModel;

/// The most bytes in a saved model.
const MOST_BYTES: usize = 1 << 30;

impl SavedModel {
    /// The content of its file.
    pub fn to_json(&self) -> String {
        format::write(self)
    }

    /// Reads the content of a file.
    ///
    /// # Errors
    /// If it is no saved model, is damaged, or is in the format of a newer version.
    pub fn from_json(text: &str) -> Result<Self> {
        format::read(text.trim_start_matches('\u{feff}').as_bytes())
    }

    /// Writes a file. If that fails, any old file of the name is left as it was.
    ///
    /// # Errors
    /// If the file cannot be written, or would be larger than 1 GiB.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let text = self.to_json();
        check::at_most("bytes", text.len(), MOST_BYTES)?;
        write_atomically(path.as_ref(), text.as_bytes())
    }

    /// Reads a file.
    ///
    /// # Errors
    /// If it cannot be read or is larger than 1 GiB; or as for [`from_json`](Self::from_json).
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let (path, mut content) = (path.as_ref(), Vec::new());
        let read = |file: std::fs::File| file.take(MOST_BYTES as u64 + 1).read_to_end(&mut content);
        let size =
            std::fs::File::open(path).and_then(read).map_err(|error| file_error(path, &error))?;
        check::at_most("bytes", size, MOST_BYTES)
            .and_then(|()| Self::from_json(&decode(&content)))
            .map_err(|error| error.context(path.display()))
    }
}

/// UTF-8, or the UTF-16 in which some Windows tools save a file again.
fn decode(content: &[u8]) -> Cow<'_, str> {
    let Some(units) = content.strip_prefix(b"\xff\xfe") else {
        return String::from_utf8_lossy(content);
    };
    String::from_utf16_lossy(
        &units.as_chunks().0.iter().copied().map(u16::from_le_bytes).collect::<Vec<_>>(),
    )
    .into()
}

impl Fit {
    /// The fit as it is saved, under a name for its model. A fit that was
    /// [updated](Self::updated) is saved as it was estimated.
    pub fn saved(&self, model: &str) -> SavedModel {
        let kind = Kind::Filtered { time_steps: self.time_steps, is_diffuse: self.is_diffuse };
        SavedModel::new(model, kind, self.summary(), Measurements::of_yields(self.sample.clone()))
    }
}

impl FactorFit {
    /// The fit as it is saved, under a name for its model.
    pub fn saved(&self, model: &str) -> SavedModel {
        let kind =
            if self.data.are_changes { Kind::Changes(self.data.period) } else { Kind::Levels };
        let saved = SavedModel::new(
            model,
            kind,
            self.summary(),
            Measurements::of_yields(self.observed().clone()),
        );
        SavedModel { no_arbitrage: self.no_arbitrage, ..saved }
    }
}

impl NonlinearFit {
    /// The fit as it is saved, under a name for its model. A fit that was
    /// [updated](Self::updated) is saved as it was estimated.
    pub fn saved(&self, model: &str) -> SavedModel {
        SavedModel::new(model, Kind::Nonlinear, self.summary(), self.sample.clone())
    }
}
