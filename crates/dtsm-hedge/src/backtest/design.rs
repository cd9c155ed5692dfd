//! A backtest in words.

use dtsm_core::{Panel, counted, maturity_label};

/// A list longer than this is given by its ends.
const MOST_LISTED: usize = 12;

/// What a backtest hedged with what, in words for a reader.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct BacktestDesign {
    /// What was hedged.
    pub target: String,
    /// What it was hedged with.
    pub instruments: String,
    /// The yields that a strategy saw.
    pub window: String,
}

pub(super) fn listed(items: impl IntoIterator<Item = String>) -> String {
    match &items.into_iter().collect::<Vec<_>>()[..] {
        all @ [first, second, .., last] if all.len() > MOST_LISTED => {
            format!("{first}, {second} and so on to {last}, {} in all", all.len())
        }
        all => all.join(", "),
    }
}

pub(super) fn maturities(years: &[f64]) -> String {
    listed(years.iter().copied().map(maturity_label))
}

pub(super) fn yields_of(sample: &Panel) -> String {
    let count = counted(sample.maturities().len(), "maturity", "maturities");
    format!("{} yields at {count}", sample.frequency())
}
