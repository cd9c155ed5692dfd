use dtsm_core::{Frequency, GaussianModel, Panel, Result};
use dtsm_transition::Simulation;

use crate::models::Slsc;

/// Twelve years of daily yields at eight maturities, simulated from an SLSC model with two basis
/// points of noise. They are for trying the library out, and say nothing of any market.
///
/// ```
/// assert_eq!(dtsm::simulated_sample()?.maturities().len(), 8);
/// # Ok::<(), dtsm::Error>(())
/// ```
///
/// # Errors
/// None in practice; the parameters are fixed.
pub fn simulated_sample() -> Result<Panel> {
    let maturities = [0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0];
    let space =
        Slsc::new().state_space(&[0.6, 0.006, 0.009, 0.018, -0.1, -0.3, -0.1], &maturities)?;
    Simulation::new(space, &maturities)
        .frequency(Frequency::Daily)
        .first_state(&[0.105, -0.015, 0.0, 0.0, 0.0, 0.0, -0.045])
        .noise(&[2e-4])
        .history(12 * 261)
}
