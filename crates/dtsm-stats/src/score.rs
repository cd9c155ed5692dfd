use dtsm_core::{Error, Result, check};

/// The interval score of Gneiting and Raftery (2007) for a central interval that should hold the
/// `outcome` with probability `coverage`: its width, plus 2/(1 − coverage) times any miss. Lower is
/// better, and the true quantiles have the lowest expected score.
///
/// ```
/// assert_eq!(dtsm_stats::interval_score(1.0, 3.0, 4.0, 0.5)?, 2.0 + 4.0);
/// # Ok::<(), dtsm_stats::Error>(())
/// ```
///
/// # Errors
/// If a value is not finite, `lower` exceeds `upper`, or `coverage` is not between zero and one.
pub fn interval_score(lower: f64, upper: f64, outcome: f64, coverage: f64) -> Result<f64> {
    check::probability("an interval's coverage", coverage)?;
    check::finite("an interval's end or outcome", [&lower, &upper, &outcome])?;
    if lower > upper {
        return Err(Error::invalid_input(format!("the interval {lower} to {upper} is reversed")));
    }
    let miss = (outcome - outcome.clamp(lower, upper)).abs();
    let score = upper - lower + 2.0 * miss / (1.0 - coverage);
    check::no_overflow("an interval score", [&score])?;
    Ok(score)
}
