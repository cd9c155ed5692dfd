//! Criterion benchmarks. They run on the real files under `DTSM_DATA` if it is set, and otherwise
//! on simulated samples.

mod consistency;
mod curves;
mod filter;
mod growth;
mod hedge;
mod lrsq;
mod own_afns;
mod premia;
mod reading;
mod samples;

use std::time::Duration;

use criterion::Criterion;

fn main() {
    let quick = Criterion::default()
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(700));
    let mut criterion = quick.sample_size(10).nresamples(2000).configure_from_args();
    filter::benchmarks(&mut criterion);
    curves::benchmarks(&mut criterion);
    growth::benchmarks(&mut criterion);
    hedge::benchmarks(&mut criterion);
    lrsq::benchmarks(&mut criterion);
    premia::benchmarks(&mut criterion);
    reading::benchmarks(&mut criterion);
    filter::model(
        &mut criterion,
        "afns-downstream/monthly",
        own_afns::OwnAfns,
        &samples::monthly(),
    );
    consistency::benchmarks(&mut criterion);
    criterion.final_summary();
}
