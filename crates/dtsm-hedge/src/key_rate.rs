//! The weights of the key-rate rule, in time and memory that grow in step with the payments.

use dtsm_core::nalgebra::DVector;
use dtsm_core::{Result, check};
use dtsm_numerics::sort;

use crate::priced::{Priced, shared};
use crate::problem::HedgeProblem;

/// No instrument is exposed to a key rate after its own, so the weights follow one maturity at a
/// time, from the longest. The shortest takes the value that remains.
pub(crate) fn weights(problem: &HedgeProblem) -> Result<DVector<f64>> {
    let end = |bond: usize| problem.instruments()[bond].cash_flows().maturity();
    let mut order: Vec<usize> = (0..problem.priced.len()).collect();
    sort::ascending(&mut order, |&own| end(own));
    let groups: Vec<&[usize]> = order.chunk_by(|&a, &b| end(a) == end(b)).collect();
    let grid: Vec<f64> = groups.iter().map(|group| end(group[0])).collect();
    // An instrument beyond the curve is a key rate of its own, so payments then keep their dates.
    let keeps_dates = grid[grid.len() - 1] > problem.curve.last_maturity();
    let exposures = |stream: &Priced| match keeps_dates {
        true => shared(&grid, stream.parallel_durations()).collect::<Vec<_>>(),
        false => shared(&grid, stream.yield_durations()).collect(),
    };
    let (mut open, mut weights) = (vec![0.0; grid.len()], DVector::zeros(order.len()));
    exposures(&problem.book.priced).into_iter().for_each(|(key, part)| open[key] += part);
    for (key, group) in groups.iter().enumerate().skip(1).rev() {
        let bonds: Vec<_> = group.iter().map(|&bond| exposures(&problem.priced[bond])).collect();
        let own = |parts: &[(usize, f64)]| -> f64 {
            parts.iter().filter(|part| part.0 == key).map(|part| part.1).sum()
        };
        // Instruments of one maturity share it with the least sum of squared weights.
        let squares: f64 = bonds.iter().map(|parts| own(parts).powi(2)).sum();
        let scale = if squares > 0.0 { open[key] / squares } else { 0.0 };
        for (&bond, parts) in group.iter().zip(&bonds) {
            weights[bond] = scale * own(parts);
            parts.iter().for_each(|&(key, part)| open[key] -= weights[bond] * part);
        }
    }
    let remainder = (problem.total_weight() - weights.sum()) / groups[0].len() as f64;
    groups[0].iter().for_each(|&bond| weights[bond] = remainder);
    check::no_overflow("an exposure", &weights).map(|()| weights)
}
