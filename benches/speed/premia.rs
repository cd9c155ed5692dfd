use criterion::Criterion;
use dtsm::data::Reader;
use dtsm::models::{Acm, WuXia};
use dtsm::prelude::*;

use crate::samples;

/// 763 months, at every month's maturity up to 121.
fn months() -> Panel {
    let maturities: Vec<f64> = (1..=121).map(|months| f64::from(months) / 12.0).collect();
    let Some(file) = samples::real_file("acm/gsw-params-month-end.csv") else {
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

/// Whole fits: ACM to all the months, and Wu-Xia to the 288 of its paper.
pub(crate) fn benchmarks(criterion: &mut Criterion) {
    let all = months();
    let paper = all.between(all.dates()[343]..all.dates()[343 + 288]).unwrap();
    criterion.bench_function("acm/fit", |timer| timer.iter(|| Acm::new().fit(&all).unwrap()));
    criterion
        .bench_function("wu-xia/fit", |timer| timer.iter(|| WuXia::new().fit(&paper).unwrap()));
}
