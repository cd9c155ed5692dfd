//! An annuity hedged with three coupon bonds, with no model at all.

use dtsm_hedge::{CashFlows, Curve, HedgeProblem, Instrument, KeyRateMatching};

fn main() -> dtsm_hedge::Result<()> {
    let curve = Curve::new([(2.0, 0.035), (10.0, 0.042), (30.0, 0.045)])?;
    let annuity = CashFlows::new((1..=30).map(|year| (f64::from(year), 1e6)))?;
    let bond =
        |name, maturity| Ok(Instrument::new(name, CashFlows::coupon_bond(maturity, 0.04, 2)?));
    let bonds: dtsm_hedge::Result<Vec<_>> =
        [bond("short", 2.0), bond("middle", 10.0), bond("long", 30.0)].into_iter().collect();
    println!(
        "{}",
        KeyRateMatching.solve(&HedgeProblem::new(annuity, &curve)?.with_instruments(bonds?)?)?
    );
    Ok(())
}
