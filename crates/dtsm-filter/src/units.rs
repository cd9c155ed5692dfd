//! Yields in percent, given to a model in decimals.

use dtsm_core::{Error, Panel, Result, Setting};

use crate::system::System;

/// Decimal yields are seldom this large, and yields in percent seldom smaller.
const LEVEL: f64 = 0.15;
/// Percent moves 100 times as much as decimals; no crisis keeps up 20 times a model's moves.
const RATIO: f64 = 20.0;

/// Refuses a history that is as high as percent, and moves far more than the model ever would.
pub(crate) fn check_units(history: &Panel, system: &System) -> Result<()> {
    let (space, shocks) = (system.space, &system.step(0).covariance);
    let (mut level, mut moves, mut expected, mut count) = (0.0, 0.0, 0.0, 0.0);
    for row in 0..history.maturities().len() {
        let loading = space.loadings().view((row, 0), (1, shocks.nrows()));
        let variance = (loading * shocks).dot(&loading) + 2.0 * system.noise[row].powi(2);
        let pairs = history.column(row).zip(history.column(row).skip(1));
        for (before, after) in pairs.filter_map(|(before, after)| before.zip(after)) {
            level += after.abs();
            moves += (after - before).powi(2);
            expected += variance;
            count += 1.0;
        }
    }
    if level <= LEVEL * count || moves <= RATIO.powi(2) * expected {
        return Ok(());
    }
    let message = format!(
        "yields of about {:.2} that move {:.0} times as much as the model's look like percent; yields are decimals, such as 0.04",
        level / count,
        (moves / expected).sqrt()
    );
    Err(Error::invalid_input(message).settled_by(Setting::Units))
}
