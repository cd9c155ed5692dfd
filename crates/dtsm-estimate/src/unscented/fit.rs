use std::fmt;

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{Measurements, NonlinearModel, NonlinearStateSpace, Panel, Result, check};

use super::filter::{Cell, Filter, Series};
use crate::{StatePath, Summary};

/// What the unscented filter makes of some measurements, at given parameters.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct UnscentedRun {
    /// The normal quasi-log-likelihood.
    pub log_likelihood: f64,
    /// The states on each date, given the measurements up to it.
    pub filtered: StatePath,
    /// Each kind of measurement at the filtered states.
    pub fitted: Vec<Panel>,
    /// For each kind, the root mean squared error at each maturity that has any.
    pub rmse: Vec<Vec<Option<f64>>>,
}

impl UnscentedRun {
    /// Runs the square-root unscented filter, with a standard deviation of noise for each kind of
    /// measurement.
    ///
    /// # Errors
    /// If there is not one positive noise for each kind, or a measurement is not finite at a
    /// sigma point.
    pub fn new(space: &NonlinearStateSpace, noise: &[f64], data: &Measurements) -> Result<Self> {
        check::count("standard deviations of noise", noise.len(), data.kinds().len())?;
        noise.iter().try_for_each(|&noise| check::positive("the noise", noise))?;
        let (series, dates, maturities) =
            (Series::new(data)?, data.yields().dates(), data.yields().maturities());
        let (mut log_likelihood, mut states) = (0.0, Vec::new());
        Filter::run(space, &series, noise, |density, filter| {
            log_likelihood += density;
            states.push(filter.state());
        })?;
        let filtered =
            StatePath { dates: dates.to_vec(), states: states.into_iter().collect::<Result<_>>()? };

        let (mut table, mut errors) =
            (DMatrix::zeros(series.outputs, dates.len()), vec![Vec::new(); series.outputs]);
        let columns = table.as_mut_slice().chunks_exact_mut(series.outputs);
        for ((fitted, state), cells) in
            columns.zip(filtered.states()).zip(series.periods.iter().flatten())
        {
            space.write_measurements(state.mean().as_slice(), fitted);
            cells.iter().for_each(|&Cell { output, value, .. }| {
                errors[output].push((value - fitted[output]).powi(2))
            });
        }
        let kind = |kind: usize| {
            Panel::new(
                dates,
                maturities,
                &table.rows(kind * maturities.len(), maturities.len()).transpose(),
            )
        };
        let rmse = |squares: &Vec<f64>| {
            (!squares.is_empty())
                .then(|| (squares.iter().sum::<f64>() / squares.len() as f64).sqrt())
        };
        let rmse =
            errors.chunks(maturities.len()).map(|kind| kind.iter().map(rmse).collect()).collect();
        Ok(Self {
            log_likelihood,
            filtered,
            fitted: (0..noise.len()).map(kind).collect::<Result<_>>()?,
            rmse,
        })
    }
}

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
