//! Yields that do not belong with their neighbours'.

use dtsm_numerics::sort;

/// A bond is compared with this many, the nearest in order of maturity.
const NEIGHBOURS: usize = 6;
/// Coupons, taxes and liquidity seldom part one issuer's yields by more.
const USUAL_SPREAD: f64 = 0.0075;
/// The median deviations among the neighbours that are allowed besides.
const DEVIATIONS: f64 = 6.0;
/// A steep curve's change in yield over a unit of log maturity.
const STEEP_SLOPE: f64 = 0.015;
/// An error in price that is no fault, though it is a large one in a short bill's yield.
const PRICE_NOISE: f64 = 5e-4;
/// A yield this much further out than is allowed, or by the curve's own level, is no yield.
const ABSURD: f64 = 0.1;

/// Where a yield stands among the others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Standing {
    Usual,
    Far { neighbours: f64 },
    Absurd,
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len().saturating_sub(1) / 2).copied().unwrap_or(0.0)
}

/// The standing of each of one date's maturities and yields.
pub(super) fn standings(points: &[(f64, f64)]) -> Vec<Standing> {
    let mut standings = vec![Standing::Usual; points.len()];
    let mut order: Vec<usize> = (0..points.len()).collect();
    sort::ascending(&mut order, |&own| points[own].0);

    // Bills quoted as rates are one another's neighbours, so the longer bonds judge first.
    let level = median(order[order.len() / 2..].iter().map(|&index| points[index].1));
    order.retain(|&index| {
        let (years, own) = points[index];
        let is_sane = (own - level).abs() < 1.0 + level.abs() + PRICE_NOISE / years;
        standings[index] = if is_sane { Standing::Usual } else { Standing::Absurd };
        is_sane
    });
    // Of three, any could be the odd one.
    if order.len() < 4 {
        return standings;
    }
    for (place, &index) in order.iter().enumerate() {
        let start =
            place.saturating_sub(NEIGHBOURS / 2).min(order.len().saturating_sub(NEIGHBOURS + 1));
        let near = || {
            order[start..]
                .iter()
                .take(NEIGHBOURS + 1)
                .filter(|&&other| other != index)
                .map(|&other| points[other])
        };
        let (years, own) = points[index];
        let neighbours = median(near().map(|point| point.1));
        // Curves flatten within a quarter, where log maturity does not.
        let distance = median(near().map(|point| ((point.0 + 0.25) / (years + 0.25)).ln().abs()));
        let allowed = USUAL_SPREAD
            + DEVIATIONS * median(near().map(|point| (point.1 - neighbours).abs()))
            + STEEP_SLOPE * distance
            + PRICE_NOISE / years;
        let excess = (own - neighbours).abs() - allowed;
        if excess > ABSURD.max(neighbours.abs()) {
            standings[index] = Standing::Absurd;
        } else if excess > 0.0 {
            standings[index] = Standing::Far { neighbours };
        }
    }
    standings
}
