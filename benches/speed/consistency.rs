use criterion::Criterion;
use dtsm::consistency::{ConsistentFamily, Family, HjmDynamics, check_exact};
use dtsm::prelude::*;

pub(crate) fn benchmarks(criterion: &mut Criterion) {
    let dynamics =
        HjmDynamics::of(&Hjm::EHJM4, &[0.71, 0.13, 0.37, 0.01, 0.01, 0.01, 0.01]).unwrap();
    let derive = || ConsistentFamily::derive(dynamics.forward_volatility(), &[]).unwrap();
    let family = Family::new(derive().basis().to_vec()).unwrap();
    criterion.bench_function("ehjm4/check", |timer| {
        timer.iter(|| check_exact(&family, &dynamics).unwrap())
    });
    criterion.bench_function("ehjm4/derive", |timer| timer.iter(derive));
}
