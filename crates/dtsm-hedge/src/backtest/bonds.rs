//! A month of real bonds: which can be held, which are chosen, and what each earns.

use std::collections::HashMap;

use dtsm_core::{Date, Error, Panel, Result, check, maturity_label};

use super::calendar::{Period, curve_near};
use super::target::{Amount, Target};
use super::trial::{Trial, finite, issued};
use crate::constraints::Constraints;
use crate::extension::Extension;
use crate::market::{MarketBond, PriceHistory};
use crate::offer::{DistantBond, in_order, maturity, nearest_place};
use crate::problem::HedgeProblem;

/// Times that are within half a day are the same date.
const SAME_DAY: f64 = 0.5 / 365.25;
/// Markets stop quoting a bond this close to its maturity, which is no dropping out.
const LAST_DAYS: f64 = 4.5 / 365.25;

/// A bond that had a price on one month's end and, though it had not matured, none on the next.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct DroppedBond {
    /// The date on which it could not be chosen.
    pub date: Date,
    /// Its name.
    pub name: String,
}

/// Where a month's bonds fell short of what was asked.
#[derive(Default)]
pub(super) struct Shortfalls {
    pub(super) dropped: Vec<DroppedBond>,
    pub(super) distant: Vec<DistantBond>,
}

/// A bond, and what a unit of its face value gains in the month.
type Holdable<'a> = (&'a MarketBond, f64);

/// The bonds that can be held for a month and are not yet taken.
pub(super) struct Shelf<'a> {
    period: Period,
    /// The years between the two settlements.
    years: f64,
    /// By maturity, then by coupon.
    bonds: Vec<Holdable<'a>>,
    pub(super) shortfalls: Shortfalls,
}

impl<'a> Shelf<'a> {
    pub(super) fn new(prices: &'a PriceHistory, period @ (date, next): Period) -> Self {
        let settles = |day| prices.on(day).iter().map(|bond| bond.settlement).max().unwrap_or(day);
        let later: HashMap<&str, &MarketBond> =
            prices.on(next).iter().map(|bond| (bond.instrument.name(), bond)).collect();
        let (mut bonds, mut shortfalls, end) = (Vec::new(), Shortfalls::default(), settles(next));
        for bond in prices.on(date) {
            let name = bond.instrument.name();
            let left = maturity(bond) - end.years_since(bond.settlement);
            if left < SAME_DAY {
                continue;
            }
            match later.get(name).and_then(|later| gain(bond, later)) {
                Some(gain) => bonds.push((bond, gain)),
                None if left < LAST_DAYS => {}
                None => shortfalls.dropped.push(DroppedBond { date, name: name.to_owned() }),
            }
        }
        bonds.sort_by(|(a, _), (b, _)| in_order(a, b));
        Self { period, years: end.years_since(settles(date)), bonds, shortfalls }
    }

    /// Takes the bond nearest to each maturity in turn; on a tie, the first.
    fn take(&mut self, maturities: impl IntoIterator<Item = f64>) -> Result<Vec<Holdable<'a>>> {
        let nearest = |listed: f64| {
            check::maturities(&[listed])?;
            let place = nearest_place(self.bonds.iter().map(|held| held.0), listed);
            let place = place.ok_or_else(|| {
                Error::insufficient_data(format!(
                    "too few bonds: none is left for {}, of those that have a price under the same name and maturity on {}",
                    maturity_label(listed),
                    self.period.1
                ))
            })?;
            let taken @ (bond, _) = self.bonds.remove(place);
            self.shortfalls.distant.extend(DistantBond::of(
                &bond.instrument,
                listed,
                self.period.0,
            ));
            Ok(taken)
        };
        maturities.into_iter().map(nearest).collect()
    }

    /// The month's trial, with the instruments nearest to some maturities or else all that the
    /// target leaves. A target of plain payments is priced off the yields of `source`.
    pub(super) fn trial(
        &mut self,
        target: &Target,
        listed: Option<&[f64]>,
        constraints: &Constraints,
        yields: &Panel,
        source: &Panel,
        extension: Extension,
    ) -> Result<Trial> {
        let today = curve_near(yields, self.period.0)?;
        let instruments = listed.map(|listed| self.take(listed.iter().copied())).transpose()?;
        let (problem, target_return) = match target.holdings() {
            None => issued(target, &today, source, self.period, self.years, extension)?,
            Some((holdings, unit)) => {
                let bonds = self.take(holdings.iter().map(|holding| holding.0))?;
                let (mut held, mut gain) = (Vec::new(), 0.0);
                for (&(_, amount), (bond, unit_gain)) in holdings.iter().zip(bonds) {
                    let face = if unit == Amount::Value { amount / bond.price } else { amount };
                    held.push((bond.instrument.clone(), face));
                    gain += face * unit_gain;
                }
                let problem = HedgeProblem::of_holdings(&held, None, &today)?;
                let target_return = finite(gain / problem.book.priced.value)?;
                (problem, target_return)
            }
        };
        let instruments = instruments.unwrap_or_else(|| std::mem::take(&mut self.bonds));
        let returns = instruments.iter().map(|(bond, gain)| finite(gain / bond.price));
        let taken: Vec<_> = instruments.iter().map(|held| held.0.instrument.clone()).collect();
        let constraints = constraints.clone().on_nearest(listed.unwrap_or_default(), &taken);
        let problem = problem.with_instruments(taken)?.with_constraints(constraints)?;
        Ok(Trial { problem, target_return, returns: returns.collect::<Result<_>>()? })
    }
}

/// The change in a bond's price, plus the payments that its buyer got and a later buyer does not.
/// `None` if the two quotes differ in their date of maturity, and so are not of one bond.
fn gain(bond: &MarketBond, later: &MarketBond) -> Option<f64> {
    let elapsed = later.settlement.years_since(bond.settlement);
    if (maturity(bond) - elapsed - maturity(later)).abs() > SAME_DAY {
        return None;
    }
    let next = later.instrument.cash_flows().payments().first()?;
    let payments = bond.instrument.cash_flows().payments().iter();
    let due_by = |time: f64| -> f64 {
        payments.clone().filter(|part| part.maturity < elapsed + time).map(|part| part.amount).sum()
    };
    let earlier = due_by(next.maturity - SAME_DAY);
    // A bond that has gone ex-dividend lacks the coupon of its next payment. Less than half a
    // month's interest is no coupon, but a difference in how the two quotes accrue it.
    let withheld = due_by(next.maturity + SAME_DAY) - earlier - next.amount;
    let withheld = if withheld > bond.coupon.abs() / 24.0 { withheld } else { 0.0 };
    Some(later.price + earlier + withheld - bond.price)
}
