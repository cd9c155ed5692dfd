//! Where in its history each change lies.

use std::f64::consts::PI;

use dtsm_core::nalgebra::DVector;
use dtsm_core::{Panel, TimeSteps};

use super::observations::Observations;

/// The pairs of complete curves behind the changes, as periods from the first of them.
pub(super) struct Pairs {
    pub(super) earlier: Vec<usize>,
    pub(super) later: Vec<usize>,
    pub(super) first_curve: DVector<f64>,
    /// Each pair's weight in a mean: Hann's window.
    pub(super) taper: DVector<f64>,
    /// That of the earlier curves, each also weighted by the length of its step.
    pub(super) mean_curve: DVector<f64>,
}

impl Pairs {
    pub(super) fn new(yields: &Panel, data: &Observations) -> Self {
        let steps = yields.steps(TimeSteps::Regular);
        let years = |row: usize| steps[row].count as f64 * steps[row].period;
        let curve = |row| DVector::from_iterator(data.maturities.len(), yields.row(row).flatten());
        let before = |date| yields.dates().partition_point(|own| own < date) - 1;
        let rows: Vec<usize> = data.dates.iter().map(before).collect();
        let mut earlier = vec![0];
        for pair in rows.windows(2) {
            let skipped = (pair[0] + 1..pair[1]).map(years).sum::<f64>() / data.period;
            let least = usize::from(pair[0] + 1 < pair[1]);
            earlier.push(earlier[earlier.len() - 1] + 1 + least.max(skipped.round() as usize));
        }
        let span = (earlier[earlier.len() - 1] + 2) as f64;
        let mut taper = DVector::from_fn(rows.len(), |t, _| {
            (PI * (earlier[t] + 1) as f64 / span).sin().powi(2)
        });
        taper /= taper.sum();
        let weighted =
            |(&row, weight): (&usize, &f64)| curve(row) * (weight * years(row) / data.period);
        Self {
            later: earlier.iter().map(|step| step + 1).collect(),
            earlier,
            first_curve: curve(rows[0]),
            mean_curve: rows.iter().zip(&taper).map(weighted).sum(),
            taper,
        }
    }
}
