//! The forward rates that the model observes, and the lower bound that they suggest.

use dtsm_core::{Curve, Date, Error, Frequency, Panel, Result};
use dtsm_estimate::{FitWarning, completed};

/// The months until each one-month forward rate starts.
const STARTS: [usize; 7] = [3, 6, 12, 24, 60, 84, 120];
/// The months to the end of the last.
const REACH: f64 = 121.0;
/// The interest on US reserves from 2008 to 2015, which is Wu and Xia's bound.
pub(super) const USUAL_BOUND: f64 = 0.0025;
/// The share of the months whose lowest rates may be stray quotes.
const STRAY: f64 = 0.02;
/// The share of the rates that may be below the usual bound. In Wu and Xia's sample it is 0.06.
const TOLERATED: f64 = 0.1;
/// A bound from the data is rounded down to five basis points.
const STEPS_IN_ONE: f64 = 2000.0;

#[derive(Clone, Debug)]
pub(super) struct Forwards {
    pub(super) starts: Vec<usize>,
    /// With no gap, on the months that have a curve.
    pub(super) rates: Panel,
    /// The quoted yields that the rates cover.
    pub(super) yields: Panel,
}

/// The yields that are no longer than the forward rates reach.
pub(super) fn within_reach(months: &Panel) -> Result<Panel> {
    let within = months.maturities().iter().copied().filter(|own| (12.0 * own).round() <= REACH);
    let within: Vec<f64> = within.collect();
    if within.is_empty() {
        return Err(Error::insufficient_data("the model needs yields of ten years or less"));
    }
    months.select(&within)
}

/// The yields at two near maturities, by the cubic in √maturity through the four quotes around
/// them, if there are such. A forward rate needs the curve's slope, which the nearest quotes give
/// far better than a shape that is fitted to them all.
fn between_quotes(quotes: &Curve, span: [f64; 2]) -> Option<[f64; 2]> {
    let (knots, last) = (quotes.maturities(), quotes.maturities().len().checked_sub(4)?);
    let middle = 0.5 * (span[0] + span[1]);
    let right = Some(knots.partition_point(|&knot| knot < middle))
        .filter(|&right| 0 < right && right < knots.len())?;
    let first = right.saturating_sub(2).min(last);
    let roots: [f64; 4] = std::array::from_fn(|j| knots[first + j].sqrt());
    Some(span.map(|at| {
        let weight = |j: usize| {
            (0..4)
                .filter(|&k| k != j)
                .map(|k| (at.sqrt() - roots[k]) / (roots[j] - roots[k]))
                .product::<f64>()
        };
        (0..4).map(|j| weight(j) * quotes.yields()[first + j]).sum()
    }))
}

impl Forwards {
    /// Those that the yields inform. The shortest yield is the mean of the forward rates up to it,
    /// so it tells of the one at half its maturity, and of none before.
    pub(super) fn of(months: &Panel) -> Result<(Self, Option<FitWarning>)> {
        let quoted = months.maturities();
        let informed = (6.0 * quoted[0]).round()..=(12.0 * quoted[quoted.len() - 1]).round();
        let starts: Vec<_> =
            STARTS.into_iter().filter(|&own| informed.contains(&(own as f64))).collect();
        if starts.is_empty() {
            return Err(Error::insufficient_data(
                "the model needs yields between three months and ten years",
            ));
        }
        Self::starting_in(starts, months)
    }

    pub(super) fn starting_in(
        starts: Vec<usize>,
        months: &Panel,
    ) -> Result<(Self, Option<FitWarning>)> {
        let ends: Vec<f64> =
            starts.iter().flat_map(|&own| [own, own + 1]).map(|own| own as f64 / 12.0).collect();
        // Yields far beyond the last forward rate would only bend the curve away from the short end.
        let needed = months.maturities().partition_point(|own| (12.0 * own).round() < REACH) + 1;
        let near: Vec<f64> = months.maturities().iter().copied().take(needed).collect();
        let (whole, completion) = completed(&months.select(&near)?, &ends)?;
        let row = |(t, &date): (usize, &Date)| {
            let quotes = months.curve_on(date);
            let forward = |(j, span): (usize, &[f64])| {
                let local =
                    quotes.as_ref().and_then(|quotes| between_quotes(quotes, [span[0], span[1]]));
                let [first, last] =
                    local.or_else(|| Some([whole.get(t, 2 * j)?, whole.get(t, 2 * j + 1)?]))?;
                Some(12.0 * (span[1] * last - span[0] * first))
            };
            (date, ends.chunks_exact(2).enumerate().map(forward).collect::<Vec<_>>())
        };
        let rows = whole.dates().iter().enumerate().map(row);
        let rates = Panel::from_rows(&ends.iter().copied().step_by(2).collect::<Vec<_>>(), rows)?;
        if rates.dates().len() > 1 && rates.frequency() != Frequency::Monthly {
            return Err(Error::insufficient_data(
                "the model steps by months, and most months have no curve",
            ));
        }
        Ok((Self { starts, rates, yields: within_reach(months)? }, completion))
    }

    /// A bound at the lowest rates, if the usual one does not suit them.
    pub(super) fn bound_if_unusual(&self) -> Option<f64> {
        let (dates, row) = (self.rates.dates().len(), |t| self.rates.row(t).flatten());
        let mut lowest: Vec<f64> =
            (0..dates).map(|t| row(t).fold(f64::INFINITY, f64::min)).collect();
        lowest.sort_by(f64::total_cmp);
        let low = lowest[(STRAY * dates as f64) as usize];
        let below = (0..dates).flat_map(row).filter(|&rate| rate < USUAL_BOUND).count();
        let is_unusual = low < 0.0 || below as f64 > TOLERATED * (dates * self.starts.len()) as f64;
        is_unusual.then(|| (low * STEPS_IN_ONE).floor() / STEPS_IN_ONE)
    }
}
