//! A command's result, in the forms that its front end takes.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::sync::Arc;

use dtsm::record::SimulationRecord;
use dtsm::{Error, Panel, Result};
use serde::Serialize;

use crate::global::Global;
use crate::host::host;
use crate::named_fit::NamedFit;
use crate::scenarios;

/// A report, which is drawn when it is asked for.
#[derive(Clone)]
pub struct Page(pub(crate) Arc<dyn Fn() -> Result<String> + Send + Sync>);

impl Page {
    /// The page, as HTML.
    ///
    /// # Errors
    /// If a chart cannot be drawn.
    pub fn draw(&self) -> Result<String> {
        self.0()
    }
}

impl fmt::Debug for Page {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Page")
    }
}

/// A result that is better passed on as it is than as text.
#[derive(Clone, Debug)]
pub enum Value {
    /// Zero yields.
    Yields(Panel),
    /// An estimated model.
    Fit(NamedFit),
    /// Scenarios, which are drawn as they are read.
    Scenarios(Box<SimulationRecord>),
}

/// What a command gives. A host that [takes values](crate::Host::takes_values) has every form.
#[derive(Clone, Debug, Default)]
pub struct Output {
    /// The record, as JSON.
    pub json: Option<String>,
    /// Its table, as text.
    pub text: Option<String>,
    /// Its report.
    pub page: Option<Page>,
    /// The thing itself.
    pub value: Option<Value>,
    is_json: bool,
}

impl Global {
    /// The record as JSON, or the text, whichever was asked for.
    pub(crate) fn output<T: Display>(
        &self,
        record: &impl Serialize,
        text: impl FnOnce() -> T,
    ) -> Result<Output> {
        let is_both = host().takes_values();
        let json = (self.json || is_both).then(|| serde_json::to_string(record));
        Ok(Output {
            json: json.transpose().map_err(Error::external)?,
            text: (!self.json || is_both).then(|| text().to_string()),
            is_json: self.json,
            ..Output::default()
        })
    }

    /// A value that is written out only if it is printed.
    pub(crate) fn value(&self, value: Value) -> Output {
        Output { value: Some(value), is_json: self.json, ..Output::default() }
    }
}

impl Output {
    pub(crate) fn of_text(text: String) -> Self {
        Self { text: Some(text), ..Self::default() }
    }

    pub(crate) fn with_page(self, page: Page) -> Self {
        Self { page: Some(page), ..self }
    }

    pub(crate) fn with_value(self, value: Value) -> Self {
        Self { value: Some(value), ..self }
    }

    /// Prints the form that the flags asked for.
    ///
    /// # Errors
    /// If writing fails, or a scenario cannot be drawn.
    pub fn write_to(&self, out: &mut impl Write) -> io::Result<()> {
        match (&self.value, if self.is_json { &self.json } else { &self.text }) {
            (Some(Value::Scenarios(record)), _) if self.is_json => {
                serde_json::to_writer(&mut *out, record)?;
                writeln!(out)
            }
            (Some(Value::Scenarios(record)), _) => scenarios::write_csv(out, record),
            (_, Some(text)) if !text.is_empty() => writeln!(out, "{}", printable(text.trim_end())),
            _ => Ok(()),
        }
    }
}

/// Names come from users' files, and must not be able to command a terminal.
pub fn printable(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() && !matches!(letter, '\n' | '\t'), "\u{fffd}")
}

/// A table under a line that says so, if its data are simulated.
pub(crate) fn labelled(is_simulated: bool, table: impl Display) -> String {
    format!("{}{table}", if is_simulated { "SIMULATED sample, not market data\n" } else { "" })
}
