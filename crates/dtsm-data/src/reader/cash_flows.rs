use dtsm_core::{CashFlows, Date, Error, Result, Setting};

use super::Reader;
use crate::cell::{date, maturity, mentions, number, words};
use crate::grid::Grid;
use crate::layout::header::MATURITY;
use crate::layout::list::{self, Names};
use crate::layout::{self, check_widths};
use crate::{DecimalMark, Source, ambiguous};

const TIME: &str =
    "date|dates|datum|fecha|data|time|year|years|month|months|t|when|due|日付|支払日";
const AMOUNT: &str = "amount*|cash*|cf|flow*|payment*|liabilit*|value|betrag|zahlung*|montant*|flux|importe|importo|bedrag|金額";

impl Reader {
    /// Reads payments from a list of `maturity,amount` or of `date,amount`. Dates are counted
    /// from `today`, at 365.25 days a year.
    ///
    /// # Errors
    /// If the file cannot be read, a cell is unreadable or ambiguous, a payment lies in the
    /// past, or the file has dates and `today` is `None`.
    pub fn cash_flows(&self, source: impl Into<Source>, today: Option<Date>) -> Result<CashFlows> {
        self.only_table(&source.into(), |grid| self.payments(grid, today))
    }

    fn payments(&self, grid: &Grid, today: Option<Date>) -> Result<CashFlows> {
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
        let spelt = |&column: &usize| !layout::is_number(grid.cell(first, column));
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

        let dated = !mentions(&words(names.words(key)), "days")
            && date::parse(grid.cell(rows[0], key)).is_some();
        let times = match (dated, today) {
            (false, _) => list::maturities(grid, &rows, key, names.words(key), false)?,
            (true, None) => {
                return Err(Error::invalid_input(
                    "these payments have dates, but maturities are needed here",
                ));
            }
            (true, Some(today)) => {
                let calendar = date::Calendar {
                    order: self.date_order,
                    century_from: (today.year() as u32).saturating_sub(10),
                };
                let years = |(&row, date): (&usize, Date)| match date < today {
                    true => Err(grid.error(
                        row,
                        key,
                        format_args!("is before the valuation date, {today}"),
                    )),
                    false => Ok(date.years_since(today)),
                };
                rows.iter()
                    .zip(calendar.column(grid, &rows, key)?)
                    .map(years)
                    .collect::<Result<_>>()?
            }
        };
        let mark = self.amounts_mark(grid, &rows, column, if dated { column } else { key })?;
        let amount = |&row: &usize| {
            number::parse(grid.cell(row, column), mark)
                .ok_or_else(|| grid.error(row, column, "is not an amount"))
        };
        let amounts: Vec<f64> = rows.iter().map(amount).collect::<Result<_>>()?;
        // A last amount without a time is a total, or else a payment that would be lost.
        let (below, total) = (rows[rows.len() - 1] + 1, amounts.iter().sum::<f64>());
        let is_unlabelled =
            below < grid.rows() && !grid.row(below).any(|cell| cell.contains(char::is_alphabetic));
        if is_unlabelled
            && amount(&below).is_ok_and(|last| (last - total).abs() > 1e-3 * total.abs())
        {
            return Err(grid.error(below, key, "is not a maturity or a date"));
        }
        CashFlows::new(times.into_iter().zip(amounts))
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
