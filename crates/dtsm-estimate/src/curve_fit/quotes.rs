//! What a curve is fitted to.

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{Panel, Result, check};

use super::design::Group;

/// One date's observations, each a weighted sum of zero yields, at least near the present fit.
#[derive(Clone, Debug, Default)]
pub(super) struct Linear {
    /// `(observation, maturity, share)`.
    pub(super) mixing: Vec<(usize, f64, f64)>,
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
        let mut linear = Self::default();
        for YieldQuote { maturity, value, weight } in quotes {
            check::at_most("yields", linear.targets.len() + 1, dtsm_core::limits::PAYMENTS)?;
            check::years("a maturity", maturity)?;
            check::finite("a yield", [&value])?;
            check::positive("a weight", weight)?;
            linear.mixing.push((linear.targets.len(), maturity, 1.0));
            linear.targets.push(value);
            linear.weights.push(weight);
        }
        Ok(linear)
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
        let mut centres: Vec<f64> =
            observations.map(|parts| parts.iter().map(|part| part.1 * part.2).sum()).collect();
        centres.sort_by(f64::total_cmp);
        centres.dedup();
        centres.len()
    }
}

/// The distinct maturities of some dates, and their groups: runs of dates observed alike.
pub(super) fn arrange(dates: &[Linear]) -> (Vec<f64>, Vec<Group>) {
    let runs = || dates.chunk_by(|a, b| a.mixing == b.mixing && a.weights == b.weights);
    let mut maturities: Vec<f64> =
        runs().flat_map(|run| run[0].mixing.iter().map(|part| part.1)).collect();
    maturities.sort_by(f64::total_cmp);
    maturities.dedup();
    let group = |run: &[Linear]| {
        let roots: Vec<f64> = run[0].weights.iter().map(|weight| weight.sqrt()).collect();
        let place = |maturity: f64| maturities.partition_point(|&known| known < maturity);
        Group {
            mixing: run[0]
                .mixing
                .iter()
                .map(|&(row, maturity, share)| (row, place(maturity), share * roots[row]))
                .collect(),
            targets: DMatrix::from_fn(roots.len(), run.len(), |row, date| {
                run[date].targets[row] * roots[row]
            }),
        }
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
        Self { mixing: self.mixing.clone(), targets }
    }
}

/// One date's quotes.
pub(super) trait Quoted: Clone + Sync {
    const IS_LINEAR: bool;

    /// The quotes as sums of zero yields, about the last fit.
    fn linear(&self) -> &Linear;

    /// Each quote's error in yield on a curve, about which the quotes are then linearised.
    fn errors(&mut self, curve: &dyn Fn(f64) -> f64) -> Result<Vec<f64>>;
}

impl Quoted for Linear {
    const IS_LINEAR: bool = true;

    fn linear(&self) -> &Linear {
        self
    }

    fn errors(&mut self, curve: &dyn Fn(f64) -> f64) -> Result<Vec<f64>> {
        Ok(self
            .mixing
            .iter()
            .zip(&self.targets)
            .map(|(part, value)| value - curve(part.1))
            .collect())
    }
}
