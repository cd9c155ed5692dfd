use std::fmt;

use dtsm_core::{Measurements, NonlinearModel, Panel, Result};
use dtsm_filter::UnscentedRun;

use crate::summary::Summary;

/// An estimated nonlinear model. It prints as a table of estimates and errors.
#[derive(Clone, Debug)]
pub struct NonlinearFit {
    summary: Summary,
    values: Vec<f64>,
    noise: Vec<f64>,
    data: Measurements,
    run: UnscentedRun,
}

impl NonlinearFit {
    pub(crate) fn new(
        model: &dyn NonlinearModel,
        data: Measurements,
        summary: Summary,
    ) -> Result<Self> {
        let mut values = summary.values();
        let noise = values.split_off(values.len() - data.kinds().len());
        let space =
            model.state_space(&values, data.yields().maturities(), data.yields().period())?;
        Ok(Self { run: UnscentedRun::new(&space, &noise, &data)?, summary, values, noise, data })
    }

    /// The estimates and the quasi-likelihood. The noise of each kind is named like `noise_yield`.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The values of the model's own parameters, in its order.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The standard deviation of the noise of each kind of measurement.
    pub fn noise(&self) -> &[f64] {
        &self.noise
    }

    /// The measurements to which it was fitted.
    pub fn measurements(&self) -> &Measurements {
        &self.data
    }

    /// The filter's run at the estimates.
    pub fn run(&self) -> &UnscentedRun {
        &self.run
    }
}

impl fmt::Display for NonlinearFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\nRMSE (bp)\nmaturity", self.summary)?;
        let mut noises = self.summary.estimates.iter().skip(self.values.len());
        noises
            .try_for_each(|noise| write!(f, "{:>11}", noise.name.trim_start_matches("noise_")))?;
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
