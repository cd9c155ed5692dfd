//! Yields at maturities that a history does not have.

use dtsm_core::{Panel, Result, check};
use dtsm_curves::NelsonSiegel;

use crate::curve_fit::CurveFitter;
use crate::warning::FitWarning;

/// A history at these ascending maturities with no gap, and a warning if any yield was made up.
///
/// Each date has a Nelson-Siegel curve, with one decay for all, and a smooth line through that
/// curve's errors. So it passes through every quote, and beyond them is as steady as three factors
/// are. A date with fewer than three yields is left out.
///
/// # Errors
/// If a maturity is invalid, or no date has three yields.
pub fn completed(history: &Panel, maturities: &[f64]) -> Result<(Panel, Option<FitWarning>)> {
    check::at_least("maturities", maturities.len(), 1)?;
    let is_whole = |panel: &Panel| {
        panel.maturities().len() == maturities.len()
            && panel.dates().len() == history.dates().len()
            && (0..maturities.len())
                .all(|j| panel.column(j).flatten().count() == panel.dates().len())
    };
    if let Some(panel) = history.select(maturities).ok().filter(is_whole) {
        return Ok((panel, None));
    }
    let fitter = CurveFitter::new(NelsonSiegel).shared_decays(true).skip_thin_dates(true);
    let fits = fitter.fit_history(history)?;
    let mut rows = Vec::new();
    for (&date, fit) in fits.dates().iter().zip(fits.curves()) {
        let Some(quotes) = history.curve_on(date) else { continue };
        let (knots, fitted) = (quotes.maturities(), fit.yields(quotes.maturities())?);
        let errors: Vec<f64> =
            quotes.yields().iter().zip(fitted).map(|(own, fit)| own - fit).collect();
        let yields = fit.yields(maturities)?.into_iter().zip(maturities);
        rows.push((
            date,
            yields.map(|(fit, &at)| Some(fit + smoothly(knots, &errors, at))).collect::<Vec<_>>(),
        ));
    }
    let (quoted, left_out) = (history.maturities(), fits.skipped().len());
    let extrapolated =
        maturities[0] < quoted[0] || maturities[maturities.len() - 1] > quoted[quoted.len() - 1];
    Ok((
        Panel::from_rows(maturities, rows)?,
        Some(FitWarning::CompletedCurve { extrapolated, left_out }),
    ))
}

/// Hermite's cubic through some values, which is flat from their ends on. A kink would show in the
/// returns of bonds that roll down past it.
fn smoothly(knots: &[f64], values: &[f64], at: f64) -> f64 {
    let (right, last) = (knots.partition_point(|&knot| knot < at), knots.len() - 1);
    if right == 0 || right > last {
        return values[right.min(last)];
    }
    let chord = |j: usize| (values[j + 1] - values[j]) / (knots[j + 1] - knots[j]);
    // That of the parabola through a knot and its neighbours.
    let slope = |j: usize| match j == 0 || j == last {
        true => 0.0,
        false => {
            let share = (knots[j] - knots[j - 1]) / (knots[j + 1] - knots[j - 1]);
            chord(j - 1) + share * (chord(j) - chord(j - 1))
        }
    };
    let (left, width) = (right - 1, knots[right] - knots[right - 1]);
    let t = (at - knots[left]) / width;
    let bend = (1.0 - t) * (slope(left) - chord(left)) - t * (slope(right) - chord(left));
    values[left] + width * t * (chord(left) + (1.0 - t) * bend)
}
