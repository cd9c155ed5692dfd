use std::fmt::Write;

use dtsm::record::PanelRecord;
use dtsm::{Panel, Result};
use dtsm_core::maturity_label;

use crate::global::Global;
use crate::host::host;
use crate::input::Input;
use crate::output::{Output, Value};
use crate::values::in_percent;

/// Show the input as read: zero yields, as CSV in percent
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  dtsm data FRB_H15.csv --from 2023-01-01 --every month")]
pub(crate) struct Arguments {
    #[command(flatten)]
    input: Input,
}

impl Arguments {
    pub(crate) fn run(self, global: &Global) -> Result<Output> {
        output(global, &self.input, &self.input.panel()?)
    }
}

pub(super) fn output(global: &Global, input: &Input, panel: &Panel) -> Result<Output> {
    if host().takes_values() {
        return Ok(global.value(Value::Yields(panel.clone())));
    }
    let mut record = PanelRecord::new(panel);
    record.simulated = input.is_simulated();
    global.output(&record, || csv(panel))
}

fn csv(panel: &Panel) -> String {
    let mut text = panel
        .maturities()
        .iter()
        .fold("date".to_owned(), |text, &maturity| text + "," + &maturity_label(maturity));
    for (row, date) in panel.dates().iter().enumerate() {
        let _ = write!(text, "\n{date}");
        for value in panel.row(row) {
            text.push(',');
            let _ = value.map(|value| write!(text, "{}", in_percent(value)));
        }
    }
    text
}
