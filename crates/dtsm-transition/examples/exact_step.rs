//! The exact step of a stiff diffusion beside Euler's, and a path of it.

use dtsm_transition::nalgebra::{self, dmatrix, dvector};
use dtsm_transition::{Sde, Shocks, Transition};

fn main() -> dtsm_transition::Result<()> {
    let sde = Sde::reverting_to(
        dvector![0.04, 0.0],
        dmatrix![0.1, -1.0; 0.0, 40.0],
        dmatrix![0.01, 0.0; 0.0, 0.1],
    )?;
    let exact = Transition::exact(&sde, 1.0 / 12.0)?;
    println!(
        "exact: {:.4}Euler: {:.4}",
        exact.matrix(),
        Transition::euler(&sde, 1.0 / 12.0)?.matrix()
    );
    println!(
        "six months: {:.4}",
        exact.simulate(exact.stationary()?.mean(), 6, &mut Shocks::new(1))?
    );
    Ok(())
}
