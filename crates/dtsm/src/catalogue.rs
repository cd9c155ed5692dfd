//! Models, shapes, dynamics and hedging strategies by name.
//!
//! An entry is all that a model needs in order to be fitted, saved, loaded, forecast, hedged with
//! and reported by its name. [`Catalogue::standard`] has ours, and yours go beside them.
//!
//! ```
//! use dtsm::catalogue::{Catalogue, ModelEntry, Settings};
//! use dtsm::models::ArbitrageFree;
//! use dtsm::prelude::*;
//!
//! let two_factors = || ArbitrageFree::of(Blocks::new().level().slope());
//! let entry = ModelEntry::new("mine", "A level and a slope", move |_| Ok(MaximumLikelihood::new(two_factors())));
//! let catalogue = Catalogue::standard().with_model(entry);
//!
//! let history = dtsm::simulated_sample()?.monthly();
//! for name in ["dns", "mine"] {
//!     let fit = catalogue.model(name, &Settings::new())?.fit(&history)?;
//!     println!("{name}: BIC {:.1}", fit.summary().bic());
//! }
//! # Ok::<(), dtsm::Error>(())
//! ```

mod entry;
mod estimator;
mod forecasts;
mod list;
mod model;
mod options;
mod regressions;
mod settings;
mod shadow;
mod shape;
mod standard;
mod strategy;

pub use entry::ModelEntry;
pub use estimator::{Ability, ModelEstimator};
pub use forecasts::{ForecastMethod, MethodFit};
pub use list::Catalogue;
pub use model::{Model, ModelFit};
pub use options::{ModelOption, OptionKind, OptionValue};
pub use settings::Settings;
pub use shape::{DynamicsEntry, ShapeEntry};
pub use strategy::{NamedStrategy, StrategyEntry};

pub(crate) use shape::DECAYS;
