use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Date, NoiseFloor, Panel, Result, SlopeAdjustedChanges, check};
use dtsm_numerics::linear::Span;
use dtsm_numerics::normal::{Scatter, whiten_rows};
use dtsm_numerics::series::{dot, times};

use crate::noise_model::{NoiseModel, NoiseReason, is_smoothed};
use crate::search::{Noise, Options};

pub(crate) const FLOOR: NoiseFloor = NoiseFloor::ShareOfVariance(1e-4);

/// The complete rows on which a factor analysis runs.
#[derive(Clone, Debug)]
pub(crate) struct Observations {
    pub(super) panel: Panel,
    pub(super) dates: Vec<Date>,
    pub(super) maturities: Vec<f64>,
    pub(super) rows: DMatrix<f64>,
    pub(super) scatter: Scatter,
    pub(crate) period: f64,
    pub(crate) are_changes: bool,
    pub(super) looks_like_percent: bool,
    floor: NoiseFloor,
}

impl Observations {
    pub(crate) fn levels(history: &Panel, floor: NoiseFloor) -> Result<Self> {
        Ok(Self { floor, ..Self::new(history, history.period(), false)? })
    }

    pub(super) fn changes(changes: &SlopeAdjustedChanges) -> Result<Self> {
        let looks_like_percent = changes.looks_like_percent();
        Ok(Self { looks_like_percent, ..Self::new(changes.changes(), changes.period(), true)? })
    }

    pub(crate) fn new(panel: &Panel, period: f64, are_changes: bool) -> Result<Self> {
        let maturities = panel.maturities().to_vec();
        let complete: Vec<usize> =
            (0..panel.dates().len()).filter(|&t| panel.row(t).all(|y| y.is_some())).collect();
        check::at_least("dates on which every maturity has a yield", complete.len(), 3)?;
        let rows = DMatrix::from_fn(complete.len(), maturities.len(), |t, j| {
            panel.get(complete[t], j).unwrap_or_default()
        });
        let scatter = Scatter::new(rows.clone());
        Noise::check_variation(
            &Noise::labels(&maturities),
            scatter.mean.as_slice(),
            scatter.variances().as_slice(),
        )?;
        let dates = complete.iter().map(|&t| panel.dates()[t]).collect();
        Ok(Self {
            dates,
            maturities,
            rows,
            scatter,
            period,
            are_changes,
            looks_like_percent: match are_changes {
                true => panel.looks_like_changes_in_percent(period),
                false => panel.looks_like_percent(),
            },
            floor: FLOOR,
            panel: panel.clone(),
        })
    }

    /// Other values for its first rows, in place of all. The panel is still that of the data.
    pub(super) fn with_rows(&self, rows: DMatrix<f64>) -> Self {
        let (dates, scatter) = (self.dates[..rows.nrows()].to_vec(), Scatter::new(rows.clone()));
        let (panel, maturities) = (self.panel.clone(), self.maturities.clone());
        Self { panel, dates, maturities, rows, scatter, ..*self }
    }

    /// The first autocorrelation, at each maturity, of what these loadings leave unexplained.
    pub(super) fn error_autocorrelations(
        &self,
        loadings: &DMatrix<f64>,
        noise: &[f64],
    ) -> DVector<f64> {
        let whitening = whiten_rows(DMatrix::identity(noise.len(), noise.len()), noise);
        let weights = Span::new(&(&whitening * loadings), 1e-12).residual(&whitening);
        let deviations = self.rows.map_with_location(|_, j, value| value - self.scatter.mean[j]);
        let errors = times(&deviations, &weights.transpose());
        let of = |own: &[f64]| {
            dot(&own[1..], &own[..own.len() - 1]) / dot(own, own).max(f64::MIN_POSITIVE)
        };
        DVector::from_iterator(noise.len(), errors.as_slice().chunks(errors.nrows()).map(of))
    }

    pub(super) fn count(&self) -> f64 {
        self.dates.len() as f64
    }

    /// The periods from each complete date to the next; one each if the panel is verbatim.
    pub(super) fn spans(&self) -> Vec<f64> {
        let span = |pair: &[Date]| {
            let step = self.panel.frequency().step(pair[0], pair[1]);
            if self.panel.is_verbatim() {
                1.0
            } else {
                step.count as f64 * step.period / self.period
            }
        };
        self.dates.windows(2).map(span).collect()
    }

    pub(super) fn noise(&self, guess: &[f64]) -> Result<Noise> {
        Noise::new(
            &Noise::labels(&self.maturities),
            self.scatter.variances().as_slice(),
            self.floor,
            guess,
        )
    }

    /// The options with a noise model that is not `Auto`, and the reason if it chose a common one.
    pub(super) fn settle_noise(&self, options: &Options) -> (Options, Option<NoiseReason>) {
        match options.noise {
            Some(NoiseModel::Auto) if is_smoothed(&self.scatter, self.maturities.len()) => {
                (options.with_noise(NoiseModel::Common), Some(NoiseReason::SmoothedCurve))
            }
            Some(NoiseModel::Common) => (options.clone(), None),
            _ => (options.with_noise(NoiseModel::Each), None),
        }
    }

    pub(super) fn check_factors(&self, factors: usize) -> Result<()> {
        check::at_least("factors", factors, 1)?;
        check::at_least(
            &format!("maturities for {factors} factors"),
            self.maturities.len(),
            factors.saturating_add(1),
        )?;
        check::at_least("dates to identify the model", self.dates.len(), 2 * factors + 2)
    }

    /// The size of each maturity's residual from a regression on these loadings.
    pub(super) fn residual_noise(&self, loadings: &DMatrix<f64>) -> Vec<f64> {
        let span = Span::new(loadings, 1e-10);
        let (residual, variances) =
            (span.residual(&self.scatter.root.transpose()), self.scatter.variances());
        let noise = |i: usize| {
            let freedom = self.count() * (1.0 - span.basis().row(i).norm_squared()).max(0.1);
            (residual.row(i).norm_squared() / freedom).max(1e-4 * variances[i]).sqrt()
        };
        (0..self.maturities.len()).map(noise).collect()
    }
}
