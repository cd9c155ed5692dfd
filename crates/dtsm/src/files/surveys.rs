use dtsm_core::{Date, Error, Panel, Result, check};
use dtsm_data::SurveyAnswers;
use dtsm_estimate::Survey;

/// The days of a three-month bill, whose discount is quoted on a year of 360.
const BILL_DAYS: f64 = 91.0;

/// A history with those of a survey's forecasts that fall within it, as yields. A filtered model
/// then [observes them](Survey).
///
/// # Errors
/// If none falls within it, one is given twice, or a rate is no discount rate.
pub fn with_surveys(mut history: Panel, surveys: &[SurveyAnswers]) -> Result<Panel> {
    let (first, last, mut added) = (history.dates()[0], history.last_date(), 0);
    for SurveyAnswers { months, rates, .. } in surveys {
        let within = rates
            .iter()
            .filter(|(date, _)| date.months_since(first) >= 0 && last.months_since(*date) >= 0);
        let as_yield = |&(date, rate): &(Date, f64)| {
            (date, -365.0 / BILL_DAYS * (-BILL_DAYS * rate / 360.0).ln_1p())
        };
        let yields: Vec<_> = within.map(as_yield).collect();
        check::finite("a survey's yield", yields.iter().map(|answer| &answer.1))?;
        if yields.len() > 1 {
            history =
                Survey::over_months(*months.start(), *months.end())?.answered(history, yields)?;
            added += 1;
        }
    }
    if added == 0 {
        return Err(Error::insufficient_data(format!(
            "the surveys have no two answers from {first} to {last}"
        )));
    }
    Ok(history)
}
