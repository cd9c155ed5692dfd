//! `--extend`, and the date whose curve is extended.

use dtsm::hedge::{Extension, History};
use dtsm::{Error, Panel, Result};

use crate::values;

#[derive(Debug, clap::Args)]
pub(super) struct ExtensionFlags {
    /// How the curve goes on after its longest maturity [default: flat-yield]
    #[arg(long, value_name = "HOW")]
    extend: Option<Extend>,
    /// The limit of smith-wilson's forward rate, compounded annually: 0.033 or 3.3%
    #[arg(long, value_name = "RATE", allow_hyphen_values = true, value_parser = smith_wilson, requires = "extend", required_if_eq("extend", "smith-wilson"))]
    ultimate_forward: Option<Extension>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Extend {
    FlatYield,
    FlatForward,
    Model,
    SmithWilson,
}

fn smith_wilson(rate: &str) -> Result<Extension> {
    Extension::smith_wilson(match rate.trim().strip_suffix('%') {
        Some(percent) => values::number(percent)? / 100.0,
        None => values::number(rate)?,
    })
}

impl ExtensionFlags {
    pub(super) fn extension(&self) -> Result<Extension> {
        match (self.extend, self.ultimate_forward) {
            (None | Some(Extend::FlatYield), None) => Ok(Extension::FlatYield),
            (Some(Extend::FlatForward), None) => Ok(Extension::FlatForward),
            (Some(Extend::Model), None) => Ok(Extension::Model),
            (Some(Extend::SmithWilson), Some(extension)) => Ok(extension),
            _ => Err(Error::invalid_input("--ultimate-forward goes with --extend smith-wilson")),
        }
    }
}

/// The dates that have a whole curve, and a warning if the last is not one.
pub(super) fn whole_curves(panel: &Panel) -> (Panel, Option<String>) {
    let whole = History::whole_curves(panel).into_owned();
    let (given, used) = (panel.last_date(), whole.last_date());
    let warning = (used < given).then(|| {
        let longest = panel.last_curve().maturities().iter().copied().fold(0.0, f64::max);
        let longest = dtsm::maturity_label(longest);
        format!("{given} has no yield beyond {longest}, so this is the hedge of {used}, the last date with a whole curve")
    });
    (whole, warning)
}
