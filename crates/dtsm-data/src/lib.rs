//! Reads yields and cash flows from files as people have them, and returns them as quoted.
//!
//! It recognises forms, not publishers. Where a file has two readings it stops, with an error of
//! kind [`Ambiguous`](ErrorKind::Ambiguous) that names the option that settles it.
//!
//! ```
//! use dtsm_data::{Reader, Source};
//!
//! let file = Source::bytes("zinsen.csv", "Datum;1 Jahr;10 Jahre\n31.01.2024;3,25;2,17\n");
//! let quotes = Reader::new().quotes(&[file])?;
//! assert_eq!(quotes.maturities(), [1.0, 10.0]);
//! assert_eq!(quotes.get(0, 0), Some(0.0325));
//! # Ok::<(), dtsm_data::Error>(())
//! ```

mod cell;
mod grid;
mod layout;
pub mod limits;
mod lines;
mod quotes;
mod reader;
mod reading;
mod selection;
mod source;

pub use cell::date::DateOrder;
pub use cell::maturity::{parse_maturities, parse_maturity};
pub use cell::number::DecimalMark;
pub use dtsm_core::{
    CashFlows, Compounding, Convention, Curve, Date, Error, ErrorKind, Frequency, Panel, Payment,
    Result, Sampling, Setting, Step, TimeSteps, nalgebra,
};
pub use layout::units::Units;
pub use lines::{LineOmission, Lines};
pub use quotes::{Duplicates, Quotes};
pub use reader::Reader;
pub use reader::bonds::list::{BondList, BondOmission, BondReading, LeftOutBond};
pub use reader::bonds::row::{BondRow, Price, Redemption};
pub use reader::cash_flows::CashFlowList;
pub use reader::market::Market;
pub use reader::points::Points;
pub use reader::surveys::SurveyAnswers;
pub use reading::QuoteKind;
pub use source::Source;

fn ambiguous(message: impl Into<String>) -> dtsm_core::Error {
    dtsm_core::Error::new(dtsm_core::ErrorKind::Ambiguous, message)
}
