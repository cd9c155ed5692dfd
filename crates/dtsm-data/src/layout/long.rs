//! A table with a row for each date and maturity.

use std::collections::HashMap;

use dtsm_core::{Result, check, limits};

use super::header::MATURITY;
use super::kind::{self, Content};
use super::list::{self, Names, RATE};
use super::wide::Dated;
use super::{Series, Table, check_widths, is_number, rate};
use crate::Reader;
use crate::cell::{date, maturity};

/// The column of maturities, if the table is in long form.
pub(crate) fn maturity_column(Dated { grid, rows, key }: &Dated) -> Option<usize> {
    let names = Names::above(grid, rows[0]);
    let sample = || rows.iter().take(50);
    let labelled = |column: usize| {
        let is_label = |text: &str| {
            !is_number(text) && date::parse(text).is_none() && maturity::named_in(text).is_some()
        };
        sample().all(|&row| is_label(grid.cell(row, column)))
    };
    // "3-month constant maturity" heads a column of yields, not of maturities.
    let named = |&column: &usize| {
        let cells_fit = sample().all(|&row| {
            maturity::parse_maturity(grid.cell(row, column).trim_start_matches('-')).is_ok()
        });
        column != *key
            && cells_fit
            && maturity::named_in(names.words(column)).is_none()
            && names.words(column).len() < 40
    };
    let repeats = rows.len() > 1
        && rows[1..].iter().any(|&row| grid.cell(row, *key) == grid.cell(rows[0], *key));
    let headless = (!names.exist() && repeats && grid.columns() == 3 && rows[0] == 0).then_some(1);
    let others = (0..grid.columns().min(200)).filter(|column| column != key);
    names
        .all(MATURITY)
        .find(named)
        .filter(|_| grid.columns() > 2)
        .or_else(|| others.clone().find(|&column| labelled(column)))
        .or(headless)
}

pub(crate) fn read(
    Dated { grid, rows, key }: &Dated,
    column: usize,
    reader: &Reader,
) -> Result<Table> {
    let names = Names::above(grid, rows[0]);
    check_widths(grid, rows, names.width().unwrap_or(grid.width(rows[0])))?;
    let values =
        names.values(rows, RATE, &[*key, column], "the yields", reader.selection.as_deref())?;
    let maturities = list::maturities(grid, rows, column, names.words(column), true)?;
    let dates = date::Calendar::new(reader.date_order).column(grid, rows, *key)?;
    let mut table = Table { context: super::context(grid, rows), ..Table::default() };
    // The rows themselves may carry the unit and the kind.
    grid.row(rows[0])
        .filter(|cell| !is_number(cell))
        .for_each(|cell| table.context += &format!("{cell}\n"));
    let implied = kind::implied(&table.context, std::iter::empty());

    // A second value for a date and maturity opens another row for that date, which the join
    // of all tables then compares with the first.
    let (mut series, mut date_rows) = (HashMap::new(), HashMap::<_, Vec<usize>>::new());
    for ((&row, maturity), date) in rows.iter().zip(maturities).zip(dates) {
        let Some(value) = rate(grid, row, values, &mut table.marks)? else { continue };
        let index = *series.entry(maturity.to_bits()).or_insert(table.series.len());
        if index == table.series.len() {
            check::at_most("maturities", index + 1, limits::MATURITIES)?;
            let kind =
                match kind::stated(names.words(values)).or(kind::stated(grid.cell(row, column))) {
                    Some(Content::Yields(kind)) => kind,
                    Some(Content::Other) if reader.kind.is_none() => {
                        return Err(super::not_yields(names.words(values).trim()));
                    }
                    _ => implied,
                };
            table.series.push(Series { maturity, kind, values: Vec::new() });
        }
        let (places, series) =
            (date_rows.entry(date).or_default(), &mut table.series[index].values);
        let free =
            places.last().copied().filter(|&place| series.get(place).is_none_or(Option::is_none));
        let place = free.unwrap_or_else(|| {
            table.dates.push(date);
            places.push(table.dates.len() - 1);
            table.dates.len() - 1
        });
        series.resize(series.len().max(place + 1), None);
        series[place] = Some(value);
        check::at_most("cells", table.dates.len() * table.series.len(), crate::limits::CELLS)?;
    }
    table.lines = crate::Lines::of(grid, *key, rows, |at| is_number(grid.cell(rows[at], values)));
    Ok(table)
}
