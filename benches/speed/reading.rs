use std::fmt::Write;

use criterion::Criterion;
use dtsm::Date;
use dtsm::data::{Reader, Source};

use crate::samples;

/// A table like H.15, of eleven maturities.
fn table(dates: i64) -> String {
    let mut text = "date,1m,3m,6m,1y,2y,3y,5y,7y,10y,20y,30y".to_owned();
    for day in 0..dates {
        write!(text, "\n{}", Date::new(1800, 1, 1).unwrap().add_days(day).unwrap()).unwrap();
        (0..11).for_each(|column| {
            write!(text, ",{:.2}", 3.0 + ((day + column) % 250) as f64 / 100.0).unwrap()
        });
    }
    text
}

pub(crate) fn benchmarks(criterion: &mut Criterion) {
    let h15 = samples::real_file("h15/FRB_H15.csv")
        .map_or_else(|| Source::bytes("table", table(16_200)), Source::from);
    let (h15, larger) = ([h15], [Source::bytes("table", table(162_000))]);
    criterion
        .bench_function("read/h15", |timer| timer.iter(|| Reader::new().quotes(&h15).unwrap()));
    criterion.bench_function("read/ten-times-h15", |timer| {
        timer.iter(|| Reader::new().quotes(&larger).unwrap())
    });
    let quotes = Reader::new().quote_kind(dtsm::data::QuoteKind::Par).quotes(&h15).unwrap();
    criterion.bench_function("bootstrap/h15", |timer| {
        timer.iter(|| dtsm::zero_yields(&quotes).unwrap())
    });
}
