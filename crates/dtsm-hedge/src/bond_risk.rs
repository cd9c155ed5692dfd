//! The exposures of a problem to the noise of its bonds.

use std::collections::HashMap;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Result, interpolation_matrix};

use crate::bond_noise::{BondNoise, KNOTS};
use crate::exposures::{Exposures, Risk};
use crate::least_squares::nothing;
use crate::priced::Priced;
use crate::problem::HedgeProblem;

/// Payments within half a day of one another are on the same day.
const SAME_DAY: f64 = 0.5 / 365.25;
/// Streams whose payments' durations agree to this many years are the same bond.
const SAME_DURATION: f64 = 1e-9;
/// In predicting an error, the curve's own history counts for as much as this many months of
/// prices: it has noise that bonds do not share, and lacks their basis.
const CURVE_MONTHS: f64 = 0.5;

/// The risk over a problem's horizon that its curve does not hold.
pub(crate) struct BondRisk<'a> {
    problem: &'a HedgeProblem,
    noise: &'a BondNoise,
    own: Risk,
    /// The durations to the basis at each knot. Only a bond with a market price has any.
    basis: Exposures,
}

impl<'a> BondRisk<'a> {
    /// That of the problem's own noise, which may be none.
    pub(crate) fn of(problem: &HedgeProblem) -> Result<Risk> {
        match &problem.bond_noise {
            Some(noise) => Ok(BondRisk::new(problem, noise)?.whole()),
            None => Ok(nothing(problem.priced.len()).into()),
        }
    }

    /// The error of a hedge under the problem's own noise, given its error under the curve alone.
    pub(crate) fn added_to(
        problem: &HedgeProblem,
        weights: &DVector<f64>,
        of_curve: f64,
    ) -> Result<f64> {
        match &problem.bond_noise {
            Some(noise) => BondRisk::new(problem, noise)?.predicted_error(weights, of_curve),
            None => Ok(of_curve),
        }
    }

    pub(crate) fn new(problem: &'a HedgeProblem, noise: &'a BondNoise) -> Result<Self> {
        // A bond's exposure to its own shock, and its durations to the basis.
        let measure = |maturity: f64, bond: &Priced| {
            let shares = interpolation_matrix(&KNOTS, &[maturity])?.transpose();
            let deviation = (shares.dot(&noise.variances) * problem.horizon()).sqrt();
            let basis = shares.column(0) * bond.spread.map_or(0.0, |_| bond.duration());
            Ok((deviation * bond.duration().abs(), basis))
        };
        let bonds = problem.instruments().iter().zip(&problem.priced);
        let bonds = bonds.map(|(bond, priced)| measure(bond.cash_flows().maturity(), priced));
        let (own, columns): (Vec<f64>, Vec<_>) =
            bonds.collect::<Result<Vec<_>>>()?.into_iter().unzip();
        let mut basis = Exposures {
            instruments: DMatrix::from_columns(&columns),
            target: DVector::zeros(KNOTS.len()),
        };

        let (places, mut alone) = (problem.places(), HashMap::<&str, f64>::new());
        let mut centre = if problem.book.held.is_empty() {
            replicating(problem)
        } else {
            DVector::zeros(own.len())
        };
        for held in &problem.book.held {
            let (deviation, durations) = measure(held.bond.cash_flows().maturity(), &held.priced)?;
            basis.target.axpy(held.share, &durations, 1.0);
            match places.get(held.bond.name()) {
                Some(&place) => centre[place] += held.share,
                None => *alone.entry(held.bond.name()).or_default() += held.share * deviation,
            }
        }
        // In the order of the holdings, so that rounding is the same in every run.
        let alone = problem.book.held.iter().filter_map(|held| alone.remove(held.bond.name()));
        let common = Exposures::unhedgeable(own.len(), alone.fold(0.0, f64::hypot));
        Ok(Self { problem, noise, own: Risk { common, own: own.into(), centre }, basis })
    }

    /// Each past month in a column, scaled so that their squares sum to a `share` of a variance.
    fn months(&self, rows: usize, share: f64, entry: impl Fn(usize, usize) -> f64) -> DMatrix<f64> {
        let scale = share * self.problem.horizon() / self.noise.evidence();
        let months = &self.noise.months;
        DMatrix::from_fn(rows, months.len(), |row, t| entry(row, t) * (scale * months[t].0).sqrt())
    }

    fn basis_moves(&self, share: f64) -> Exposures {
        let basis = |knot: usize, t: usize| self.noise.months[t].1.basis[knot];
        self.basis.through(&self.months(KNOTS.len(), share, basis))
    }

    /// Own noise and the basis, to be added to the curve's risk.
    pub(crate) fn whole(&self) -> Risk {
        self.own.with(&self.basis_moves(self.noise.trust()))
    }

    /// The error of a hedge to which the curve's history gives the error `of_curve`. As far as
    /// there are prices, the months' moves of the curve and the basis together stand in for that.
    pub(crate) fn predicted_error(&self, weights: &DVector<f64>, of_curve: f64) -> Result<f64> {
        let share = self.noise.evidence() / (self.noise.evidence() + CURVE_MONTHS);
        let is_priced = self.problem.priced.iter().any(|bond| bond.spread.is_some());
        if share == 0.0 || !is_priced {
            return Ok(self.own.left(weights).hypot(of_curve));
        }
        let grid = self.problem.curve().maturities();
        let moves = |(_, month): &(f64, crate::bond_noise::Move)| {
            grid.iter().map(|&maturity| month.curve.yield_at(maturity)).collect::<Result<Vec<_>>>()
        };
        let moves = self.noise.months.iter().map(moves).collect::<Result<Vec<_>>>()?;
        let moves = self.months(grid.len(), share, |node, t| moves[t][node]);
        let of_prices = moves.tr_mul(&self.problem.key_rate_exposures(grid)?.net(weights))
            + self.basis_moves(share).net(weights);
        let rest = (1.0 - share).sqrt() * of_curve;
        Ok(self.own.left(weights).hypot(of_prices.norm()).hypot(rest))
    }
}

/// The share of a target of plain payments that each instrument is: all of it if they pay alike,
/// and for a zero-coupon bond the payment on its day.
fn replicating(problem: &HedgeProblem) -> DVector<f64> {
    let (target, mut shares) = (&problem.book.priced, DVector::zeros(problem.priced.len()));
    let is_target = |bond: &Priced| {
        bond.times.len() == target.times.len()
            && bond.times.iter().zip(&target.times).all(|(a, b)| (a - b).abs() < SAME_DAY)
            && (&bond.durations - &target.durations).amax() < SAME_DURATION
    };
    if let Some(place) = problem.priced.iter().position(is_target) {
        shares[place] = 1.0;
        return shares;
    }
    let mut is_taken = vec![false; target.times.len()];
    for (share, bond) in shares.iter_mut().zip(&problem.priced) {
        let &[maturity] = &bond.times[..] else { continue };
        let payment = target.times.partition_point(|&time| time <= maturity - SAME_DAY);
        let is_due = target.times.get(payment).is_some_and(|&time| time < maturity + SAME_DAY);
        if is_due && maturity > 0.0 && !std::mem::replace(&mut is_taken[payment], true) {
            *share = target.durations[payment] / maturity;
        }
    }
    shares
}
