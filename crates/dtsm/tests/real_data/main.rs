//! The papers' tables on real data. These tests are ignored unless asked for, and find their
//! files under the folder that `DTSM_DATA` names.
#![cfg(feature = "files")]

mod annuity;
mod curves;
mod files;
mod forecasts;
mod immunization;
mod krippner;
mod lrsq;
mod nelson_siegel;
mod noise;
mod outliers;
mod own_models;
mod peaks;
mod pensions;
mod premia;
mod prices;
mod study;
mod surveys;
mod wu_xia;

use std::path::PathBuf;

use dtsm::data::{QuoteKind, Reader};
use dtsm::prelude::*;

fn file(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("DTSM_DATA").expect("DTSM_DATA names the folder of data"))
        .join(name)
}

fn date(text: &str) -> Date {
    text.parse().unwrap()
}

/// The daily sample of Borup, Christensen and Hansen (2023), who take its quotes as zero yields.
fn h15() -> Panel {
    let quotes = Reader::new()
        .quote_kind(QuoteKind::Zero)
        .quotes(&[file("h15/FRB_H15.csv").into()])
        .unwrap();
    let panel =
        quotes.as_zero_yields().unwrap().between(date("1983-01-01")..=date("2019-12-31")).unwrap();
    panel.select(&[0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0]).unwrap()
}

fn gsw() -> Panel {
    dtsm::read_yields(file("gsw/gsw-zero-yields.csv")).unwrap()
}

#[track_caller]
fn assert_near(what: &str, found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{what}: {found}, against {expected} ± {tolerance}"
    );
}
