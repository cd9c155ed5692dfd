use dtsm_numerics::series::add_multiple;
use nalgebra::{DMatrix, DVector};

use crate::check;
use crate::curve::interpolation_matrix;
use crate::error::{Error, Result};
use crate::frequency::{Frequency, Step, TimeSteps};
use crate::panel::Panel;

/// Irregular steps within this factor of their median are alike enough to share a variance.
const ALIKE: f64 = 2.0;

/// Yield changes less their carry and roll-down: ỹ(τ) = y′(τ) − y(τ+Δ) − (Δ/τ)·(y(τ+Δ) − y(Δ)),
/// where y′ is the curve one period Δ later. Times −τ, this is a bond's excess log return.
#[derive(Clone, Debug, PartialEq)]
pub struct SlopeAdjustedChanges {
    changes: Panel,
    period: f64,
    looks_like_percent: bool,
    skipped: usize,
}

impl SlopeAdjustedChanges {
    /// The changes between dates that are one period apart, each under the later date. Curves
    /// are interpolated linearly, and a change is missing if either date lacks its maturity.
    /// Among irregular dates, a step within a factor of two of the median is one period.
    ///
    /// # Errors
    /// If a maturity is zero, or no two dates are one period apart.
    pub fn new(history: &Panel) -> Result<Self> {
        let mut carry = Carry::default();
        Self::against(history, |date, period, out| carry.forwards(history, date, period, out))
    }

    /// The changes adjusted by each curve's own slope, Δy − Δ·(f(τ) − f(0))/τ, from its
    /// instantaneous forward rates f: equation (3.3.3) of Hansen (2020).
    ///
    /// # Errors
    /// As for [`new`](Self::new), or if the two panels differ in their dates.
    pub fn from_forwards(history: &Panel, forwards: &Panel) -> Result<Self> {
        if forwards.dates() != history.dates() {
            return Err(Error::invalid_input(
                "the forward rates and the yields must have the same dates",
            ));
        }
        let curves: Vec<_> = forwards.curves().collect();
        Self::against(history, |date, period, out| {
            let curve = &curves[date];
            for ((out, value), &maturity) in
                out.iter_mut().zip(history.row(date)).zip(history.maturities())
            {
                let slope = curve.yield_at(maturity)? - curve.yield_at(0.0)?;
                *out = value.unwrap_or_default() + period * slope / maturity;
            }
            Ok(())
        })
    }

    /// The changes from what `expected` makes of each date's curve after a period.
    fn against(
        history: &Panel,
        mut expected: impl FnMut(usize, f64, &mut DVector<f64>) -> Result<()>,
    ) -> Result<Self> {
        let maturities = history.maturities();
        check::positive("the maturity of a slope-adjusted change", maturities[0])?;
        let steps = history.steps(TimeSteps::Regular);
        let (mut dates, mut cells) = (Vec::new(), Vec::new());
        let mut forwards = DVector::zeros(maturities.len());
        let (single, period) = single_steps(history, &steps);
        for &t in &single {
            expected(t, steps[t].period, &mut forwards)?;
            let change =
                |j: usize| Some(history.get(t + 1, j)? - history.get(t, j).map(|_| forwards[j])?);
            dates.push(history.dates()[t + 1]);
            cells.extend((0..maturities.len()).map(change));
        }
        check::at_least("pairs of consecutive dates", dates.len(), 1)?;
        let rows = cells.chunks(maturities.len()).map(|row| row.iter().copied());
        let rows = dates.into_iter().zip(rows);
        let (skipped, looks_like_percent) =
            (steps.len() - single.len(), history.looks_like_percent());
        Ok(Self {
            changes: Panel::from_rows(maturities, rows)?,
            period,
            looks_like_percent,
            skipped,
        })
    }

    /// The changes, by date and maturity.
    pub fn changes(&self) -> &Panel {
        &self.changes
    }

    /// Whether the yields behind them [look like percent](Panel::looks_like_percent).
    pub fn looks_like_percent(&self) -> bool {
        self.looks_like_percent
    }

    /// The number of steps between dates that gave no change, since they are not one period.
    pub fn skipped(&self) -> usize {
        self.skipped
    }

    /// Δ, in years.
    pub fn period(&self) -> f64 {
        self.period
    }
}

/// The places of the steps that are one period long, and that period.
fn single_steps(history: &Panel, steps: &[Step]) -> (Vec<usize>, f64) {
    let places = 0..steps.len();
    if history.frequency() != Frequency::Irregular || history.is_verbatim() || steps.is_empty() {
        return (places.filter(|&t| steps[t].count == 1).collect(), history.period());
    }
    let mut lengths: Vec<f64> = steps.iter().map(|step| step.period).collect();
    let median = *lengths.select_nth_unstable_by(steps.len() / 2, f64::total_cmp).1;
    let alike = median / ALIKE..=median * ALIKE;
    let single: Vec<usize> = places.filter(|&t| alike.contains(&steps[t].period)).collect();
    let period = single.iter().map(|&t| steps[t].period).sum::<f64>() / single.len() as f64;
    (single, period)
}

/// The linear map from a curve to its forward yields, kept while dates are alike.
#[derive(Default)]
struct Carry {
    grid: Vec<f64>,
    period: f64,
    map: DMatrix<f64>,
}

impl Carry {
    fn forwards(
        &mut self,
        history: &Panel,
        date: usize,
        period: f64,
        out: &mut DVector<f64>,
    ) -> Result<()> {
        let maturities = history.maturities();
        let quoted =
            || history.row(date).zip(maturities).filter_map(|(y, &maturity)| y.and(Some(maturity)));
        if period != self.period || !quoted().eq(self.grid.iter().copied()) {
            (self.grid, self.period) = (quoted().collect(), period);
            let later: Vec<f64> = maturities.iter().map(|maturity| maturity + period).collect();
            let (far, near) = (
                interpolation_matrix(&self.grid, &later)?,
                interpolation_matrix(&self.grid, &[period])?,
            );
            let weight =
                |i: usize, j: usize| (later[i] * far[(i, j)] - period * near[j]) / maturities[i];
            self.map = DMatrix::from_fn(far.nrows(), far.ncols(), weight);
        }
        out.fill(0.0);
        for (value, weights) in
            history.row(date).flatten().zip(self.map.as_slice().chunks(out.len()))
        {
            add_multiple(out.as_mut_slice(), value, weights);
        }
        Ok(())
    }
}
