use dtsm_core::{Convention, Error, ErrorKind, Result, Setting, check};

use super::sheets::{self, Sheet};
use super::{Reader, notes};
use crate::cell::date;
use crate::grid::Grid;
use crate::layout::named_date::named_date;
use crate::layout::parameters::{History, Parameters};
use crate::layout::wide::{self, Dated};
use crate::layout::{Series, Table, long, units};
use crate::reading::Basis;
use crate::{Quotes, Source, Units, layout};

/// Where every publisher has bonds, so that the size of a fitted curve's yields tells their units.
const FITTED_MATURITIES: [f64; 3] = [1.0, 3.0, 7.0];

fn usual_maturities() -> Vec<f64> {
    [0.25, 0.5].into_iter().chain((1..=30).map(f64::from)).collect()
}

/// What a file or one of its tables holds.
enum Contents {
    Rates(Sheet),
    Parameters(Vec<Parameters>),
}

impl Reader {
    /// Reads histories of rates, and joins them on date. A single curve takes its date from its
    /// file's name.
    ///
    /// # Errors
    /// If a file cannot be read, has no dates or maturities, has an unreadable cell, is
    /// ambiguous, or is beyond the [limits](crate::limits). The message names the file and place.
    pub fn quotes(&self, sources: &[Source]) -> Result<Quotes> {
        check::at_least("files", sources.len(), 1)?;
        let (mut tables, mut notes, mut detected) = (Vec::new(), Vec::new(), Vec::new());
        let names: Vec<_> = sources.iter().map(|own| own.name().display().to_string()).collect();
        let in_files = |error: Error| error.context(names.join(", "));
        let mut parameters = Vec::new();
        for source in sources {
            let in_file = |error: Error| error.context(source.name().display());
            let (sheet, mut table) = match self.contents(source, &mut notes).map_err(in_file)? {
                Contents::Rates(sheet) => sheet,
                Contents::Parameters(own) => {
                    parameters.extend(own);
                    continue;
                }
            };
            settle_factors(&mut table).map_err(in_file)?;
            detected.push(self.units_of(&table).map_err(in_file).transpose());
            notes.extend(sheet.map(|sheet| format!("sheet {sheet:?}")));
            tables.push(table);
        }
        if let Some(history) = History::join(parameters, self).map_err(in_files)? {
            let maturities = self.curve_maturities.clone().unwrap_or_else(usual_maturities);
            check::at_most("maturities", maturities.len(), dtsm_core::limits::MATURITIES)?;
            maturities.iter().try_for_each(|&years| check::years("a maturity", years))?;
            detected.push(
                self.units_of(&history.table(&FITTED_MATURITIES)).map_err(in_files).transpose(),
            );
            notes.push(history.note());
            tables.push(history.table(&maturities));
        }
        // A series near zero, which could be either, goes with its fellows if they are in percent.
        let known = || detected.iter().flatten().flatten();
        let all_percent = known().all(|&units| units == Units::Percent) && known().count() > 0;
        for (table, units) in tables.iter_mut().zip(detected) {
            let Some(units) = units else { continue };
            let follows = |error: &Error| all_percent && error.setting() == Some(Setting::Units);
            let units = units
                .or_else(|error| if follows(&error) { Ok(Units::Percent) } else { Err(error) })?;
            convert(table.series.iter_mut().filter(|series| !is_factor(series)), units);
            notes.insert(0, format!("in {units}"));
        }
        notes.extend(notes::left_out(
            &tables.iter().flat_map(|table| &table.ignored).collect::<Vec<_>>(),
        ));
        notes.extend(notes::unselected(
            self.selection.as_deref(),
            tables.iter().all(|table| table.selected),
        ));
        let mut said = std::collections::HashSet::new();
        notes.retain(|note| said.insert(note.clone()));

        let mut quotes = Quotes::join(&tables, self.duplicates).map_err(in_files)?;
        self.given.check_used(&quotes.readings).map_err(in_files)?;
        quotes.notes = notes;
        quotes.lines = tables.into_iter().map(|table| table.lines).collect();
        Ok(quotes)
    }

    /// A file's rates if it has any, and otherwise its parameters.
    fn contents(&self, source: &Source, notes: &mut Vec<String>) -> Result<Contents> {
        let (mut sheets, mut parameters) = (Vec::new(), Vec::new());
        match self.tables(source, |grid| self.table(grid, source)) {
            Ok(tables) => tables.into_iter().for_each(|(name, table)| match table {
                Contents::Rates((_, table)) => sheets.push((name, table)),
                Contents::Parameters(own) => parameters.extend(own),
            }),
            Err(error) => return self.undated(source, error, notes).map(Contents::Rates),
        }
        if sheets.is_empty() {
            return Ok(Contents::Parameters(parameters));
        }
        sheets::choose(sheets, self.wanted()).map(Contents::Rates)
    }

    /// A file's single curve on the date in its name, or else the `error` of its history.
    fn undated(&self, source: &Source, error: Error, notes: &mut Vec<String>) -> Result<Sheet> {
        if !source.grids().is_ok_and(|mut grids| !grids.iter_mut().any(is_dated)) {
            return Err(error);
        }
        let date = named_date(source.name(), self.date_order)?;
        let curves = self.tables(source, |grid| {
            let curve = self.single_curve(grid)?;
            date.map(|date| long::tabulated(curve.rates, &curve.maturities, |_| date)).transpose()
        });
        let curves = match curves {
            Err(own) if date.is_none() && own.setting().is_none() => return Err(error),
            curves => curves?,
        };
        let dated = curves.into_iter().map(|(name, table)| Some((name, table?)));
        let sheets = dated.collect::<Option<Vec<_>>>().ok_or_else(|| {
            Error::invalid_input("no column holds dates, and the file's name has none, as curve-2024-01-31.csv would")
        })?;
        notes.push("dated by the file's name".to_owned());
        sheets::choose(sheets, self.wanted())
    }

    fn table(&self, grid: &mut Grid, source: &Source) -> Result<Contents> {
        let key = layout::find_dates(grid)
            .ok_or_else(|| Error::invalid_input("no column holds dates"))?;
        let rows = layout::data_rows(grid, key, "a date", |cell| date::parse(cell).is_some())?;
        let data = Dated { grid, rows, key };
        if self.columns.is_none()
            && let Some(parameters) = Parameters::read(&data, source.name(), self)?
        {
            return Ok(Contents::Parameters(vec![parameters]));
        }
        let table = match long::maturity_column(&data).filter(|_| self.columns.is_none()) {
            Some(column) => long::read(&data, column, self),
            None => wide::read(&data, source.name(), self),
        };
        Ok(Contents::Rates((None, table?)))
    }

    /// The units of a table's rates, unless it has only discount factors.
    fn units_of(&self, table: &Table) -> Result<Option<Units>> {
        let rates = || table.series.iter().filter(|series| !is_factor(series));
        let Some(longest) = rates().max_by(|a, b| a.maturity.total_cmp(&b.maturity)) else {
            return Ok(None);
        };
        if self.units.is_some() {
            return Ok(self.units);
        }
        if rates().all(|series| series.reading.basis == Basis::Assumed) {
            let row = longest.values.iter().position(Option::is_some).unwrap_or(0);
            let curve =
                rates().filter_map(|series| Some((series.maturity, (*series.values.get(row)?)?)));
            units::check_not_factors(curve.collect(), &table.clues)?;
        }
        let values = rates().flat_map(|series| series.values.iter().flatten().copied());
        let pairs = longest.values.windows(2).take(500);
        let steps = pairs.filter_map(|pair| Some((pair[0]? - pair[1]?).abs())).collect();
        units::detect(values, steps, &table.clues).map(Some)
    }
}

/// Whether a table is a history. A date in a title does not make one.
pub(super) fn is_dated(grid: &mut Grid) -> bool {
    layout::find_dates(grid).is_some_and(|key| {
        let rows = layout::data_rows(grid, key, "a date", |cell| date::parse(cell).is_some());
        rows.map_or_else(|error| error.kind() != ErrorKind::InsufficientData, |_| true)
    })
}

fn is_factor(series: &Series) -> bool {
    series.reading.convention == Convention::DiscountFactor
}

/// Puts discount factors on a face value of one. That for today says nothing of yields.
fn settle_factors(table: &mut Table) -> Result<()> {
    table.series.retain(|series| !is_factor(series) || series.maturity > 0.0);
    let factors = table.series.iter().filter(|series| is_factor(series));
    let units = units::of_factors(
        factors.flat_map(|series| series.values.iter().flatten().copied()),
        &table.clues,
    )?;
    convert(table.series.iter_mut().filter(|series| is_factor(series)), units);
    Ok(())
}

fn convert<'a>(series: impl Iterator<Item = &'a mut Series>, units: Units) {
    for value in series.flat_map(|series| series.values.iter_mut().flatten()) {
        *value = units.to_decimal(*value);
    }
}
