use criterion::Criterion;
use dtsm::Sampling;
use dtsm::hedge::History;
use dtsm::prelude::*;

/// 2,000 bonds out to 30 years, with prices a little off the curve.
fn market(curve: &Curve) -> Vec<Instrument> {
    let bond = |index: u32| {
        let (maturity, coupon) =
            (0.25 + f64::from(index) * 0.0149, f64::from(1 + index % 7) / 100.0);
        let payments = CashFlows::coupon_bond(maturity, coupon, 2).unwrap();
        let price = payments.present_value(curve).unwrap() * (1.0 + 1e-3 * f64::from(index).sin());
        Instrument::new(format!("bond {index}"), payments).with_price(price)
    };
    (0..2000).map(bond).collect()
}

pub(crate) fn benchmarks(criterion: &mut Criterion) {
    let daily = dtsm::simulated_sample().unwrap();
    let history = History::window(&daily, 4.0, Sampling::Automatic).unwrap();
    let annuity = CashFlows::new((1..=30).map(|year| (f64::from(year), 1.0))).unwrap();
    let free = HedgeProblem::new(annuity, &daily.last_curve()).unwrap();
    let capped = free.clone().with_constraints(Constraints::new().max_gross_exposure(1.2)).unwrap();
    let market = free.clone().with_instruments(market(&daily.last_curve())).unwrap();
    let few = market.clone().with_constraints(Constraints::new().max_positions(6)).unwrap();
    let problems = [
        ("auto/free", free),
        ("auto/capped", capped),
        ("auto/2000-bonds", market),
        ("auto/6-of-2000-bonds", few),
    ];
    for (name, problem) in problems {
        criterion.bench_function(name, |timer| {
            timer.iter(|| AutoHedging::new().hedge(&history, &problem).unwrap())
        });
    }
}
