//! What a target and its hedge lose when the curve moves at once, by repricing every payment.

use std::fmt;

use dtsm_core::{Curve, Date, Panel, Result, check};
use dtsm_numerics::sort;

use crate::hedge::Hedge;
use crate::priced::Priced;
use crate::problem::HedgeProblem;

/// The size of the stylised moves.
const SHOCK: f64 = 0.01;
/// The maturities between which the curve steepens.
const SLOPE_ENDS: [f64; 2] = [2.0, 10.0];
/// The months taken for each of the losses and the gains, before and after hedging.
const WORST_MONTHS: usize = 2;

/// A move of the curve. It prints as a few words.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Scenario {
    /// Every yield rises by this much.
    Parallel(f64),
    /// Yields from ten years on rise by half of this, and those to two years fall by as much.
    Steepening(f64),
    /// Yields move as they did in the month that ended on this date.
    Month(Date),
}

impl fmt::Display for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Parallel(rise) => write!(f, "parallel {:+.0} bp", 1e4 * rise),
            Self::Steepening(rise) => {
                let kind = if rise < 0.0 { "flattening" } else { "steepening" };
                write!(f, "{kind} {:.0} bp, 2y to 10y", 1e4 * rise.abs())
            }
            Self::Month(end) => write!(f, "month to {end}"),
        }
    }
}

/// What a move of the curve costs. A gain is negative.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScenarioLoss {
    /// The move.
    pub scenario: Scenario,
    /// The value that the target loses.
    pub before: f64,
    /// The same, less what the positions lose.
    pub after: f64,
}

impl Hedge {
    /// The losses under parallel moves and changes of slope of 100 basis points either way, and
    /// then, in order of date, under the months of a history that would bring the two largest
    /// losses and gains, with the hedge and without. Each bond keeps its spread to the curve,
    /// and yields beyond the curve follow the problem's [extension](crate::Extension).
    ///
    /// # Errors
    /// If the hedge is not one of this problem, or a loss overflows.
    pub fn scenarios(&self, problem: &HedgeProblem, history: &Panel) -> Result<Vec<ScenarioLoss>> {
        let extended =
            self.model_curve.clone().map(|curve| problem.clone().on(curve)).transpose()?;
        let problem = extended.as_ref().unwrap_or(problem);
        let (book, weights) = (&problem.book.priced, self.weights_for(problem)?);
        let held = problem.priced.iter().zip(weights).filter(|(_, weight)| *weight != 0.0);
        let target = present_values([(book, book.value)].into_iter());
        let hedge = present_values(held.map(|(bond, weight)| (bond, weight * book.value)));
        let under = |(scenario, change): (Scenario, Curve)| {
            let change = problem.curve.response(&change)?;
            let before = loss(&target, &change)?;
            let after = before - loss(&hedge, &change)?;
            check::no_overflow("a loss", [&before, &after])?;
            Ok(ScenarioLoss { scenario, before, after })
        };
        let mut losses = stylised()?.into_iter().map(under).collect::<Result<Vec<_>>>()?;
        let months = monthly_changes(history, problem.curve())?.into_iter().map(under);
        losses.extend(worst(&months.collect::<Result<Vec<_>>>()?));
        Ok(losses)
    }
}

/// The time and the present value of what some streams pay, each held to a value.
fn present_values<'a>(streams: impl Iterator<Item = (&'a Priced, f64)>) -> Vec<(f64, f64)> {
    let mut payments = Vec::new();
    for (stream, value) in streams {
        let later = stream.times.iter().zip(&stream.durations).filter(|(time, _)| **time > 0.0);
        payments.extend(later.map(|(&time, duration)| (time, value * duration / time)));
    }
    // A market's bonds share their dates, so this leaves few.
    sort::ascending(&mut payments, |own| own.0);
    let days = payments.chunk_by(|a, b| a.0 == b.0);
    days.map(|day| (day[0].0, day.iter().map(|payment| payment.1).sum())).collect()
}

fn loss(payments: &[(f64, f64)], change: impl Fn(f64) -> Result<f64>) -> Result<f64> {
    let lost = |&(time, value): &(f64, f64)| Ok(-value * (-time * change(time)?).exp_m1());
    payments.iter().map(lost).sum()
}

fn stylised() -> Result<Vec<(Scenario, Curve)>> {
    let [short, long] = SLOPE_ENDS;
    let parallel = |rise: f64| Ok((Scenario::Parallel(rise), Curve::new([(short, rise)])?));
    let steepening = |rise: f64| {
        Ok((Scenario::Steepening(rise), Curve::new([(short, -rise / 2.0), (long, rise / 2.0)])?))
    };
    [parallel(SHOCK), parallel(-SHOCK), steepening(SHOCK), steepening(-SHOCK)].into_iter().collect()
}

/// The changes from each month's end to the next, where they have half as many yields as today.
fn monthly_changes(history: &Panel, today: &Curve) -> Result<Vec<(Scenario, Curve)>> {
    let (ends, mut changes) = (history.monthly(), Vec::new());
    for (t, pair) in ends.dates().windows(2).enumerate() {
        let yields = ends.maturities().iter().zip(ends.row(t).zip(ends.row(t + 1)));
        let moves: Vec<(f64, f64)> =
            yields.filter_map(|(&maturity, (from, to))| Some((maturity, to? - from?))).collect();
        if pair[1].months_since(pair[0]) == 1 && 2 * moves.len() >= today.maturities().len() {
            changes.push((Scenario::Month(pair[1]), Curve::new(moves)?));
        }
    }
    Ok(changes)
}

fn worst(months: &[ScenarioLoss]) -> Vec<ScenarioLoss> {
    let mut chosen = std::collections::BTreeSet::new();
    let mut order: Vec<usize> = (0..months.len()).collect();
    let measures: [fn(&ScenarioLoss) -> f64; 2] = [|month| month.before, |month| month.after];
    for measure in measures {
        sort::ascending(&mut order, |&own| measure(&months[own]));
        chosen.extend(order.iter().take(WORST_MONTHS).chain(order.iter().rev().take(WORST_MONTHS)));
    }
    chosen.into_iter().map(|month: usize| months[month]).collect()
}
