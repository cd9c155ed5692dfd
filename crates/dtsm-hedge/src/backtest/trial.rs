//! One month's problem, and the returns against which its hedges are measured.

use std::borrow::Cow;

use dtsm_core::{CashFlows, Curve, Panel, Result, check};

use super::calendar::{Period, curve_near};
use super::target::Target;
use crate::extension::Extension;
use crate::hedge::Hedge;
use crate::instrument::Instrument;
use crate::position::Position;
use crate::problem::HedgeProblem;

const MONTH: f64 = 1.0 / 12.0;

/// A strategy sees the problem, and never the returns.
pub(super) struct Trial {
    pub(super) problem: HedgeProblem,
    pub(super) target_return: f64,
    /// In the order of the problem's instruments.
    pub(super) returns: Vec<f64>,
}

impl Trial {
    /// With zero-coupon bonds priced off the hedger's yields, and the target off those of `source`.
    pub(super) fn of_zeros(
        target: &Target,
        maturities: &[f64],
        yields: &Panel,
        source: &Panel,
        period: Period,
        extension: Extension,
    ) -> Result<Self> {
        let (today, later) = (curve_near(yields, period.0)?, curve_near(yields, period.1)?);
        let (problem, target_return) = issued(target, &today, source, period, MONTH, extension)?;
        let instruments = Instrument::zeros(maturities)?;
        let simple_return = |bond: &Instrument| {
            let stream = bond.cash_flows();
            let [today, later] = extended(stream, [&today, &later], MONTH, extension)?;
            finite(stream.value_after(MONTH, &later)? / stream.present_value(&today)? - 1.0)
        };
        let returns = instruments.iter().map(simple_return).collect::<Result<_>>()?;
        Ok(Self { problem: problem.with_instruments(instruments)?, target_return, returns })
    }

    /// The target's return less the hedge's.
    pub(super) fn error_of(&self, hedge: &Hedge) -> Result<f64> {
        let weights = hedge.weights_for(&self.problem)?;
        let earned: f64 = weights.iter().zip(&self.returns).map(|(w, r)| w * r).sum();
        let error = self.target_return - earned;
        check::no_overflow("the hedging error", [&(error * error)])?;
        Ok(error)
    }

    /// The problem of one who holds the last hedge's weights. A first hedge is bought at no cost,
    /// and what is no longer an instrument is sold whatever the hedge.
    pub(super) fn trading_from(&self, last: Option<&Hedge>) -> Cow<'_, HedgeProblem> {
        let Self { problem: own, .. } = self;
        let mut problem = Cow::Borrowed(own);
        match last {
            None if own.constraints.cost > 0.0 && own.constraints.holdings.is_empty() => {
                problem.to_mut().constraints.cost = 0.0
            }
            None => {}
            Some(last) => {
                let places = own.places();
                let face = |Position { name, weight, .. }: &Position| {
                    let price = own.priced[*places.get(name.as_str())?].value;
                    Some((name.clone(), weight * own.book.priced.value / price))
                };
                problem.to_mut().constraints.holdings =
                    last.positions.iter().filter_map(face).collect();
            }
        }
        problem
    }
}

/// The problem of a target that is issued afresh, and its return over `years` on the source's curves.
pub(super) fn issued(
    target: &Target,
    today: &Curve,
    source: &Panel,
    (date, next): Period,
    years: f64,
    extension: Extension,
) -> Result<(HedgeProblem, f64)> {
    let (market, later) = (curve_near(source, date)?, curve_near(source, next)?);
    let problem = HedgeProblem::new(target.issue(&market, today)?, today)?;
    let stream: CashFlows = target.issue(&market, &market)?;
    let [market, later] = extended(&stream, [&market, &later], years, extension)?;
    let gain = stream.value_after(years, &later)? - stream.present_value(&market)?;
    // Assets and liabilities that cancel are measured against one side, as the weights are.
    let base = HedgeProblem::new(stream, &market)?.book.priced.value;
    Ok((problem, finite(gain / base)?))
}

/// The curves at the start and the end of some years, each extended to a stream's payments.
fn extended<'a>(
    stream: &CashFlows,
    curves: [&'a Curve; 2],
    years: f64,
    extension: Extension,
) -> Result<[Cow<'a, Curve>; 2]> {
    let after = |curve: &'a Curve, years: f64| {
        if extension == Extension::FlatYield {
            return Ok(Cow::Borrowed(curve));
        }
        let times = stream.payments().iter().map(|payment| (payment.maturity - years).max(0.0));
        extension.extend(curve, &times.collect::<Vec<_>>()).map(Cow::Owned)
    };
    Ok([after(curves[0], 0.0)?, after(curves[1], years)?])
}

pub(super) fn finite(simple_return: f64) -> Result<f64> {
    check::no_overflow("a return", [&(simple_return * simple_return)])?;
    Ok(simple_return)
}
