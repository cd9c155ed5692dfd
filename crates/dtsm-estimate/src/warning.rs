//! What a reader should know before trusting a fit.

mod kind;
mod text;

pub use kind::FitWarning;
