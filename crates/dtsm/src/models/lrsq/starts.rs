//! Where a search of the model begins.

use dtsm_core::nalgebra::DMatrix;

use super::parts::Parts;

/// The slowest and the fastest speed in κ: half-lives of seven years and of nine months, which span
/// the shapes that a yield curve takes.
const SPEEDS: (f64, f64) = (0.1, 0.9);
/// Each factor's drift, and its volatility, over those of the one that feeds it.
const DRIFT_SHARE: f64 = 0.125;
const VOLATILITY_SHARE: f64 = 0.6;
/// The first factor's volatility.
const VOLATILITY: f64 = 0.3;
/// The least α at which the first drift starts, so that it is positive where yields are not.
const LEAST_DRIFT: f64 = 0.01;

/// A new unspanned factor beside its twin: its share of their drift, its volatility over the twin's,
/// and its mean reversion a year.
struct Twin {
    drift_share: f64,
    volatility: f64,
    speed: f64,
}

/// Bursts of volatility that last for weeks, spells that last for months, and regimes.
const TWINS: [Twin; 3] = [
    Twin { drift_share: 0.1, volatility: 8.0, speed: 20.0 },
    Twin { drift_share: 0.2, volatility: 4.0, speed: 5.0 },
    Twin { drift_share: 0.5, volatility: 2.0, speed: 0.3 },
];

/// Chains in which each spanned factor flows into the next, from slow to fast, and then with each
/// pair of neighbours exchanged. Their order leaves the yields' shapes alone, and decides the peak.
pub(super) fn chains(spanned: usize, alpha: f64) -> impl Iterator<Item = Parts<f64>> {
    let speed = move |i: usize| {
        SPEEDS.0 * (SPEEDS.1 / SPEEDS.0).powf(i as f64 / (spanned - 1).max(1) as f64)
    };
    (0..spanned).map(move |exchanged| {
        let mut speeds: Vec<f64> = (0..spanned).map(speed).collect();
        speeds.swap(exchanged.saturating_sub(1), exchanged);
        let kappa = DMatrix::from_fn(spanned, spanned, |i, j| {
            speeds[j] * (f64::from(i == j) - f64::from(i == j + 1))
        });
        let falling =
            |first: f64, share: f64| (0..spanned).map(|i| first * share.powi(i as i32)).collect();
        // The short rate at a state of zero, α less the drifts, is then near zero.
        let (drifts, volatilities) =
            (falling(alpha.max(LEAST_DRIFT), DRIFT_SHARE), falling(VOLATILITY, VOLATILITY_SHARE));
        Parts { kappa, drifts, volatilities, speeds, alpha: Some(alpha) }
    })
}

/// The model with one more unspanned factor, of each kind in turn. Bond prices stay as they are.
pub(super) fn with_twins(parts: &Parts<f64>) -> impl Iterator<Item = Parts<f64>> {
    let own = parts.drifts.len() - parts.kappa.nrows();
    TWINS.iter().map(move |twin| {
        let mut grown = parts.clone();
        grown.drifts.push(twin.drift_share * parts.drifts[own]);
        grown.drifts[own] *= 1.0 - twin.drift_share;
        grown.volatilities.push(twin.volatility * parts.volatilities[own]);
        grown.speeds.push(twin.speed);
        grown
    })
}

/// The model with unspanned factors that are regimes, up to this many factors in all.
pub(super) fn filled(parts: Parts<f64>, factors: usize) -> Parts<f64> {
    (parts.drifts.len()..factors)
        .fold(parts, |parts, _| with_twins(&parts).last().unwrap_or(parts.clone()))
}
