//! Fitted curves as text.

use dtsm::record::{CurveRecord, CurvesRecord};

use crate::host::warn;

pub(super) fn table(record: &CurvesRecord) -> String {
    let cells = |values: &[f64], scale: f64| {
        values.iter().map(|value| format!(" {:>9.4}", value * scale)).collect::<String>()
    };
    let width = 10 * record.curves.first().map_or(0, |curve| curve.decays.len());
    let mut text = format!("date       RMSE (bp){:>width$}  coefficients (%)\n", "decays");
    for curve in &record.curves {
        let date = curve.date.map_or("-".into(), |date| date.to_string());
        let (decays, coefficients) = (cells(&curve.decays, 1.0), cells(&curve.coefficients, 100.0));
        text += &format!("{date:10} {:>9.3}{decays}{coefficients}\n", curve.rmse_bp);
    }
    if let [CurveRecord { bonds, .. }] = &record.curves[..]
        && !bonds.is_empty()
    {
        text += "\nbond                 years     dirty   accrued yield (%) error (bp)\n";
        for bond in bonds {
            let figures =
                [bond.maturity, bond.dirty_price, bond.accrued, 100.0 * bond.yield_to_maturity];
            text += &format!("{:16}{} {:>10.2}\n", bond.name, cells(&figures, 1.0), bond.error_bp);
        }
    }
    text
}

/// Says how many curves have each warning.
pub(super) fn warn_of(CurvesRecord { curves, .. }: &CurvesRecord) {
    let mut warnings: Vec<&String> = curves.iter().flat_map(|curve| &curve.warnings).collect();
    warnings.sort_unstable();
    for alike in warnings.chunk_by(|a, b| a == b) {
        warn(format_args!("in {} of {} curves, {}", alike.len(), curves.len(), alike[0]));
    }
}

pub(super) fn warn_of_skipped(dates: &[dtsm::Date]) {
    /// More than these are only counted.
    const NAMED: usize = 5;
    if !dates.is_empty() {
        let named: Vec<String> = dates.iter().take(NAMED).map(ToString::to_string).collect();
        warn(format_args!(
            "leaving out {} with too few quotes for this curve: {}{}",
            dtsm_core::counted(dates.len(), "date", "dates"),
            named.join(", "),
            if dates.len() > NAMED { " and others" } else { "" }
        ));
    }
}
