//! The commands of dtsm: from flags, through the library, to a record. The command line and the
//! Python package both run them, and so give the same numbers.
//!
//! This crate serves those two alone, and its API may change in any release.

mod advice;
mod choice;
mod commands;
mod destination;
mod estimation;
mod failure;
mod global;
mod host;
mod input;
mod invocation;
mod loaded;
mod named_fit;
mod names;
mod output;
mod scenarios;
mod specification;
mod surveys;
mod values;

pub use failure::Failure;
pub use host::{Given, Host};
pub use invocation::{Invocation, load, save};
pub use named_fit::NamedFit;
pub use output::{Output, Page, Value, printable};
