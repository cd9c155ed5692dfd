//! Maximum likelihood for any [`Objective`].
//!
//! 1. [`Coordinates`] drop the fixed parameters and put the rest in a box.
//! 2. The likeliest starts are climbed in turn, each until it ends or cannot beat a known peak.
//! 3. Peaks differ mostly in which maturities they fit closely, so the best is climbed again with
//!    its noise moved or levelled, and from other anchors.
//! 4. If the climbs ended in several places, [`Restarts`] go on from drawn starts.
//! 5. [`StandardErrors`] are taken at the highest, and a rival or a ridge is reported.

mod anchors;
mod climbs;
mod coordinates;
mod draws;
mod hops;
mod identification;
mod inference;
mod noise;
mod objective;
mod options;
mod peaks;
mod restarts;
mod terrain;

pub(crate) use climbs::Search;
pub(crate) use coordinates::Coordinates;
pub(crate) use draws::ModelObjective;
pub(crate) use identification::check_identified;
pub(crate) use noise::Noise;
pub(crate) use objective::{Objective, Pace};
pub use options::StandardErrors;
pub(crate) use options::{Options, search_options};
pub(crate) use peaks::{distinct, judge_peaks};
pub(crate) use restarts::Restarts;
