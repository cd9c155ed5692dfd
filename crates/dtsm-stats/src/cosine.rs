//! Student's t tests of a mean under serial correlation, by the equal-weighted cosine variance of
//! Lazarus, Lewis, Stock and Watson (2018).
//!
//! A series' slowest cosine components are nearly independent and normal, each with its long-run
//! variance. So a mean over the root of their average square is Student's t, with a degree of
//! freedom for each component, however few they are.

use std::f64::consts::PI;

use dtsm_core::{Error, Result, check};
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::hac::{Bandwidth, mean};

/// A standard error below this share of the largest value is rounding.
const ROUNDING: f64 = 1e-13;

/// How many cosines to use on `count` values, of which those under `overlap` apart are dependent.
///
/// The authors' 0.4·n^⅔ weighs size against power under mild dependence. An overlap bends the
/// spectrum sooner, so no cosine's period is less than four overlaps.
pub(crate) fn cosines(count: usize, overlap: f64) -> usize {
    let count = count as f64;
    ((0.4 * count.powf(2.0 / 3.0)).min(count / (2.0 * overlap)) as usize).max(1)
}

/// How many to use on a series whose dependence reaches as far as a bandwidth.
pub(crate) fn cosines_within(series: &[f64], bandwidth: Bandwidth) -> Result<usize> {
    if bandwidth == Bandwidth::Lags(0) {
        return Ok(series.len() - 1);
    }
    let mean = mean(series);
    let width = bandwidth.width(&series.iter().map(|value| value - mean).collect::<Vec<_>>());
    let needed = (width as usize).saturating_add(1);
    check::at_least("observations for their serial dependence", series.len(), needed)?;
    Ok(cosines(series.len(), width))
}

/// The `order`th of the orthonormal cosines on `count` dates.
pub(crate) fn cosine(count: usize, order: usize) -> impl Iterator<Item = f64> {
    let (height, pace) = ((2.0 / count as f64).sqrt(), PI * order as f64 / count as f64);
    (0..count).map(move |date| height * (pace * (date as f64 + 0.5)).cos())
}

/// The long-run variance of a series with mean zero, from its slowest cosines.
fn cosine_variance(series: &[f64], cosines: usize) -> f64 {
    let square =
        |order| cosine(series.len(), order).zip(series).map(|(a, b)| a * b).sum::<f64>().powi(2);
    let squares: f64 = if cosines + 1 == series.len() {
        // All of them together keep the series' length.
        series.iter().map(|value| value * value).sum()
    } else {
        (1..=cosines).map(square).sum()
    };
    squares / cosines as f64
}

/// The chance that Student's t exceeds a statistic.
pub(crate) fn student_tail(statistic: f64, degrees_of_freedom: f64) -> Result<f64> {
    check::no_overflow("a t-statistic", [&statistic, &degrees_of_freedom])?;
    let student = StudentsT::new(0.0, 1.0, degrees_of_freedom)
        .map_err(|error| Error::numerical(error.to_string()))?;
    Ok(student.sf(statistic))
}

/// A statistic that is Student's t under its null hypothesis.
#[derive(Clone, Copy)]
pub(crate) struct Studentized {
    pub(crate) statistic: f64,
    pub(crate) degrees_of_freedom: usize,
}

impl Studentized {
    /// The mean of some differences in losses, over its standard error from this many cosines.
    pub(crate) fn mean(differences: &[f64], cosines: usize) -> Result<Self> {
        let mean = mean(differences);
        let centred: Vec<f64> = differences.iter().map(|value| value - mean).collect();
        let error = (cosine_variance(&centred, cosines) / centred.len() as f64).sqrt();
        check::no_overflow("a long-run variance", [&error])?;
        if differences.iter().any(|value| error <= ROUNDING * value.abs()) {
            return Err(Error::insufficient_data("the difference in losses never varies"));
        }
        Ok(Self { statistic: mean / error, degrees_of_freedom: cosines })
    }

    /// The same, for forecasts of `steps` ahead that are made a step apart.
    pub(crate) fn at_horizon(differences: &[f64], steps: usize) -> Result<Self> {
        check::positive("the steps ahead", steps as f64)?;
        check::finite("a loss", differences)?;
        // With no more than this, every two forecasts share a shock: they are one observation.
        let needed = steps.saturating_add(1).max(3);
        check::at_least(&format!("forecasts to test at {steps} steps"), differences.len(), needed)?;
        Self::mean(differences, cosines(differences.len(), steps as f64))
    }

    /// The chance of a larger statistic.
    pub(crate) fn upper_tail(self) -> Result<f64> {
        student_tail(self.statistic, self.degrees_of_freedom as f64)
    }

    /// The chance of one as far from zero.
    pub(crate) fn both_tails(self) -> Result<f64> {
        Ok(2.0 * Self { statistic: self.statistic.abs(), ..self }.upper_tail()?)
    }
}
