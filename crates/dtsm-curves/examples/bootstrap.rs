//! Zero yields from par yields, beside a Nelson-Siegel curve.

use dtsm_curves::{NelsonSiegel, ParCurve, ParametricCurve};

fn main() -> dtsm_curves::Result<()> {
    let zeros =
        ParCurve::new([(0.5, 0.031), (2.0, 0.035), (10.0, 0.042), (30.0, 0.045)])?.bootstrap()?;
    let smooth = ParametricCurve::new(NelsonSiegel, &[0.4], &[0.047, -0.018, 0.0])?;
    for (&maturity, zero) in zeros.maturities().iter().zip(zeros.yields()) {
        println!(
            "{maturity:4} years: bootstrapped {zero:.4}, Nelson-Siegel {:.4}",
            smooth.yield_at(maturity)?
        );
    }
    Ok(())
}
