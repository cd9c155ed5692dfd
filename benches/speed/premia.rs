use criterion::Criterion;
use dtsm::models::{Acm, WuXia};

use crate::samples;

/// Whole fits: ACM to all the months, and Wu-Xia to the 288 of its paper.
pub(crate) fn benchmarks(criterion: &mut Criterion) {
    let all = samples::month_ends();
    let paper = all.between(all.dates()[343]..all.dates()[343 + 288]).unwrap();
    criterion.bench_function("acm/fit", |timer| timer.iter(|| Acm::new().fit(&all).unwrap()));
    criterion
        .bench_function("wu-xia/fit", |timer| timer.iter(|| WuXia::new().fit(&paper).unwrap()));
}
