use dtsm_core::{Date, Result, Setting};

use super::{Token, tokens};
use crate::ambiguous;
use crate::grid::Grid;

/// The order of the day and the month in a date such as 03/04/2024.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// The third of April.
    DayFirst,
    /// The fourth of March.
    MonthFirst,
}

/// A date as far as its own cell can tell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Written {
    /// Below 100 if written with two digits.
    year: u32,
    month: u32,
    /// None for a whole month.
    day: Option<u32>,
    /// Whether the month and the day may be the other way round.
    swappable: bool,
    dotted: bool,
    /// Whether the cell is a plain number too.
    pub(crate) numeric: bool,
}

fn written(year: u32, month: u32, day: Option<u32>) -> Option<Written> {
    let plausible = year < 100 || (1700..=2300).contains(&year);
    let valid =
        plausible && (1..=12).contains(&month) && day.is_none_or(|day| (1..=31).contains(&day));
    valid.then_some(Written { year, month, day, swappable: false, dotted: false, numeric: false })
}

/// The beginnings of the months' names in English, German, French, Spanish, Italian,
/// Portuguese, Dutch and Swedish.
const MONTHS: [&str; 12] = [
    "jan|jän|ene|gen",
    "feb|fév|fev",
    "mar|mär|mrz|mrt|maa",
    "apr|avr|abr",
    "may|mai|mag|mei|maj",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aoû|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|déc|dic",
];

/// Words that may stand beside a date's fields and add nothing to them.
const FILLERS: &str = "mon|monday|tue|tues|tuesday|wed|wednesday|thu|thur|thurs|thursday|fri|friday|sat|saturday|sun|sunday|st|nd|rd|th|de|of|er|年|月|日";

/// The Japanese eras, each with the year before its first.
const ERAS: [(&str, u32); 4] =
    [("t|大正", 1911), ("s|昭和", 1925), ("h|平成", 1988), ("r|令和", 2018)];

pub(crate) fn parse(text: &str) -> Option<Written> {
    if let [_, _, _, _, b'-' | b'/', _, _, b'-' | b'/', _, _] = text.as_bytes()
        && let (Ok(year), Ok(month), Ok(day)) =
            (text[..4].parse(), text[5..7].parse(), text[8..].parse())
    {
        return written(year, month, Some(day));
    }
    if text.len() > 48 || !text.contains(|c: char| c.is_ascii_digit()) {
        return None;
    }
    if let Ok(number) = text.replacen(',', ".", 1).parse::<f64>() {
        return Some(Written { numeric: true, ..from_number(number)? });
    }
    from_fields(&without_time(text).to_lowercase().replace("元年", "1年"))
}

/// A spreadsheet's serial number, YYYYMM or YYYYMMDD.
fn from_number(number: f64) -> Option<Written> {
    let whole = number as u32;
    match whole {
        10_000..100_000 => {
            let date =
                Date::new(1899, 12, 30).and_then(|epoch| epoch.add_days(whole.into())).ok()?;
            written(date.year() as u32, date.month(), Some(date.day()))
        }
        _ if number.fract() != 0.0 => None,
        100_000..1_000_000 => written(whole / 100, whole % 100, None),
        10_000_000..100_000_000 => written(whole / 10_000, whole / 100 % 100, Some(whole % 100)),
        _ => None,
    }
}

fn without_time(text: &str) -> &str {
    match text.find(':') {
        Some(colon) => text[..colon]
            .trim_end_matches(|c: char| c.is_ascii_digit())
            .trim_end_matches([' ', 'T', ',']),
        None => text,
    }
}

fn from_fields(text: &str) -> Option<Written> {
    let is_one_of = |word: &str, list: &str| list.split('|').any(|known| known == word);
    let (mut numbers, mut named_month, mut era, mut period) = (Vec::new(), None, None, None);
    for (index, Token { text: word, is_number, .. }) in tokens(text, false).enumerate() {
        if is_number {
            numbers.push((word.parse::<u32>().ok()?, word.len()));
        } else if let (0, Some(&(_, base))) =
            (index, ERAS.iter().find(|era| is_one_of(word, era.0)))
        {
            era = Some(base);
        } else if word == "q" || word == "m" {
            period = Some(if word == "q" { 3 } else { 1 });
        } else if !is_one_of(word, FILLERS) {
            let month =
                MONTHS.iter().position(|stems| stems.split('|').any(|stem| word.starts_with(stem)));
            named_month = Some(month.filter(|_| named_month.is_none())? as u32 + 1);
        }
    }
    // "1,234,567" and "-1.5" are numbers; only a date in words has a comma.
    if named_month.is_none() && (text.contains([',', '%', '(', '\'']) || text.starts_with('-')) {
        return None;
    }
    match (named_month, era, period, &numbers[..]) {
        (None, Some(base), None, &[(year, ..=2), (month, _), (day, _)]) => {
            written(base + year, month, Some(day))
        }
        (None, Some(base), None, &[(year, ..=2), (month, _)]) => written(base + year, month, None),
        (None, None, Some(months), &[(year, 4), (count, ..=2)] | &[(count, ..=2), (year, 4)]) => {
            written(year, count * months, None)
        }
        (_, Some(_), _, _) | (_, _, Some(_), _) => None,
        (Some(month), .., &[(year, 4), (day, _)] | &[(day, _), (year, 2 | 4)]) => {
            written(year, month, Some(day))
        }
        (Some(month), .., &[(year, 2 | 4)]) => written(year, month, None),
        (
            None,
            ..,
            &[(year, 4), (month, ..=2), (day, ..=2)]
            | &[(year @ 32.., 2), (month, ..=2), (day, ..=2)],
        ) => written(year, month, Some(day)),
        (None, .., &[(year, 4), (month, ..=2)] | &[(month, ..=2), (year, 4)])
            if !text.contains(' ') =>
        {
            written(year, month, None)
        }
        (None, .., &[(first, ..=2), (second, ..=2), (year, 2 | 4)]) => {
            written(year, first.min(second), Some(first.max(second)))?;
            Some(Written {
                year,
                month: first,
                day: Some(second),
                swappable: true,
                dotted: text.contains('.'),
                numeric: false,
            })
        }
        _ => None,
    }
}

/// How the dates of a table are completed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Calendar {
    pub(crate) order: Option<DateOrder>,
    /// The first of the hundred years in which a year of two digits falls.
    pub(crate) century_from: u32,
}

impl Calendar {
    /// For dates of observation, where two digits mean 1950 to 2049.
    pub(crate) fn new(order: Option<DateOrder>) -> Self {
        Self { order, century_from: 1950 }
    }

    /// Decides the order of day and month from all the given cells.
    pub(crate) fn settle(
        mut self,
        grid: &Grid,
        cells: impl Iterator<Item = (usize, usize, Written)>,
    ) -> Result<Self> {
        let mut open = None;
        for (row, column, date) in cells.filter(|cell| cell.2.swappable) {
            match (date.month, date.day) {
                (13.., _) => self.order = self.order.or(Some(DateOrder::DayFirst)),
                (_, Some(13..)) => self.order = self.order.or(Some(DateOrder::MonthFirst)),
                (month, day) if Some(month) != day => {
                    open = open.or(Some((row, column, date.dotted)))
                }
                _ => {}
            }
        }
        match (self.order, open) {
            // Dates with dots put the day first wherever they are used.
            (None, Some((.., true))) => Ok(Self { order: Some(DateOrder::DayFirst), ..self }),
            (None, Some((row, column, _))) => {
                let problem = "may have the day or the month first, and so may every date";
                Err(ambiguous(grid.error(row, column, problem).to_string())
                    .settled_by(Setting::DateOrder))
            }
            _ => Ok(self),
        }
    }

    /// The date of a cell. A whole month is dated by its last day.
    pub(crate) fn date(
        self,
        grid: &Grid,
        row: usize,
        column: usize,
        written: Written,
    ) -> Result<Date> {
        let Written { year, mut month, day, .. } = written;
        let year = if year < 100 {
            self.century_from + (year + 100 - self.century_from % 100) % 100
        } else {
            year
        };
        let mut day_or_first = day.unwrap_or(1);
        if written.swappable && self.order == Some(DateOrder::DayFirst) {
            std::mem::swap(&mut month, &mut day_or_first);
        }
        let date = Date::new(year as i32, month, day_or_first).map_err(|_| {
            grid.error(
                row,
                column,
                if written.swappable {
                    "is not a date in the order of the others"
                } else {
                    "is not a date"
                },
            )
        })?;
        let is_serial = || grid.cell(row, column).parse().is_ok_and(|n: f64| n < 100_000.0);
        if grid.epoch_shift != 0 && written.numeric && is_serial() {
            return date.add_days(grid.epoch_shift.into());
        }
        Ok(if day.is_some() { date } else { date.end_of_month() })
    }

    /// The dates in some rows of a column.
    pub(crate) fn column(self, grid: &Grid, rows: &[usize], column: usize) -> Result<Vec<Date>> {
        let read = |&row: &usize| {
            let written = parse(grid.cell(row, column))
                .ok_or_else(|| grid.error(row, column, "is not a date"))?;
            Ok((row, column, written))
        };
        let cells = rows.iter().map(read).collect::<Result<Vec<_>>>()?;
        let calendar = self.settle(grid, cells.iter().copied())?;
        cells
            .into_iter()
            .map(|(row, column, written)| calendar.date(grid, row, column, written))
            .collect()
    }
}
