//! The flag that settles an error of the library, which itself names none.

use dtsm::{Error, ErrorKind, Setting};

/// An error's message, followed by how to settle it if a flag can.
pub(crate) fn advised(error: &Error) -> String {
    match advice(error) {
        Some(advice) => format!("{error}; {advice}"),
        None => error.to_string(),
    }
}

fn advice(error: &Error) -> Option<&'static str> {
    Some(match error.setting()? {
        Setting::Units => "give --units percent, decimal or bp",
        Setting::QuoteKind => "give --quotes zero, par, deposit, discount-rate or discount-factor",
        Setting::Columns if error.kind() == ErrorKind::Ambiguous => "give --columns",
        Setting::Columns => "give them with --columns, such as 3m,1y,10y",
        Setting::DateOrder => "give --date-order dmy or mdy",
        Setting::DecimalMark => "give --decimal-mark point or comma",
        Setting::Duplicates => "give --duplicates first or last",
        Setting::Sheet => "choose one with --sheet",
        Setting::Selection => "choose with --select",
        Setting::Compounding => "give --compounding continuous, annual, semiannual or simple",
        Setting::ParFrequency => "give --par-frequency",
        Setting::Settlement => "give --settlement",
        Setting::SettlementDays => "give --settlement-days",
        Setting::Objective => "--objective variance needs no more than you have",
        _ => return None,
    })
}
