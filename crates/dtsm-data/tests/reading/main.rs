//! Files in every form that the reader knows.

mod bonds;
mod conventions;
mod lines;
mod lists;
mod maturities;
mod panels;
mod parameters;
mod properties;
mod publishers;
#[cfg(feature = "workbooks")]
mod sheets;
mod sources;

use dtsm_core::Result;
use dtsm_data::{Quotes, Reader, Source};

fn source(content: impl Into<Vec<u8>>) -> Source {
    Source::bytes("file.csv", content)
}

fn read(content: impl Into<Vec<u8>>) -> Result<Quotes> {
    Reader::new().quotes(&[source(content)])
}

/// Every cell, as `date maturity rate`.
fn cells(quotes: &Quotes) -> Vec<String> {
    let row = |t: usize| {
        (0..quotes.maturities().len()).filter_map(move |j| {
            Some(format!("{} {} {}", quotes.dates()[t], quotes.maturities()[j], quotes.get(t, j)?))
        })
    };
    (0..quotes.dates().len()).flat_map(row).collect()
}

#[track_caller]
fn assert_fails<T: std::fmt::Debug>(result: Result<T>, parts: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}
