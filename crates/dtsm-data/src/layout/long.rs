//! A table with a row for each date and maturity.

use std::collections::HashMap;

use dtsm_core::{Date, Result, check, limits};

use super::header::MATURITY;
use super::labelled::{Entries, List};
use super::list::{self, Names};
use super::wide::Dated;
use super::{Series, Table, check_widths, is_number};
use crate::Reader;
use crate::cell::{date, maturity, number};

/// The days by which weekends and holidays move the end of a whole number of months.
const ROLLED_DAYS: f64 = 5.0;
/// What a count of business days adds to that, for each year.
const DRIFT_DAYS: f64 = 2.0;

/// The column that gives each row's maturity.
#[derive(Clone, Copy)]
pub(crate) enum Maturities {
    Terms(usize),
    /// Terms, and the names of series that have none.
    AmongOthers(usize),
    EndDates(usize),
}

/// Where the maturities are, if the table is in long form.
pub(crate) fn maturity_column(Dated { grid, rows, key }: &Dated) -> Option<Maturities> {
    let names = Names::above(grid, rows[0]);
    // Under several headers that name maturities, a "tau" is something else.
    let sample = || rows.iter().take(50);
    let is_text = |column: usize| {
        sample().all(|&row| {
            let cell = grid.cell(row, column);
            !is_number(cell) && !number::is_missing(cell) && date::parse(cell).is_none()
        })
    };
    let is_headed = |own: usize| {
        maturity::named_in(names.words(own)).or(maturity::named_in(&names.label(own))).is_some()
    };
    let headed = (0..grid.columns()).filter(|&own| is_headed(own) && !is_text(own));
    if headed.take(2).count() > 1 {
        return None;
    }
    let labelled = |column: usize| {
        let is_label = |text: &str| {
            !is_number(text) && date::parse(text).is_none() && maturity::named_in(text).is_some()
        };
        sample().all(|&row| is_label(grid.cell(row, column)))
    };
    // A list of series may have others among its maturities, such as ratings.
    let partly_labelled = |column: usize| {
        let cells = || sample().map(|&row| grid.cell(row, column));
        let mut terms = cells().filter_map(|cell| maturity::parse_maturity(cell).ok());
        is_text(column) && terms.next().is_some_and(|first| terms.any(|other| other != first))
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
    let repeat = rows[1..].iter().find(|&&row| grid.cell(row, *key) == grid.cell(rows[0], *key));
    let headless =
        (!names.exist() && repeat.is_some() && grid.columns() == 3 && rows[0] == 0).then_some(1);
    // The yields of bonds, which have coupons, are no curve.
    let ends = |&column: &usize| {
        repeat.is_some_and(|&row| grid.cell(row, column) != grid.cell(rows[0], column))
            && sample()
                .all(|&row| date::parse(grid.cell(row, column)).is_some_and(|end| !end.numeric))
            && names.all("coupon*|kupon*|cpn|isin|cusip|price*").next().is_none()
            && (0..grid.columns()).all(|column| maturity::named_in(names.words(column)).is_none())
    };
    let mut others = (0..grid.columns().min(200)).filter(|column| column != key);
    names
        .all(MATURITY)
        .find(named)
        .filter(|_| grid.columns() > 2)
        .or_else(|| others.clone().find(|&column| labelled(column)))
        .map(Maturities::Terms)
        .or_else(|| others.clone().find(ends).map(Maturities::EndDates))
        .or_else(|| others.find(|&column| partly_labelled(column)).map(Maturities::AmongOthers))
        .or(headless.map(Maturities::Terms))
}

pub(crate) fn read(data: &Dated, given: Maturities, reader: &Reader) -> Result<Table> {
    let Dated { grid, rows, key } = data;
    let names = Names::above(grid, rows[0]);
    check_widths(grid, rows, names.width().unwrap_or(grid.width(rows[0])))?;
    let (rows, others) = &match given {
        Maturities::AmongOthers(column) => without_other_series(data, column),
        _ => (rows.clone(), Vec::new()),
    };
    let calendar = date::Calendar::new(reader.date_order);
    let dates = calendar.column(grid, rows, *key)?;
    let (maturity_column, maturities) = match given {
        Maturities::Terms(column) | Maturities::AmongOthers(column) => {
            (column, list::maturities(grid, rows, column, names.words(column), true)?)
        }
        Maturities::EndDates(column) => {
            let ends = calendar.column(grid, rows, column)?;
            if let Some(index) = (0..rows.len()).find(|&index| ends[index] < dates[index]) {
                return Err(grid.error(rows[index], column, "is before the date of the quote"));
            }
            (column, terms(&dates, &ends))
        }
    };
    let list = List {
        grid,
        rows,
        top: data.rows[0],
        maturities: &maturities,
        dates: &dates,
        maturity_column,
        key: *key,
        taken: &[*key],
    };
    let mut entries = list.read(reader.wanted(), reader.given)?;
    entries.ignored.extend_from_slice(others);
    tabulated(entries, &maturities, |index| dates[index])
}

/// The rows that have a maturity in a column, and the names of the series in the rest. A label
/// that begins with a digit is kept, so that a misprint is reported, unless it numbers a second
/// series at its maturity, as 10J1 does.
fn without_other_series(data: &Dated, column: usize) -> (Vec<usize>, Vec<String>) {
    let (mut known, mut others) = (HashMap::new(), Vec::new());
    let has_term = |row: &usize| {
        *known.entry(data.grid.cell(*row, column)).or_insert_with_key(|&cell| {
            let is_other = match cell.as_bytes() {
                [b'0'..=b'9', .., unit, b'1'..=b'9'] => unit.is_ascii_alphabetic(),
                _ => cell.starts_with(char::is_alphabetic) && maturity::named_in(cell).is_none(),
            };
            others.extend(is_other.then(|| cell.to_owned()));
            !is_other
        })
    };
    (data.rows.iter().copied().filter(has_term).collect(), others)
}

/// The years to each end date: whole months if it is near them, unless two would then coincide.
fn terms(dates: &[Date], ends: &[Date]) -> Vec<f64> {
    let days = || dates.iter().zip(ends).map(|(&date, end)| (date, end.days_since(date)));
    let nearest = |days: i64| {
        let years = days as f64 / 365.25;
        let months = (years * 12.0).round() / 12.0;
        let is_near =
            months > 0.0 && (years - months).abs() * 365.25 <= ROLLED_DAYS + DRIFT_DAYS * years;
        if is_near { months } else { days as f64 / 365.0 }
    };
    let mut seen = HashMap::new();
    let distinct = days()
        .all(|(date, days)| *seen.entry((date, nearest(days).to_bits())).or_insert(days) == days);
    days().map(|(_, days)| if distinct { nearest(days) } else { days as f64 / 365.0 }).collect()
}

/// A list's rates by date and maturity. A second value for both opens another row for that date,
/// which the join of all tables then compares with the first.
pub(crate) fn tabulated(
    list: Entries,
    maturities: &[f64],
    date: impl Fn(usize) -> Date,
) -> Result<Table> {
    let Entries { entries, clues, ignored, selected, lines } = list;
    let mut table = Table { clues, ignored, selected, lines, ..Table::default() };
    let (mut series, mut date_rows) = (HashMap::new(), HashMap::<_, Vec<usize>>::new());
    for entry in entries {
        let (maturity, date, reading) = (maturities[entry.index], date(entry.index), entry.reading);
        let index =
            *series.entry((maturity.to_bits(), reading.convention)).or_insert(table.series.len());
        if index == table.series.len() {
            check::at_most("maturities", index + 1, limits::MATURITIES)?;
            table.series.push(Series { maturity, reading, values: Vec::new() });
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
        series[place] = Some(entry.value);
        check::at_most("cells", table.dates.len() * table.series.len(), crate::limits::CELLS)?;
    }
    Ok(table)
}
