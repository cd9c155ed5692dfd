//! The front end for which a command runs, and what the command has told it.

use std::cell::RefCell;
use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

use dtsm::{Panel, ProgressCallback, Result};

use crate::named_fit::NamedFit;

/// A terminal, or a notebook.
pub trait Host: Send + Sync {
    /// Hears how the input was read, and what was done.
    fn note(&self, line: &str);

    /// Hears of a doubt about the result.
    fn warn(&self, line: &str);

    /// Follows a long job. Unless its parts are counted in advance, their total means little.
    fn progress(&self, unit: &str, is_counted: bool) -> ProgressCallback;

    /// Hears that the job is over.
    fn progress_ended(&self) {}

    /// Writes a file, whole or not at all.
    ///
    /// # Errors
    /// If it cannot.
    fn write(&self, path: &Path, content: &str) -> Result<()>;

    /// What it holds under a file's name, in place of that file.
    fn given(&self, name: &Path) -> Option<Given> {
        let _ = name;
        None
    }

    /// Whether it takes a result in every form, and not only as it is printed.
    fn takes_values(&self) -> bool {
        false
    }
}

/// An input that is already in memory.
#[derive(Clone, Debug)]
pub enum Given {
    /// Zero yields.
    Yields {
        /// Their history.
        panel: Panel,
        /// Whether they are the built-in sample's.
        is_simulated: bool,
    },
    /// An estimated model.
    Fit(NamedFit),
    /// The text of any other table.
    Table(String),
}

struct Session {
    host: Arc<dyn Host>,
    /// The flags' values, and the notes so far, which a report repeats.
    settings: Vec<Setting>,
    notes: Vec<String>,
}

/// A flag, and its value as text.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub(crate) flag: String,
    pub(crate) value: String,
}

thread_local! {
    // Every reader of a file has something to say, so the host is not handed to each in turn. A
    // command speaks only from the thread on which it began.
    static SESSION: RefCell<Option<Session>> = const { RefCell::new(None) };
}

pub(crate) fn in_session<R>(
    host: Arc<dyn Host>,
    settings: Vec<Setting>,
    work: impl FnOnce() -> R,
) -> R {
    let outer = SESSION.replace(Some(Session { host, settings, notes: Vec::new() }));
    let result = work();
    SESSION.set(outer);
    result
}

pub(crate) fn host() -> Arc<dyn Host> {
    SESSION
        .with_borrow(|session| session.as_ref().expect("a command runs in a session").host.clone())
}

pub(crate) fn given(name: &Path) -> Option<Given> {
    SESSION.with_borrow(|session| session.as_ref()?.host.given(name))
}

pub(crate) fn settings_and_notes() -> (Vec<Setting>, Vec<String>) {
    SESSION
        .with_borrow(|session| {
            session.as_ref().map(|own| (own.settings.clone(), own.notes.clone()))
        })
        .unwrap_or_default()
}

pub(crate) fn note(line: impl Display) {
    let line = line.to_string();
    host().note(&line);
    SESSION.with_borrow_mut(|session| session.as_mut().map(|session| session.notes.push(line)));
}

pub(crate) fn warn(line: impl Display) {
    host().warn(&line.to_string());
}

/// Runs a job whose parts are counted in advance.
pub(crate) fn with_progress<T>(unit: &str, job: impl FnOnce(ProgressCallback) -> T) -> T {
    followed(unit, true, job)
}

/// Runs a search, whose length is not known.
pub(crate) fn searching<T>(job: impl FnOnce(ProgressCallback) -> T) -> T {
    followed("steps of the search", false, job)
}

fn followed<T>(unit: &str, is_counted: bool, job: impl FnOnce(ProgressCallback) -> T) -> T {
    let result = job(host().progress(unit, is_counted));
    host().progress_ended();
    result
}

/// Passes on a fit's warnings, for output that does not show them.
pub(crate) fn warn_of(summary: &dtsm::estimate::Summary) {
    warn_of_all(summary.converged, &summary.warnings);
}

pub(crate) fn warn_of_all(converged: bool, warnings: &[impl Display]) {
    (!converged).then(|| warn("the search did not converge"));
    warnings.iter().for_each(warn);
}
