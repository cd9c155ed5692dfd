//! Quarterly surveys of forecasts of the three-month bill rate.

use std::ops::RangeInclusive;

use dtsm_core::{Date, Error, Result};

use super::Reader;
use crate::grid::Grid;
use crate::layout::{self, units::Marks};
use crate::{Source, Units};

/// The columns that are read, with the months that each averages, counted from the end of the
/// quarter's middle month. The past and present quarters are known already, and calendar years
/// repeat the quarters.
const QUESTIONS: [(&str, RangeInclusive<u32>); 5] = [
    ("TBILL3", 2..=4),
    ("TBILL4", 5..=7),
    ("TBILL5", 8..=10),
    ("TBILL6", 11..=13),
    ("BILL10", 0..=118),
];

/// A survey's forecasts for one horizon.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurveyAnswers {
    /// The months after each date over which the rate is averaged.
    pub months: RangeInclusive<u32>,
    /// The forecasts of the three-month bill's discount rate, as decimals, each dated at the end
    /// of its quarter's middle month.
    pub rates: Vec<(Date, f64)>,
}

impl Reader {
    /// Reads forecasts laid out as the Survey of Professional Forecasters has them: `YEAR`,
    /// `QUARTER`, and any of `TBILL3` to `TBILL6` and `BILL10`, in percent unless
    /// [`units`](Self::units) says otherwise.
    ///
    /// # Errors
    /// If the file cannot be read, lacks those columns, or has an unreadable cell.
    pub fn surveys(&self, source: impl Into<Source>) -> Result<Vec<SurveyAnswers>> {
        self.only_table(&source.into(), |grid| self.surveys_in(grid))
    }

    fn surveys_in(&self, grid: &Grid) -> Result<Vec<SurveyAnswers>> {
        let place =
            |row: usize, name: &str| grid.row(row).position(|cell| cell.eq_ignore_ascii_case(name));
        let missing = || {
            Error::invalid_input(
                "a survey needs the columns YEAR and QUARTER, and one of TBILL3 to TBILL6 or BILL10",
            )
        };
        let header = |row: usize| Some((row, place(row, "YEAR")?, place(row, "QUARTER")?));
        let (top, year, quarter) = (0..grid.rows()).find_map(header).ok_or_else(missing)?;
        let whole = |text: &str| text.parse::<f64>().ok().filter(|number| number.fract() == 0.0);
        let rows = layout::data_rows(grid, year, "a year", |cell| whole(cell).is_some())?;
        layout::check_widths(grid, &rows, grid.width(top))?;
        let date = |&row: &usize| {
            let number =
                whole(grid.cell(row, quarter)).filter(|number| (1.0..=4.0).contains(number));
            let number = number.ok_or_else(|| grid.error(row, quarter, "is not a quarter"))?;
            let last_month = Date::new(
                whole(grid.cell(row, year)).unwrap_or_default() as i32,
                3 * number as u32,
                1,
            );
            last_month
                .and_then(|first| first.add_days(-1))
                .map_err(|_| grid.error(row, year, "is not a year"))
        };
        let dates = rows.iter().map(date).collect::<Result<Vec<_>>>()?;
        let (units, mut all) = (self.units.unwrap_or(Units::Percent), Vec::new());
        for (name, months) in QUESTIONS {
            let Some(column) = place(top, name) else { continue };
            let mut rates = Vec::new();
            for (&row, &date) in rows.iter().zip(&dates) {
                let rate = layout::rate(grid, row, column, &mut Marks::default())?;
                rates.extend(rate.map(|rate| (date, units.to_decimal(rate))));
            }
            all.push(SurveyAnswers { months, rates });
        }
        if all.is_empty() { Err(missing()) } else { Ok(all) }
    }
}
