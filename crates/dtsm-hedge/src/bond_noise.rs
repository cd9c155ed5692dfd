//! The part of a bond's return that the curve does not explain.
//!
//! A bond's spread is the parallel shift of the curve that gives it its price. Each month's changes
//! in spreads are split into a basis, which is linear between knots and shared by neighbours, and
//! each bond's own noise.

use std::collections::HashMap;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Curve, Date, Error, Panel, Result, check, interpolation_matrix};

use crate::extension::ExtendedCurve;
use crate::market::PriceHistory;
use crate::priced::Priced;

/// One basis point a month, as a volatility a year. US Treasuries from 2010 to 2016 have from 1.5
/// at two years to 0.3 at thirty.
const DEFAULT_VOLATILITY: f64 = 3.464_101_615_137_754_6e-4;
/// The maturities between which the basis and the variance of own noise are linear.
pub(crate) const KNOTS: [f64; 11] = [0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 25.0, 30.0];
/// In a bond's last weeks, the rounding of its price swamps its yield.
const SHORTEST: f64 = 0.2;
/// The years in which a month's weight halves. Spreads calm down and flare up within a year.
const HALF_LIFE: f64 = 0.5;
/// Older months have no weight to speak of.
const MEMORY: f64 = 4.0;
/// The default counts for as much as this many recent months of prices.
const PRIOR_MONTHS: f64 = 2.0;
/// The basis at a knot is drawn toward zero as if by this many bonds, so a lone one keeps some noise.
const PRIOR_BONDS: f64 = 1.0;
/// Changes beyond this many times the median near their maturity are cut back to it: a stale or
/// mistyped price is no measure of risk.
const WIDEST: f64 = 3.7;
/// Sources differ in their holidays.
const STALE_DAYS: i64 = 4;

/// The noise in each bond's yield beside the curve. It keeps a hedge from taking large offsetting
/// positions on the strength of a smooth curve. The default is one basis point a month.
///
/// ```
/// use dtsm_hedge::BondNoise;
///
/// let two_points_a_month = BondNoise::monthly(2e-4)?;
/// # Ok::<(), dtsm_hedge::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct BondNoise {
    /// The variance a year of own noise, at each knot.
    pub(crate) variances: DVector<f64>,
    /// The past months, with the weight of each.
    pub(crate) months: Vec<(f64, Move)>,
}

impl Default for BondNoise {
    fn default() -> Self {
        Self::constant(DEFAULT_VOLATILITY.powi(2))
    }
}

/// The changes from one month's end to the next, over the root of the years between.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Move {
    pub(crate) curve: Curve,
    pub(crate) basis: DVector<f64>,
}

impl BondNoise {
    fn constant(variance: f64) -> Self {
        Self { variances: DVector::repeat(KNOTS.len(), variance), months: Vec::new() }
    }

    /// Each bond's yield moves by this standard deviation in a month, apart from all others.
    ///
    /// # Errors
    /// If it is negative or not finite.
    pub fn monthly(deviation: f64) -> Result<Self> {
        check::non_negative("the noise of a bond", [&deviation])?;
        check::no_overflow("the noise of a bond", [&(12.0 * deviation * deviation)])?;
        Ok(Self::constant(12.0 * deviation * deviation))
    }

    /// From the errors with which the yields price the bonds at months' ends, up to the yields'
    /// last date. Recent months count most, and with few it stays near the default.
    ///
    /// # Errors
    /// If no shift of the curve gives a bond its price.
    pub fn estimate(prices: &PriceHistory, yields: &Panel) -> Result<Self> {
        let today = yields.last_date();
        let mut ends = prices.month_ends(today);
        let recent = ends.partition_point(|&end| today.years_since(end) > MEMORY);
        Ok(PricingErrors::new(prices, &ends.split_off(recent.saturating_sub(1)), yields)?
            .noise_on(today))
    }

    /// The standard deviation in a month of the own noise of a bond of this maturity.
    ///
    /// # Errors
    /// If the maturity is negative or not finite.
    pub fn monthly_at(&self, maturity: f64) -> Result<f64> {
        Ok(((interpolation_matrix(&KNOTS, &[maturity])? * &self.variances)[0] / 12.0).sqrt())
    }

    /// The sum of the months' weights, of which the latest has one.
    pub(crate) fn evidence(&self) -> f64 {
        self.months.iter().map(|month| month.0).sum()
    }

    /// The share that the months have beside the default.
    pub(crate) fn trust(&self) -> f64 {
        self.evidence() / (self.evidence() + PRIOR_MONTHS)
    }
}

/// What one month shows.
struct Month {
    end: Date,
    change: Move,
    /// At each knot, the squares of own noise a year, and the number of bonds behind them.
    squares: DVector<f64>,
    bonds: DVector<f64>,
}

/// Each month's changes in spreads, from which the noise on any date follows at little cost.
pub(crate) struct PricingErrors(Vec<Month>);

/// A date's curve, and each bond's maturity and spread.
struct Spreads<'a> {
    date: Date,
    curve: Curve,
    bonds: Vec<(&'a str, f64, f64)>,
}

impl<'a> Spreads<'a> {
    fn new(prices: &'a PriceHistory, date: Date, curve: Curve) -> Result<Self> {
        let flat = ExtendedCurve::flat(&curve);
        let mut bonds = Vec::new();
        for bond in prices.on(date).iter().map(|bond| &bond.instrument) {
            let maturity = bond.cash_flows().maturity();
            if maturity > SHORTEST {
                let priced = Priced::new(bond, &flat).map_err(|error| error.context(date))?;
                bonds.extend(priced.spread.map(|spread| (bond.name(), maturity, spread)));
            }
        }
        Ok(Self { date, curve, bonds })
    }
}

impl PricingErrors {
    /// From those of some dates that have a curve.
    pub(crate) fn new(prices: &PriceHistory, ends: &[Date], yields: &Panel) -> Result<Self> {
        let mut spreads = Vec::new();
        for &date in ends {
            if let Ok(near) = yields.between(date.add_days(-STALE_DAYS)?..=date) {
                spreads.push(Spreads::new(prices, date, near.last_curve())?);
            }
        }
        let months =
            spreads.windows(2).filter_map(|pair| Month::new(&pair[0], &pair[1]).transpose());
        months.collect::<Result<_>>().map(Self)
    }

    /// The noise, from the months that have ended by a date.
    pub(crate) fn noise_on(&self, today: Date) -> BondNoise {
        let is_known =
            |month: &&Month| month.end <= today && today.years_since(month.end) <= MEMORY;
        let months = || self.0.iter().filter(is_known);
        let weight = |month: &Month| (-today.years_since(month.end) / HALF_LIFE).exp2();
        let mut noise = BondNoise {
            months: months().map(|month| (weight(month), month.change.clone())).collect(),
            ..BondNoise::default()
        };
        let trust = noise.trust();
        for (knot, variance) in noise.variances.iter_mut().enumerate() {
            let bonds: f64 = months().map(|month| weight(month) * month.bonds[knot]).sum();
            let squares: f64 = months().map(|month| weight(month) * month.squares[knot]).sum();
            let own = (squares + PRIOR_BONDS * *variance) / (bonds + PRIOR_BONDS);
            *variance += trust * (own - *variance);
        }
        noise
    }
}

impl Month {
    /// `None` if the dates share no bond.
    fn new(from: &Spreads, to: &Spreads) -> Result<Option<Self>> {
        let root = to.date.years_since(from.date).sqrt();
        let later: HashMap<&str, f64> = to.bonds.iter().map(|bond| (bond.0, bond.2)).collect();
        let change =
            |&(name, maturity, spread)| Some((maturity, (later.get(name)? - spread) / root));
        let (maturities, changes): (Vec<f64>, Vec<f64>) =
            from.bonds.iter().filter_map(change).unzip();
        if changes.is_empty() {
            return Ok(None);
        }
        let (shares, changes) =
            (interpolation_matrix(&KNOTS, &maturities)?, DVector::from(changes));
        let moments =
            shares.tr_mul(&shares) + DMatrix::identity(KNOTS.len(), KNOTS.len()) * PRIOR_BONDS;
        let factor =
            moments.cholesky().ok_or_else(|| Error::numerical("the basis is not finite"))?;
        let fit = |changes: &DVector<f64>| factor.solve(&shares.tr_mul(changes));
        let rough = &shares * fit(&changes);
        let changes = cut_back(&changes - &rough, &shares) + rough;
        let basis = fit(&changes);
        let own = changes - &shares * &basis;

        let moved = |&maturity: &f64| {
            Ok((maturity, (to.curve.yield_at(maturity)? - from.curve.yield_at(maturity)?) / root))
        };
        let curve =
            Curve::new(to.curve.maturities().iter().map(moved).collect::<Result<Vec<_>>>()?)?;
        let (squares, bonds) = (shares.tr_mul(&own.component_mul(&own)), shares.row_sum_tr());
        Ok(Some(Self { end: to.date, change: Move { curve, basis }, squares, bonds }))
    }
}

/// Limits each error to a multiple of the median size of those near its maturity.
fn cut_back(errors: DVector<f64>, shares: &DMatrix<f64>) -> DVector<f64> {
    let median = |knot: usize, _| {
        let near = (0..errors.len()).filter(|&bond| shares[(bond, knot)] > 0.0);
        let mut sizes: Vec<f64> = near.map(|bond| errors[bond].abs()).collect();
        sizes.sort_by(f64::total_cmp);
        sizes.get(sizes.len() / 2).copied().unwrap_or(0.0)
    };
    let limits = shares * DVector::from_fn(KNOTS.len(), median) * WIDEST;
    errors.zip_map(&limits, |error, limit| error.min(limit).max(-limit))
}
