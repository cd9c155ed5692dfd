//! Histories of Nelson-Siegel and Svensson parameters, which stand for histories of curves.

mod columns;
mod curves;
mod name;

use std::path::Path;

use dtsm_core::Result;

use super::kind::{self, Label, Title};
use super::units::{self, Clues, Marks};
use super::wide::Dated;
use super::{Series, Table};
use crate::Reader;
use crate::reading::Reading;
use columns::Column;
use curves::Curves;

/// The parameters of one table, and what it says of the yields that they give.
pub(crate) struct Parameters {
    columns: Vec<Column>,
    reading: Reading,
    clues: Clues,
}

impl Parameters {
    /// `None` if the table holds yields.
    pub(crate) fn read(data: &Dated, file: &Path, reader: &Reader) -> Result<Option<Self>> {
        let (Dated { grid, rows, key }, mut marks) = (data, Marks::default());
        let columns = columns::columns(grid, rows, *key, file, reader.date_order, &mut marks)?;
        if columns.is_empty() {
            return Ok(None);
        }
        let title = Title::new(&super::context(grid, rows), None, std::iter::empty());
        let series = [(1.0, &Label::new(&["zero"]))];
        let mut clues = units::clues(&series, &title);
        clues.marks = marks;
        Ok(Some(Self { columns, reading: kind::weigh(&series, &title, reader.given)?[0], clues }))
    }
}

/// The curves of one or several tables of parameters.
pub(crate) struct History {
    curves: Curves,
    reading: Reading,
    clues: Clues,
}

impl History {
    /// `None` if there is no table.
    pub(crate) fn join(mut tables: Vec<Parameters>, reader: &Reader) -> Result<Option<Self>> {
        // The units are the coefficients', not the time constants'.
        tables.sort_by_key(|table| table.columns.iter().map(|column| column.name).min());
        let Some((reading, clues)) = tables.first().map(|own| (own.reading, own.clues.clone()))
        else {
            return Ok(None);
        };
        let columns: Vec<Column> = tables.into_iter().flat_map(|table| table.columns).collect();
        let curves = Curves::join(&columns, reader.selection.as_deref(), reader.duplicates)?;
        Ok(Some(Self { curves, reading, clues }))
    }

    /// The yields at some maturities, in the units of the coefficients.
    pub(crate) fn table(&self, maturities: &[f64]) -> Table {
        let series = |&maturity: &f64| Series {
            maturity,
            reading: self.reading,
            values: self.curves.yields_at(maturity),
        };
        Table {
            dates: self.curves.dates(),
            series: maturities.iter().map(series).collect(),
            clues: self.clues.clone(),
            selected: self.curves.selected,
            ..Table::default()
        }
    }

    pub(crate) fn note(&self) -> String {
        self.curves.note()
    }
}
