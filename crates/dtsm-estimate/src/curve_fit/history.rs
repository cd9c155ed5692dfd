use dtsm_core::{Date, Panel, Result, SlopeAdjustedChanges};

use super::fitted::FittedCurve;

/// A fitted curve for each of some dates.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct FittedHistory {
    pub(super) dates: Vec<Date>,
    pub(super) curves: Vec<FittedCurve>,
    pub(super) skipped: Vec<Date>,
}

impl FittedHistory {
    /// The dates, in the order in which they were given.
    pub fn dates(&self) -> &[Date] {
        &self.dates
    }

    /// The curve of each.
    pub fn curves(&self) -> &[FittedCurve] {
        &self.curves
    }

    /// The dates that had too few quotes, if the fitter was told to pass over them.
    pub fn skipped(&self) -> &[Date] {
        &self.skipped
    }

    fn tabulate(
        &self,
        maturities: &[f64],
        rates: fn(&FittedCurve, &[f64]) -> Result<Vec<f64>>,
    ) -> Result<Panel> {
        let row = |(&date, curve)| Ok((date, rates(curve, maturities)?.into_iter().map(Some)));
        Panel::from_rows(
            maturities,
            self.dates.iter().zip(&self.curves).map(row).collect::<Result<Vec<_>>>()?,
        )
    }

    /// The curves' zero yields at some maturities.
    ///
    /// # Errors
    /// If there is no maturity or an invalid one, or a date is repeated.
    pub fn panel(&self, maturities: &[f64]) -> Result<Panel> {
        self.tabulate(maturities, FittedCurve::yields)
    }

    /// The changes in those yields, adjusted by the curves' own slopes.
    ///
    /// # Errors
    /// As for [`panel`](Self::panel) and [`SlopeAdjustedChanges::from_forwards`].
    pub fn slope_adjusted_changes(&self, maturities: &[f64]) -> Result<SlopeAdjustedChanges> {
        SlopeAdjustedChanges::from_forwards(
            &self.panel(maturities)?,
            &self.tabulate(&[&[0.0], maturities].concat(), FittedCurve::forwards)?,
        )
    }
}
