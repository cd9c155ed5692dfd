use std::fmt;

use dtsm_core::{CashFlows, Date, Error, Result, Setting};

use super::Reader;
use crate::cell::{date, is_summary, maturity, mentions, number, words};
use crate::grid::Grid;
use crate::layout::header::MATURITY;
use crate::layout::list::{self, Names};
use crate::layout::{self, check_widths};
use crate::{DecimalMark, LineOmission, Lines, Source, ambiguous};

const TIME: &str =
    "date|dates|datum|fecha|data|time|year|years|month|months|t|when|due|日付|支払日";
const AMOUNT: &str = "amount*|cash*|cf|flow*|payment*|liabilit*|value|betrag|zahlung*|montant*|flux|importe|importo|bedrag|金額";

/// The words of a row that lumps together all later payments.
const LATER: &str = "thereafter|beyond|later|after|over|remaining|rest|danach|später|über|au delà";
/// A whole number in this range is a year of the calendar, since no maturity is so long.
const CALENDAR_YEARS: std::ops::RangeInclusive<i32> = 1900..=2300;
/// The share by which a total of rounded amounts may differ from their sum.
const ROUNDING: f64 = 1e-3;

/// The payments of a file, and how they were read. It prints as one line.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CashFlowList {
    /// The payments.
    pub cash_flows: CashFlows,
    /// The name of the column of amounts.
    pub column: String,
    /// Whether the file gave calendar years, which are dated by their last day.
    pub by_calendar_year: bool,
    /// What became of each line.
    pub lines: Lines,
}

impl fmt::Display for CashFlowList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let payments = self.cash_flows.payments();
        let total: f64 = payments.iter().map(|payment| payment.amount).sum();
        let (count, plural) = (payments.len(), if payments.len() == 1 { "" } else { "s" });
        write!(f, "{count} payment{plural} from {:?}, {total:.2} in all", self.column)?;
        let timing = if self.by_calendar_year { ", each at the end of its year" } else { "" };
        write!(f, "{timing}{}", Lines::remark(std::slice::from_ref(&self.lines)))
    }
}

impl Reader {
    /// Reads payments from a list of `maturity,amount` or of `date,amount`. Dates are counted
    /// from `today`, at 365.25 days a year.
    ///
    /// # Errors
    /// If the file cannot be read, a cell is unreadable or ambiguous, a payment lies in the
    /// past, or the file has dates and `today` is `None`.
    pub fn cash_flows(&self, source: impl Into<Source>, today: Option<Date>) -> Result<CashFlows> {
        Ok(self.cash_flow_list(source, today)?.cash_flows)
    }

    /// Reads payments as [`cash_flows`](Self::cash_flows) does, with an account of the file.
    ///
    /// # Errors
    /// As for [`cash_flows`](Self::cash_flows).
    pub fn cash_flow_list(
        &self,
        source: impl Into<Source>,
        today: Option<Date>,
    ) -> Result<CashFlowList> {
        self.only_table(&source.into(), |grid| self.payments(grid, today))
    }

    fn payments(&self, grid: &Grid, today: Option<Date>) -> Result<CashFlowList> {
        let is_time = |cell: &str| {
            date::parse(cell).is_some()
                || layout::is_number(cell)
                || maturity::parse_maturity(cell.trim_start_matches('-')).is_ok()
        };
        let is_data = |&row: &usize| grid.row(row).filter(|cell| is_time(cell)).count() > 1;
        let first = (0..grid.rows())
            .find(is_data)
            .ok_or_else(|| Error::invalid_input("no row has a maturity or date, and an amount"))?;
        let names = Names::above(grid, first);
        if super::bonds::first_bond(grid).is_some() && names.all(AMOUNT).next().is_none() {
            return Err(Error::invalid_input(
                "this is a list of bonds; a list of payments has an amount and no coupon",
            ));
        }
        let candidates: Vec<usize> =
            (0..grid.width(first)).filter(|&column| is_time(grid.cell(first, column))).collect();
        let named = |&column: &usize| {
            mentions(names.words(column), MATURITY) || mentions(names.words(column), TIME)
        };
        // An amount of "3m" is millions.
        let spelt = |&column: &usize| {
            let cell = grid.cell(first, column);
            !layout::is_number(cell)
                && (date::parse(cell).is_some()
                    || named(&column)
                    || !mentions(names.words(column), AMOUNT))
        };
        let choices = || candidates.iter().copied();
        let key = choices().find(spelt).or(choices().find(named)).unwrap_or(candidates[0]);
        let rows = list::data_rows(grid, key, "a maturity or a date", is_time)?;
        check_widths(grid, &rows, names.width().unwrap_or(grid.width(rows[0])))?;
        let mut taken: Vec<usize> = choices()
            .filter(|column| named(column) && !mentions(names.words(*column), AMOUNT))
            .collect();
        taken.push(key);
        let column =
            names.values(&rows, AMOUNT, &taken, "the amounts", self.selection.as_deref())?;

        // A first payment without its amount is as much a fault as any later one.
        let is_payment = |&row: &usize| {
            let (time, amount) = (grid.cell(row, key), grid.cell(row, column));
            let is_title = row == 0 && amount.is_empty() && date::parse(time).is_some();
            is_time(time) && !is_title && !mentions(&words(amount), AMOUNT)
        };
        if let Some(row) = rows[0].checked_sub(1).filter(is_payment) {
            return Err(grid.error(row, column, "is not an amount"));
        }
        let (dates, by_calendar_year) = self.dates(grid, &rows, key, names.words(key), today)?;
        let dated = dates.is_some();
        let times = match (dates, today) {
            (None, _) => list::maturities(grid, &rows, key, names.words(key), false)?,
            (Some(_), None) => {
                return Err(Error::invalid_input(
                    "these payments have dates, but maturities are needed here",
                ));
            }
            (Some(dates), Some(today)) => {
                let years = |(&row, date): (&usize, Date)| match date < today {
                    true => Err(grid.error(
                        row,
                        key,
                        format_args!("is before the valuation date, {today}"),
                    )),
                    false => Ok(date.years_since(today)),
                };
                rows.iter().zip(dates).map(years).collect::<Result<_>>()?
            }
        };
        let mark = self.amounts_mark(grid, &rows, column, if dated { column } else { key })?;
        let amount = |&row: &usize| {
            number::parse(grid.cell(row, column), mark)
                .ok_or_else(|| grid.error(row, column, "is not an amount"))
        };
        let amounts: Vec<f64> = rows.iter().map(amount).collect::<Result<_>>()?;
        // An amount without a time is a total, or else a payment that would be lost.
        let total = amounts.iter().sum::<f64>();
        let is_total =
            |row| amount(&row).is_ok_and(|x| (x - total).abs() <= ROUNDING * total.abs());
        let (below, mut lines) = (rows[rows.len() - 1] + 1, Lines::of(grid, key, &rows, |_| true));
        for row in (below..grid.rows()).filter(|row| amount(row).is_ok()) {
            let is_unlabelled = !grid.row(row).any(|cell| cell.contains(char::is_alphabetic));
            let label = grid.cell(row, key);
            if is_total(row) {
                lines.recount(grid.lines(row), LineOmission::Total);
            } else if row == below && is_unlabelled
                || mentions(&words(label), LATER) && !is_summary(label)
            {
                return Err(grid.error(row, key, "is not a maturity or a date"));
            }
        }
        let cash_flows = CashFlows::new(times.into_iter().zip(amounts))?;
        Ok(CashFlowList { cash_flows, column: names.label(column), by_calendar_year, lines })
    }

    /// The dates in a column unless it holds maturities, and whether they were calendar years.
    fn dates(
        &self,
        grid: &Grid,
        rows: &[usize],
        key: usize,
        name: &str,
        today: Option<Date>,
    ) -> Result<(Option<Vec<Date>>, bool)> {
        let year = |&row: &usize| {
            grid.cell(row, key).parse().ok().filter(|year| CALENDAR_YEARS.contains(year))
        };
        let in_years = maturity::unit_named_in(name).is_none_or(|per_year| per_year == 1.0);
        if let Some(years) =
            rows.iter().map(year).collect::<Option<Vec<i32>>>().filter(|_| in_years)
        {
            let ends = years.into_iter().map(|year| Date::new(year, 12, 31));
            return Ok((Some(ends.collect::<Result<_>>()?), true));
        }
        if mentions(name, "days") || date::parse(grid.cell(rows[0], key)).is_none() {
            return Ok((None, false));
        }
        let Some(today) = today else { return Ok((Some(Vec::new()), false)) };
        let century_from = (today.year() as u32).saturating_sub(10);
        let calendar = date::Calendar { order: self.date_order, century_from };
        Ok((Some(calendar.column(grid, rows, key)?), false))
    }

    /// The decimal mark of a column of amounts, in which 1,234 may be a thousand or one.
    fn amounts_mark(
        &self,
        grid: &Grid,
        rows: &[usize],
        column: usize,
        witness: usize,
    ) -> Result<Option<DecimalMark>> {
        let cells = [column, witness]
            .into_iter()
            .flat_map(|column| rows.iter().map(move |&row| grid.cell(row, column)));
        let proven = cells.filter(|cell| layout::is_number(cell)).find_map(number::evidence);
        // A workbook's numbers are written with points, and so are those of a comma-separated file.
        let implied = matches!(grid.separator, None | Some(b',')).then_some(DecimalMark::Point);
        let open = rows.iter().find(|&&row| grid.cell(row, column).contains(['.', ',']));
        match (self.decimal_mark.or(proven).or(implied), open) {
            (None, Some(&row)) => {
                let problem = "may have decimals or thousands";
                Err(ambiguous(grid.error(row, column, problem).to_string())
                    .settled_by(Setting::DecimalMark))
            }
            (mark, _) => Ok(mark),
        }
    }
}
