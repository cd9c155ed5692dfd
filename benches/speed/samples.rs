use std::path::PathBuf;

use dtsm::data::{QuoteKind, Reader};
use dtsm::prelude::*;

pub(crate) fn real_file(name: &str) -> Option<PathBuf> {
    std::env::var_os("DTSM_DATA").map(|folder| PathBuf::from(folder).join(name))
}

/// 1,930 weeks at eight maturities.
pub(crate) fn weekly() -> Panel {
    daily().weekly().unwrap()
}

/// Their days.
pub(crate) fn daily() -> Panel {
    let maturities = [0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0];
    let Some(file) = real_file("h15/FRB_H15.csv") else {
        let space = Slsc::new()
            .state_space(&[0.6, 0.006, 0.009, 0.018, -0.1, -0.3, -0.1], &maturities)
            .unwrap();
        return Simulation::new(space, &maturities)
            .frequency(Frequency::Daily)
            .noise(&[5e-4])
            .history(5 * 1930)
            .unwrap();
    };
    let panel = Reader::new()
        .quote_kind(QuoteKind::Zero)
        .quotes(&[file.into()])
        .unwrap()
        .as_zero_yields()
        .unwrap();
    let range = Date::new(1983, 1, 1).unwrap()..=Date::new(2019, 12, 31).unwrap();
    panel.between(range).unwrap().select(&maturities).unwrap()
}

/// Its last four years.
pub(crate) fn window() -> Panel {
    let weekly = weekly();
    weekly.between(weekly.dates()[weekly.dates().len() - 208]..).unwrap()
}

/// Krippner's 644 months of deposits, bills and par bonds.
pub(crate) fn securities() -> Vec<(Date, Vec<dtsm::estimate::PriceQuote>)> {
    let Some(folder) = real_file("fred-monthly") else {
        let sample = weekly();
        let bonds = |curve: Curve| {
            let bond = |&maturity: &f64| {
                dtsm::estimate::PriceQuote::new(CashFlows::par_bond(maturity, &curve)?, 1.0)
            };
            curve.maturities().iter().map(bond).collect::<dtsm::Result<_>>().unwrap()
        };
        return sample.dates().iter().copied().zip(sample.curves().map(bonds)).take(644).collect();
    };
    let files: Vec<_> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().path().into()).collect();
    let range = Date::new(1954, 7, 1).unwrap()..=Date::new(2008, 2, 1).unwrap();
    dtsm::quoted_securities(&Reader::new().quotes(&files).unwrap().between(range).unwrap()).unwrap()
}

/// 192 months at sixteen maturities.
pub(crate) fn monthly() -> Panel {
    let maturities = [3, 6, 9, 12, 18, 24, 36, 48, 60, 84, 96, 108, 120, 180, 240, 360]
        .map(|months| f64::from(months) / 12.0);
    let Some(file) = real_file("fama-bliss/Fama_Bliss_unsmoothed_data_1987_2002.txt") else {
        let space = Afns::new()
            .state_space(
                &[0.6, 0.006, 0.011, 0.025, 0.06, -0.02, -0.005, 0.3, 0.5, 1.2],
                &maturities,
            )
            .unwrap();
        return Simulation::new(space, &maturities)
            .frequency(Frequency::Monthly)
            .noise(&[8e-4])
            .history(192)
            .unwrap();
    };
    Reader::new().columns(maturities).quotes(&[file.into()]).unwrap().as_zero_yields().unwrap()
}

/// The same panel with two maturities missing for a third of it: one begins late, and one stops
/// for a while.
pub(crate) fn with_gaps(panel: &Panel) -> Panel {
    let (dates, last) = (panel.dates().len(), panel.maturities().len() - 1);
    let is_missing =
        |t: usize, j: usize| (j, 3 * t / dates) == (0, 0) || (j, 3 * t / dates) == (last, 1);
    let row = |t: usize| {
        panel.row(t).enumerate().map(move |(j, value)| value.filter(|_| !is_missing(t, j)))
    };
    Panel::from_rows(
        panel.maturities(),
        panel.dates().iter().enumerate().map(|(t, &date)| (date, row(t))),
    )
    .unwrap()
}

/// 763 months, at every month's maturity up to 121.
pub(crate) fn month_ends() -> Panel {
    let maturities: Vec<f64> = (1..=121).map(|months| f64::from(months) / 12.0).collect();
    let Some(file) = real_file("acm/gsw-params-month-end.csv") else {
        let values = [0.6, 0.006, 0.011, 0.025, 0.06, -0.02, -0.005, 0.3, 0.5, 1.2];
        let space = Afns::new().state_space(&values, &maturities).unwrap();
        return Simulation::new(space, &maturities)
            .frequency(Frequency::Monthly)
            .noise(&[1e-5])
            .history(763)
            .unwrap();
    };
    Reader::new()
        .curve_maturities(&maturities)
        .quotes(&[file.into()])
        .unwrap()
        .as_zero_yields()
        .unwrap()
}
