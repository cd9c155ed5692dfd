pub(crate) mod bonds;
pub(crate) mod cash_flows;
pub(crate) mod market;
mod notes;
mod panels;
pub(crate) mod points;
mod sheets;
pub(crate) mod surveys;

use dtsm_core::{Compounding, Error, Result, Setting};

use crate::cell::maturity::parse_maturity;
use crate::grid::Grid;
use crate::layout::curves::Wanted;
use crate::reading::Given;
use crate::{DateOrder, DecimalMark, Duplicates, QuoteKind, Source, Units};

/// Reads files, detecting whatever its options do not settle.
///
/// An error that an option would settle names it by its [`Setting`].
///
/// ```
/// use dtsm_data::{Reader, Source, Units};
///
/// let file = Source::bytes("yields.csv", "2024-01-31,471,391\n");
/// let quotes = Reader::new().columns([1.0, 10.0]).units(Units::BasisPoints).quotes(&[file])?;
/// assert_eq!(quotes.get(0, 1), Some(0.0391));
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reader {
    pub(crate) units: Option<Units>,
    pub(crate) given: Given,
    pub(crate) columns: Option<Vec<Option<f64>>>,
    pub(crate) date_order: Option<DateOrder>,
    decimal_mark: Option<DecimalMark>,
    pub(crate) duplicates: Duplicates,
    curve_maturities: Option<Vec<f64>>,
    sheet: Option<String>,
    pub(crate) selection: Option<String>,
}

impl Reader {
    /// A reader that detects everything.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the units of rates.
    #[must_use]
    pub fn units(self, units: Units) -> Self {
        Self { units: Some(units), ..self }
    }

    /// Takes every rate to be of this kind. [`QuoteKind::Zero`] takes the numbers as they stand,
    /// unless a [compounding](Self::compounding) is set too. Par yields keep the coupons a year
    /// that the file names.
    #[must_use]
    pub fn quote_kind(self, kind: QuoteKind) -> Self {
        Self { given: Given { kind: Some(kind), ..self.given }, ..self }
    }

    /// Sets the compounding of zero yields. By default it is as the file says, or continuous.
    #[must_use]
    pub fn compounding(self, compounding: Compounding) -> Self {
        Self { given: Given { compounding: Some(compounding), ..self.given }, ..self }
    }

    /// Sets the coupons a year of par yields, from 1 to 12, and so takes rates that nothing
    /// describes for par yields. By default they are as the file says, or 2.
    #[must_use]
    pub fn par_frequency(self, coupons: u32) -> Self {
        Self { given: Given { par_frequency: Some(coupons), ..self.given }, ..self }
    }

    /// Gives the maturity of each column of numbers, in place of the header's; `None` skips a
    /// column.
    #[must_use]
    pub fn columns(self, maturities: impl IntoIterator<Item = impl Into<Option<f64>>>) -> Self {
        Self { columns: Some(maturities.into_iter().map(Into::into).collect()), ..self }
    }

    /// Sets the maturities at which a history of Nelson-Siegel or Svensson parameters is turned
    /// into yields. By default they are 3 and 6 months, and each year to 30.
    #[must_use]
    pub fn curve_maturities(self, maturities: &[f64]) -> Self {
        Self { curve_maturities: Some(maturities.to_vec()), ..self }
    }

    /// Sets the order of day and month.
    #[must_use]
    pub fn date_order(self, order: DateOrder) -> Self {
        Self { date_order: Some(order), ..self }
    }

    /// Sets the decimal mark of amounts. Rates never need it.
    #[must_use]
    pub fn decimal_mark(self, mark: DecimalMark) -> Self {
        Self { decimal_mark: Some(mark), ..self }
    }

    /// Sets what to do with two values for one date and maturity.
    #[must_use]
    pub fn duplicates(self, duplicates: Duplicates) -> Self {
        Self { duplicates, ..self }
    }

    /// Reads the sheet of this name from a workbook.
    #[must_use]
    pub fn sheet(self, name: impl Into<String>) -> Self {
        Self { sheet: Some(name.into()), ..self }
    }

    /// Where a file holds several curves, prices or columns of amounts, reads the columns or rows
    /// whose label contains this text.
    #[must_use]
    pub fn select(self, text: impl Into<String>) -> Self {
        Self { selection: Some(text.into()), ..self }
    }

    pub(crate) fn wanted(&self) -> Wanted<'_> {
        Wanted {
            selection: self.selection.as_deref(),
            kind: self.given.kind.or(self.given.par_frequency.map(|_| QuoteKind::Par)),
            duplicates: self.duplicates != Duplicates::Refuse && self.selection.is_none(),
        }
    }

    /// What `read` makes of each table in a file that it can read, with the name of its sheet.
    /// If it can read none, the error is that of the largest.
    fn tables<T>(
        &self,
        source: &Source,
        read: impl Fn(&mut Grid) -> Result<T>,
    ) -> Result<Vec<(Option<String>, T)>> {
        let mut grids = source.grids()?;
        let names: Vec<String> = grids.iter().filter_map(|grid| grid.sheet.clone()).collect();
        if let (Some(wanted), false) = (&self.sheet, names.is_empty()) {
            grids.retain(|grid| {
                grid.sheet
                    .as_ref()
                    .is_some_and(|name| name.trim().eq_ignore_ascii_case(wanted.trim()))
            });
            if grids.is_empty() {
                return Err(Error::invalid_input(format!(
                    "there is no sheet {wanted:?}, only {names:?}"
                )));
            }
        }
        // A sheet that cannot be read may be the one that is meant.
        if let Some(fault) = grids.iter().find_map(|grid| grid.fault.clone()) {
            return Err(if grids.len() > 1 { fault.settled_by(Setting::Sheet) } else { fault });
        }
        let (mut tables, mut failure) =
            (Vec::new(), (0, Error::insufficient_data("the file is empty")));
        for mut grid in grids.into_iter().filter(|grid| grid.rows() > 0) {
            let size = (0..grid.rows().min(200))
                .flat_map(|row| grid.row(row))
                .filter(|cell| crate::layout::is_number(cell))
                .count()
                + 1;
            match read(&mut grid) {
                Ok(table) => tables.push((grid.sheet, table)),
                // An unreadable cell must not make another sheet the answer.
                Err(error) if is_fault_in_data(&error, &grid, size) => {
                    return Err(error);
                }
                Err(error) if size > failure.0 => failure = (size, error),
                Err(_) => {}
            }
        }
        if tables.is_empty() { Err(failure.1) } else { Ok(tables) }
    }

    /// What `read` makes of the one table in a file that it can read.
    fn only_table<T>(&self, source: &Source, read: impl Fn(&mut Grid) -> Result<T>) -> Result<T> {
        let table = self.tables(source, read).and_then(|mut tables| match tables.len() {
            1 => Ok(tables.remove(0).1),
            _ => Err(several_sheets(&tables)),
        });
        table.map_err(|error| error.context(source.name().display()))
    }
}

/// Whether an error is about a cell of a sheet that holds data, rather than notes, going by how
/// many `numbers` it has.
fn is_fault_in_data(error: &Error, grid: &Grid, numbers: usize) -> bool {
    const MOST_IN_NOTES: usize = 10;
    let is_term = |cell: &str| !crate::layout::is_number(cell) && parse_maturity(cell).is_ok();
    let message = error.to_string();
    message.starts_with("sheet")
        && (numbers > MOST_IN_NOTES
            || message.ends_with("is not a number")
            || grid.sample_rows().any(|row| grid.row(row).any(is_term)))
}

fn several_sheets<T>(tables: &[(Option<String>, T)]) -> Error {
    let names: Vec<&String> = tables.iter().filter_map(|table| table.0.as_ref()).collect();
    crate::ambiguous(format!("the sheets {names:?} could all be meant")).settled_by(Setting::Sheet)
}
