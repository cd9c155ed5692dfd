//! The smallest family for a humped volatility.

use dtsm_consistency::{ConsistentFamily, ExpPoly};

fn main() -> dtsm_consistency::Result<()> {
    let family = ConsistentFamily::derive(&[ExpPoly::hump(0.5) * 0.02], &[])?;
    for loading in family.basis() {
        println!("{}", loading.formula(&[("a", 0.5)]));
    }
    println!("mean reversion: {}", family.risk_neutral().mean_reversion());
    Ok(())
}
