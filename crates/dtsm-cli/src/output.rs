use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, StdoutLock, Write};
use std::ops::ControlFlow;

use dtsm::{Error, ProgressCallback, Result};
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use crate::Global;

/// What a command has to say on standard output.
pub(crate) struct Output(pub(crate) String);

impl Global {
    /// The record as JSON, or the text, whichever was asked for.
    pub(crate) fn output<T: Display>(
        &self,
        record: &impl Serialize,
        text: impl FnOnce() -> T,
    ) -> Result<Output> {
        Ok(Output(match self.json {
            true => serde_json::to_string(record).map_err(Error::external)?,
            false => text().to_string(),
        }))
    }
}

impl Output {
    /// Writes a long result as it is made, which leaves nothing to print.
    pub(crate) fn streamed(
        write: impl FnOnce(&mut BufWriter<StdoutLock>) -> io::Result<()>,
    ) -> Result<Self> {
        let mut out = BufWriter::new(io::stdout().lock());
        match write(&mut out).and_then(|()| out.flush()) {
            // A reader such as `head` has seen all that it wants.
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Error::external(error).context("standard output"))
            }
            _ => Ok(Self(String::new())),
        }
    }

    pub(crate) fn print(&self) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        Self::streamed(|out| writeln!(out, "{}", printable(self.0.trim_end()))).map(drop)
    }
}

/// A rate for a CSV file. Rounding drops the noise that scaling would show in the last digit.
pub(crate) fn in_percent(rate: f64) -> f64 {
    (rate * 1e14).round() / 1e12
}

/// Names come from users' files, and must not be able to command a terminal.
fn printable(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() && !matches!(letter, '\n' | '\t'), "\u{fffd}")
}

/// Writes a line to standard error, which may be closed.
pub(crate) fn note(line: impl Display) {
    let _ = writeln!(std::io::stderr().lock(), "{}", printable(&line.to_string()));
}

/// A table under a line that says so, if its data are simulated.
pub(crate) fn labelled(is_simulated: bool, table: impl Display) -> String {
    format!("{}{table}", if is_simulated { "SIMULATED sample, not market data\n" } else { "" })
}

pub(crate) fn warn(line: impl Display) {
    note(format_args!("warning: {line}"));
}

/// Runs a job under a progress bar, which shows only on a terminal.
pub(crate) fn with_progress<T>(unit: &str, job: impl FnOnce(ProgressCallback) -> T) -> T {
    let template = format!("{{wide_bar}} {{pos}}/{{len}} {unit}, {{eta}} left");
    let bar = ProgressBar::no_length().with_style(
        ProgressStyle::with_template(&template).unwrap_or(ProgressStyle::default_bar()),
    );
    let shown = bar.clone();
    let result = job(ProgressCallback::new(move |progress| {
        shown.set_length(progress.total as u64);
        shown.set_position(progress.done as u64);
        ControlFlow::Continue(())
    }));
    bar.finish_and_clear();
    result
}

/// Puts a fit's warnings on standard error, for output that does not show them.
pub(crate) fn warn_of(summary: &dtsm::estimate::Summary) {
    warn_of_all(summary.converged, &summary.warnings);
}

pub(crate) fn warn_of_all(converged: bool, warnings: &[impl Display]) {
    (!converged).then(|| warn("the search did not converge"));
    warnings.iter().for_each(warn);
}
