//! A filter that takes one date at a time.

mod filter;
mod news;
mod reading;
#[cfg(feature = "serde")]
mod saved;

pub use filter::LiveFilter;
pub use news::{LiveUpdate, News, Observable};
pub use reading::Reading;
