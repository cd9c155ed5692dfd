use dtsm_core::{Error, Result, check};

use super::{Reader, several_sheets};
use crate::cell::date;
use crate::grid::Grid;
use crate::layout::kind::{self, Content};
use crate::layout::wide::{self, Dated};
use crate::layout::{Table, long, units};
use crate::{QuoteKind, Quotes, Source, Units, layout};

impl Reader {
    /// Reads histories of rates, and joins them on date.
    ///
    /// # Errors
    /// If a file cannot be read, has no dates or maturities, has an unreadable cell, is
    /// ambiguous, or is beyond the [limits](crate::limits). The message names the file and place.
    pub fn quotes(&self, sources: &[Source]) -> Result<Quotes> {
        check::at_least("files", sources.len(), 1)?;
        let (mut tables, mut notes, mut detected) = (Vec::new(), Vec::new(), Vec::new());
        for source in sources {
            let in_file = |error: Error| error.context(source.name().display());
            let candidates =
                self.tables(source, |grid| self.table(grid, source)).map_err(in_file)?;
            let (sheet, table) = self.choose_sheet(candidates).map_err(in_file)?;
            detected.push(
                self.units
                    .map_or_else(|| detect_units(&table, sheet.is_some()).map_err(in_file), Ok),
            );
            notes.extend(sheet.map(|sheet| format!("sheet {sheet:?}")));
            tables.push(table);
        }
        // A series near zero, which could be either, goes with its fellows if they are in percent.
        let all_percent = detected.iter().flatten().all(|&units| units == Units::Percent)
            && detected.iter().any(Result::is_ok);
        for (table, units) in tables.iter_mut().zip(detected) {
            let units =
                units.or_else(|error| if all_percent { Ok(Units::Percent) } else { Err(error) })?;
            for series in &mut table.series {
                series.kind = self.kind.unwrap_or(series.kind);
                series
                    .values
                    .iter_mut()
                    .flatten()
                    .for_each(|value| *value = units.to_decimal(*value));
            }
            let note = format!("in {units}");
            if !notes.contains(&note) {
                notes.insert(0, note);
            }
        }
        let ignored: Vec<&String> = tables.iter().flat_map(|table| &table.ignored).collect();
        if let [first, rest @ ..] = &ignored[..] {
            let more = if rest.is_empty() {
                String::new()
            } else {
                format!(" and {} more columns", rest.len())
            };
            notes.push(format!(
                "leaving out {:?}{more}",
                first.chars().take(40).collect::<String>()
            ));
        }
        let names =
            sources.iter().map(|source| source.name().display().to_string()).collect::<Vec<_>>();
        let mut quotes = Quotes::join(&tables, self.duplicates)
            .map_err(|error| error.context(names.join(", ")))?;
        quotes.notes = notes;
        quotes.lines = tables.into_iter().map(|table| table.lines).collect();
        Ok(quotes)
    }

    fn table(&self, grid: &mut Grid, source: &Source) -> Result<Table> {
        let key = layout::find_dates(grid)
            .ok_or_else(|| Error::invalid_input("no column holds dates"))?;
        let rows = layout::data_rows(grid, key, "a date", |cell| date::parse(cell).is_some())?;
        let data = Dated { grid, rows, key };
        match long::maturity_column(&data).filter(|_| self.columns.is_none()) {
            Some(column) => long::read(&data, column, self),
            None => wide::read(&data, source.name(), self),
        }
    }

    /// Of a workbook's tables, the one of the kind wanted that reaches furthest.
    fn choose_sheet(
        &self,
        mut tables: Vec<(Option<String>, Table)>,
    ) -> Result<(Option<String>, Table)> {
        let content =
            |(sheet, _): &(Option<String>, Table)| kind::stated(sheet.as_deref().unwrap_or(""));
        let mut kept =
            kind::choose(&tables.iter().map(content).collect::<Vec<_>>(), self.kind).into_iter();
        tables.retain(|_| kept.next().unwrap_or(true));
        if tables.iter().all(|table| content(table) == Some(Content::Yields(QuoteKind::Zero))) {
            let reach = |table: &Table| {
                table.series.iter().map(|series| series.maturity).fold(0.0, f64::max)
            };
            let furthest = tables.iter().map(|table| reach(&table.1)).fold(0.0, f64::max);
            tables.retain(|table| reach(&table.1) == furthest);
        }
        match &tables[..] {
            [only] if content(only) == Some(Content::Other) && self.kind.is_none() => {
                Err(layout::not_yields(only.0.as_deref().unwrap_or("")))
            }
            [_] => Ok(tables.remove(0)),
            _ => Err(several_sheets(&tables)),
        }
    }
}

fn detect_units(table: &Table, typed: bool) -> Result<Units> {
    let values = table.series.iter().flat_map(|series| series.values.iter().flatten().copied());
    let longest = table.series.iter().max_by(|a, b| a.maturity.total_cmp(&b.maturity));
    let pairs = longest.into_iter().flat_map(|series| series.values.windows(2).take(500));
    let steps = pairs.filter_map(|pair| Some((pair[0]? - pair[1]?).abs())).collect();
    units::detect(values, steps, table.marks, &table.context, typed)
}
