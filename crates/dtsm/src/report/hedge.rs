use dtsm_core::{Result, maturity_label};

use super::chart::{Chart, Line};
use super::page::{Origin, Page, number};
use crate::record::{ExposureRecord, HedgeRecord, PositionRecord, ScenarioRecord};

/// A target below this is in units of face value or in millions, and needs more digits.
const SMALL_BOOK: f64 = 1e3;

/// The page of a hedge: its positions and trades, its exposures, and its
/// [scenarios](HedgeRecord::with_scenarios) if it has any.
///
/// # Errors
/// If a chart cannot be drawn.
pub fn hedge_page(record: &HedgeRecord, origin: &Origin) -> Result<String> {
    let mut page = Page::new(&format!("The {} hedge on {}", record.strategy, record.date), origin);
    let digits = if record.base_value.abs() < SMALL_BOOK { 6 } else { 2 };
    let money = |amount: f64| number(Some(amount), digits);
    record.warnings.iter().for_each(|warning| page.warning(warning));
    let summary = [
        ("Present value of the target", money(record.present_value)),
        ("Value of which weights are shares", money(record.base_value)),
        ("Value of a basis point (DV01), target", money(record.dv01)),
        ("Value of a basis point (DV01), net", money(record.net_dv01)),
        ("Gross exposure", number(Some(record.gross_exposure), 3)),
        ("Predicted error, basis points", number(record.predicted_error_bp, 2)),
    ];
    page.table("Summary", &["", "Value"], summary.map(|(name, value)| vec![name.into(), value]));
    if let Some(noise) = &record.bond_noise {
        page.paragraph(&format!("Each bond's own noise: {noise}."));
    }

    let position = |of: &PositionRecord| {
        let shares = [of.weight, of.dirty_price].map(|figure| number(Some(figure), 4));
        let amounts = [of.value, of.dv01, of.face, of.held, of.trade].map(money);
        [of.name.clone()].into_iter().chain(shares).chain(amounts).collect()
    };
    let header = ["Instrument", "Weight", "Dirty price", "Value", "DV01", "Face", "Held", "Trade"];
    page.table("Positions and trades", &header, record.active_positions().map(position));

    add_exposures(&mut page, record, money)?;
    if !record.scenarios.is_empty() {
        add_scenarios(&mut page, record, money);
    }
    Ok(page.finish())
}

fn add_exposures(
    page: &mut Page,
    record: &HedgeRecord,
    money: impl Fn(f64) -> String,
) -> Result<()> {
    let line = |name: &str, duration: fn(&ExposureRecord) -> f64| {
        let mut line =
            Line::new(name, record.exposures.iter().map(|of| (of.maturity, duration(of))));
        line.dots.clone_from(&line.points);
        line
    };
    let lines = vec![line("before", |of| of.before), line("after", |of| of.after)];
    page.charts(&[Chart::Lines("Key-rate durations, years".into(), "maturity, years", lines)])?;
    let row = |of: &ExposureRecord| {
        let durations = [of.before, of.after].map(|duration| number(Some(duration), 4));
        let dv01s = [of.before, of.after].map(|duration| money(duration * record.base_value / 1e4));
        [maturity_label(of.maturity)].into_iter().chain(durations).chain(dv01s).collect()
    };
    let exposed = record.exposures.iter().filter(|of| of.before != 0.0 || of.after != 0.0);
    let header = ["Yield", "Duration before", "Duration after", "DV01 before", "DV01 after"];
    page.table("Exposures before and after", &header, exposed.map(row));
    Ok(())
}

fn add_scenarios(page: &mut Page, record: &HedgeRecord, money: impl Fn(f64) -> String) {
    let row = |of: &ScenarioRecord| {
        let percent = |loss: f64| number(Some(100.0 * loss / record.base_value.abs()), 3);
        vec![
            of.name.clone(),
            money(of.before),
            money(of.after),
            percent(of.before),
            percent(of.after),
        ]
    };
    let header = ["Move", "Loss before", "Loss after", "Before, %", "After, %"];
    page.table("Losses under moves of the curve", &header, record.scenarios.iter().map(row));
    page.paragraph(
        "Each move is made at once to today's curve, and every payment is priced again. The loss \
         before is the fall in the target's value, which is a gain to one who owes it; the loss \
         after is that less the fall in the positions' value. The months are the history's worst \
         for either side, with the hedge and without.",
    );
}
