use criterion::Criterion;
use dtsm::estimate::UnscentedRun;
use dtsm::prelude::*;
use dtsm::{Measurements, NonlinearModel};

use crate::samples;

/// One likelihood of LRSQ(3,3) on 293 months, with its filtered states and errors. A whole fit
/// takes seconds, and `dtsm fit` times it.
pub(crate) fn benchmarks(criterion: &mut Criterion) {
    let (maturities, model) = ([0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0], Lrsq::new(3, 3).unwrap());
    let daily = match samples::real_file("gsw/gsw-zero-yields.csv") {
        Some(file) => dtsm::read_yields(file)
            .unwrap()
            .between(Date::new(1987, 8, 1).unwrap()..Date::new(2012, 1, 1).unwrap())
            .unwrap(),
        None => dtsm::simulated_sample().unwrap(),
    };
    let data = Measurements::monthly_with_variances(&daily.select(&maturities).unwrap()).unwrap();
    let values = model.starts(&data).unwrap().remove(0);
    let run = || {
        UnscentedRun::new(
            &model.state_space(&values, &maturities, 1.0 / 12.0).unwrap(),
            &[5e-4, 8e-5],
            &data,
        )
        .unwrap()
    };
    criterion.bench_function("lrsq-3-3/likelihood", |timer| timer.iter(run));
}
