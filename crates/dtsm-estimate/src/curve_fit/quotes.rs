//! What a curve is fitted to.

use std::borrow::Cow;

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{Panel, Result, check};

use super::design::Group;

/// One date's observations, each a weighted sum of zero yields, at least near the present fit.
#[derive(Clone, Debug, Default)]
pub(super) struct Linear {
    /// The distinct maturities, ascending.
    pub(super) maturities: Vec<f64>,
    /// `(observation, index of maturity, share)`.
    pub(super) mixing: Vec<(usize, usize, f64)>,
    pub(super) targets: Vec<f64>,
    /// The weight of each squared error.
    pub(super) weights: Vec<f64>,
}

/// A yield at a maturity, and the weight of its squared error. It converts from
/// `(maturity, yield)`, with a weight of one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct YieldQuote {
    maturity: f64,
    value: f64,
    weight: f64,
}

impl YieldQuote {
    /// A yield with a weight.
    pub fn weighted(maturity: f64, value: f64, weight: f64) -> Self {
        Self { maturity, value, weight }
    }
}

impl From<(f64, f64)> for YieldQuote {
    fn from((maturity, value): (f64, f64)) -> Self {
        Self::weighted(maturity, value, 1.0)
    }
}

impl Linear {
    pub(super) fn of_yields(quotes: impl Iterator<Item = YieldQuote>) -> Result<Self> {
        let (mut maturities, mut targets, mut weights) = (Vec::new(), Vec::new(), Vec::new());
        for YieldQuote { maturity, value, weight } in quotes {
            check::at_most("yields", targets.len() + 1, dtsm_core::limits::PAYMENTS)?;
            check::years("a maturity", maturity)?;
            check::finite("a yield", [&value])?;
            check::positive("a weight", weight)?;
            maturities.push(maturity);
            targets.push(value);
            weights.push(weight);
        }
        Ok(Self { targets, weights, ..Self::of_parts(maturities.into_iter().enumerate()) })
    }

    /// Observations with whole shares of these yields, by observation and maturity, and no targets.
    pub(super) fn of_parts(parts: impl Iterator<Item = (usize, f64)> + Clone) -> Self {
        let maturities = distinct(parts.clone().map(|part| part.1));
        let mixing =
            parts.map(|(row, maturity)| (row, place(&maturities, maturity), 1.0)).collect();
        Self { maturities, mixing, ..Self::default() }
    }

    pub(super) fn of_panel(history: &Panel) -> Result<Vec<Self>> {
        let quotes = |date| {
            history
                .row(date)
                .zip(history.maturities())
                .filter_map(|(value, &maturity)| Some((maturity, value?).into()))
        };
        (0..history.dates().len()).map(|date| Self::of_yields(quotes(date))).collect()
    }

    /// The number of observations that differ in more than their value.
    pub(super) fn distinct(&self) -> usize {
        let observations = self.mixing.chunk_by(|a, b| a.0 == b.0);
        let centre = |parts: &[(usize, usize, f64)]| {
            parts.iter().map(|part| self.maturities[part.1] * part.2).sum()
        };
        distinct(observations.map(centre)).len()
    }
}

fn distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_unstable_by(f64::total_cmp);
    values.dedup();
    values
}

/// The index of a maturity among ascending ones that include it.
pub(super) fn place(maturities: &[f64], maturity: f64) -> usize {
    maturities.partition_point(|&known| known < maturity)
}

/// The distinct maturities of some dates, and their groups: runs of dates observed alike.
pub(super) fn arrange(dates: &[Cow<Linear>]) -> (Vec<f64>, Vec<Group>) {
    let runs = || {
        dates.chunk_by(|a, b| {
            a.maturities == b.maturities && a.mixing == b.mixing && a.weights == b.weights
        })
    };
    let maturities = distinct(runs().flat_map(|run| run[0].maturities.iter().copied()));
    let group = |run: &[Cow<Linear>]| {
        let roots: Vec<f64> = run[0].weights.iter().map(|weight| weight.sqrt()).collect();
        let places: Vec<usize> =
            run[0].maturities.iter().map(|&own| place(&maturities, own)).collect();
        let weighted =
            |&(row, own, share): &(usize, usize, f64)| (row, places[own], share * roots[row]);
        Group::new(
            run[0].mixing.iter().map(weighted).collect(),
            DMatrix::from_fn(roots.len(), run.len(), |row, date| {
                run[date].targets[row] * roots[row]
            }),
        )
    };
    let groups = runs().map(group).collect();
    (maturities, groups)
}

impl Group {
    /// A group with the same sum of squares at every fit, and no more curves than observations.
    pub(super) fn condensed(&self) -> Self {
        let (rows, curves) = self.targets.shape();
        let targets = if curves > rows {
            self.targets.transpose().qr().unpack_r().transpose()
        } else {
            self.targets.clone()
        };
        Self::new(self.mixing.clone(), targets)
    }
}

/// One date's quotes.
pub(super) trait Quoted: Clone + Sync {
    const IS_LINEAR: bool;

    /// The quotes as sums of zero yields, about the last fit.
    fn linear(&self) -> &Linear;

    /// Linearises the quotes about a curve, given at their maturities, and returns their errors in
    /// yield to first order.
    fn move_to(&mut self, curve: &[f64]) -> Result<Vec<f64>>;

    /// The exact errors in yield, in place of those that the last move gave.
    fn refine(&self, errors: &mut [f64]) -> Result<()>;
}

impl Quoted for Linear {
    const IS_LINEAR: bool = true;

    fn linear(&self) -> &Linear {
        self
    }

    fn move_to(&mut self, curve: &[f64]) -> Result<Vec<f64>> {
        Ok(self
            .mixing
            .iter()
            .zip(&self.targets)
            .map(|(part, value)| value - curve[part.1])
            .collect())
    }

    fn refine(&self, _: &mut [f64]) -> Result<()> {
        Ok(())
    }
}
