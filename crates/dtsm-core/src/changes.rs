use dtsm_numerics::series::add_multiple;
use nalgebra::{DMatrix, DVector};

use crate::check;
use crate::curve::interpolation_matrix;
use crate::error::{Error, Result};
use crate::frequency::TimeSteps;
use crate::panel::Panel;

/// Yield changes less their carry and roll-down: ỹ(τ) = y′(τ) − y(τ+Δ) − (Δ/τ)·(y(τ+Δ) − y(Δ)),
/// where y′ is the curve one period Δ later. Times −τ, this is a bond's excess log return.
#[derive(Clone, Debug, PartialEq)]
pub struct SlopeAdjustedChanges {
    changes: Panel,
    period: f64,
    looks_like_percent: bool,
}

impl SlopeAdjustedChanges {
    /// The changes between dates that are one period apart, each under the later date. Curves
    /// are interpolated linearly, and a change is missing if either date lacks its maturity.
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
        for (t, step) in steps.iter().enumerate().filter(|(_, step)| step.count == 1) {
            expected(t, step.period, &mut forwards)?;
            let change =
                |j: usize| Some(history.get(t + 1, j)? - history.get(t, j).map(|_| forwards[j])?);
            dates.push(history.dates()[t + 1]);
            cells.extend((0..maturities.len()).map(change));
        }
        check::at_least("pairs of consecutive dates", dates.len(), 1)?;
        let rows = cells.chunks(maturities.len()).map(|row| row.iter().copied());
        let rows = dates.into_iter().zip(rows);
        let (period, looks_like_percent) = (history.period(), history.looks_like_percent());
        Ok(Self { changes: Panel::from_rows(maturities, rows)?, period, looks_like_percent })
    }

    /// The changes, by date and maturity.
    pub fn changes(&self) -> &Panel {
        &self.changes
    }

    /// Whether the yields behind them [look like percent](Panel::looks_like_percent).
    pub fn looks_like_percent(&self) -> bool {
        self.looks_like_percent
    }

    /// Δ, in years.
    pub fn period(&self) -> f64 {
        self.period
    }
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
