use std::fmt;
use std::sync::Arc;

use dtsm_core::nalgebra::DVector;
use dtsm_core::{Measurements, NonlinearModel, NonlinearStateSpace, Panel, Result};
use dtsm_filter::{StatePath, UnscentedRun};

use crate::outliers::Outlier;
use crate::residuals::Residuals;
use crate::summary::Summary;
use crate::warning::FitWarning;

/// An estimated nonlinear model. It prints as a table of estimates and errors.
#[derive(Clone)]
pub struct NonlinearFit {
    pub(super) model: Arc<dyn NonlinearModel>,
    pub(super) space: NonlinearStateSpace,
    pub(super) summary: Summary,
    pub(super) values: Vec<f64>,
    pub(super) noise: Vec<f64>,
    /// The measurements on which it was estimated.
    pub(crate) sample: Measurements,
    pub(super) data: Measurements,
    /// The yields that the model condensed into `data`, if they are known.
    pub(super) source: Option<Panel>,
    pub(super) run: UnscentedRun,
}

// A fit only reads its model, so a panic cannot leave it half changed.
impl std::panic::UnwindSafe for NonlinearFit {}
impl std::panic::RefUnwindSafe for NonlinearFit {}

impl NonlinearFit {
    pub(crate) fn new(
        model: Arc<dyn NonlinearModel>,
        data: Measurements,
        mut summary: Summary,
    ) -> Result<Self> {
        summary.warnings.extend(FitWarning::of_units(data.yields()));
        let mut values = summary.values();
        let noise = values.split_off(model.parameters().len());
        let space =
            model.state_space(&values, data.yields().maturities(), data.yields().period())?;
        let run = UnscentedRun::new(&space, &noise, &data)?;
        summary.name_outliers(|| Outlier::among(data.yields()));
        let residuals = Residuals::new(data.yields(), &run.fitted[0]);
        let is_common = noise.len() == data.kinds().len();
        let of_yield = |j| summary.estimates[values.len() + if is_common { 0 } else { j }].clone();
        let of_yields: Vec<_> = (0..data.yields().maturities().len()).map(of_yield).collect();
        summary.warnings.extend(residuals.noise_on_floor(&of_yields));
        summary.warnings.extend(residuals.patterns(false));
        Ok(Self {
            model,
            space,
            summary,
            values,
            noise,
            sample: data.clone(),
            data,
            source: None,
            run,
        })
    }

    /// The estimates and the quasi-likelihood. The noise of each kind is named like `noise_yield`,
    /// and that of each maturity like `noise_3m` and `noise_variance_3m`.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The values of the model's own parameters, in its order.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The standard deviation of the noise of each kind of measurement; under
    /// [`NoiseModel::Each`](crate::NoiseModel::Each), of each maturity of each kind in turn.
    pub fn noise(&self) -> &[f64] {
        &self.noise
    }

    /// The noise of the yield at each maturity.
    pub(super) fn yield_noise(&self) -> DVector<f64> {
        let (size, kinds) = (self.history().maturities().len(), self.data.kinds().len());
        DVector::from_fn(size, |j, _| self.noise[if self.noise.len() == kinds { 0 } else { j }])
    }

    /// The measurements to which it was fitted, or through which it was [updated](Self::updated).
    pub fn measurements(&self) -> &Measurements {
        &self.data
    }

    /// The filter's run at the estimates.
    pub fn run(&self) -> &UnscentedRun {
        &self.run
    }

    /// The yields among its measurements.
    pub fn history(&self) -> &Panel {
        self.data.yields()
    }

    /// The best estimate of the state on the last date.
    pub fn last_state(&self) -> &DVector<f64> {
        self.filtered().last().mean()
    }

    /// The states on each date, given the measurements up to it.
    pub fn filtered(&self) -> &StatePath {
        &self.run.filtered
    }

    /// The states on each date, given all the measurements.
    ///
    /// # Errors
    /// If the smoother overflows.
    pub fn smoothed(&self) -> Result<StatePath> {
        self.run.smoothed(&self.space)
    }

    /// The model's yields at the filtered states, on every date and maturity of the history.
    pub fn fitted(&self) -> &Panel {
        &self.run.fitted[0]
    }
}

impl fmt::Debug for NonlinearFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NonlinearFit")
            .field("summary", &self.summary)
            .field("data", &self.data)
            .field("run", &self.run)
            .finish_non_exhaustive()
    }
}

impl fmt::Display for NonlinearFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\nRMSE (bp)\nmaturity", self.summary)?;
        self.data.kinds().try_for_each(|(name, _)| write!(f, "{name:>11}"))?;
        for (j, &maturity) in self.run.fitted.iter().take(1).flat_map(Panel::maturities).enumerate()
        {
            let cell = |kind: &Vec<Option<f64>>| {
                format!(
                    "{:>11}",
                    kind.get(j)
                        .copied()
                        .flatten()
                        .map_or("-".into(), |rmse| format!("{:.2}", rmse * 1e4))
                )
            };
            write!(
                f,
                "\n{:>8}{}",
                dtsm_core::maturity_label(maturity),
                self.run.rmse.iter().map(cell).collect::<String>()
            )?;
        }
        Ok(())
    }
}
