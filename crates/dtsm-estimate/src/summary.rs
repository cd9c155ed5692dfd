use std::fmt;
use std::time::Duration;

use dtsm_core::Result;
use dtsm_stats::ChiSquareTest;

use crate::faults::position_of;
use crate::noise_model::{NoiseModel, NoiseReason};
use crate::outliers::Outlier;
use crate::warning::FitWarning;

/// Why an estimate has no standard error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum NoStandardError {
    /// None was asked for.
    NotComputed,
    /// The parameter was held fixed.
    Fixed,
    /// The estimate is on a bound or at the edge of the admissible values, where the usual theory fails.
    OnBound,
    /// The likelihood is flat, or not at a maximum, in a direction that involves the parameter.
    NotIdentified,
}

impl fmt::Display for NoStandardError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::NotComputed => "not computed",
            Self::Fixed => "fixed",
            Self::OnBound => "on bound",
            Self::NotIdentified => "not identified",
        })
    }
}

/// One estimated parameter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The parameter's name.
    pub name: String,
    /// Its value.
    pub value: f64,
    /// Its standard error, or why there is none.
    pub std_error: Result<f64, NoStandardError>,
}

impl Estimate {
    /// An estimate with no standard error yet.
    pub fn new(name: impl Into<String>, value: f64) -> Self {
        Self { name: name.into(), value, std_error: Err(NoStandardError::NotComputed) }
    }
}

/// A standard error is a number or null, and `no_std_error` says why it is null.
#[cfg(feature = "serde")]
impl serde::Serialize for Estimate {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;

        let mut fields = serializer.serialize_struct("Estimate", 4)?;
        fields.serialize_field("name", &self.name)?;
        fields.serialize_field("value", &self.value)?;
        fields.serialize_field("std_error", &self.std_error.ok())?;
        fields.serialize_field("no_std_error", &self.std_error.err())?;
        fields.end()
    }
}

/// Where one of a search's climbs ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct LikelihoodPeak {
    /// Its height.
    pub log_likelihood: f64,
    /// Whether it is a maximum, and not only where a climb stalled.
    pub converged: bool,
    /// The parameters there, as in [`Summary::estimates`]. Only the best peak has standard errors.
    pub estimates: Vec<Estimate>,
}

impl LikelihoodPeak {
    pub(crate) fn values(&self) -> Vec<f64> {
        self.estimates.iter().map(|estimate| estimate.value).collect()
    }
}

/// What every maximum-likelihood fit reports.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Summary {
    /// The model's parameters, then the standard deviation of the noise at each maturity, named
    /// like `noise_3m`.
    pub estimates: Vec<Estimate>,
    /// The maximised log-likelihood, with its constant.
    pub log_likelihood: f64,
    /// The number of dates used.
    pub observations: usize,
    /// The number of free parameters, with those that were concentrated out.
    pub free_parameters: usize,
    /// Whether the search ended at a maximum.
    pub converged: bool,
    /// How often the searches evaluated the likelihood.
    pub evaluations: usize,
    /// How long the searches took, without standard errors.
    #[cfg_attr(feature = "serde", serde(with = "dtsm_core::plain"))]
    pub search_time: Duration,
    /// What a reader should know before trusting the fit.
    pub warnings: Vec<FitWarning>,
    /// The distinct maxima that the search found, highest first. A loaded fit has only its own.
    pub peaks: Vec<LikelihoodPeak>,
    /// The noise model that was estimated, which is never `Auto`.
    pub noise: NoiseModel,
    /// Why `Auto` chose a common noise, if it did.
    pub noise_reason: Option<NoiseReason>,
}

impl Summary {
    /// The summary of an estimator of your own, on some dates. Every estimate counts as free, the
    /// fit as converged and the noise as common, until you set those fields.
    pub fn new(estimates: Vec<Estimate>, log_likelihood: f64, observations: usize) -> Self {
        Self {
            peaks: vec![LikelihoodPeak {
                log_likelihood,
                converged: true,
                estimates: estimates.clone(),
            }],
            free_parameters: estimates.len(),
            estimates,
            log_likelihood,
            observations,
            converged: true,
            evaluations: 1,
            search_time: Duration::ZERO,
            warnings: Vec::new(),
            noise: NoiseModel::Common,
            noise_reason: None,
        }
    }

    /// The summary as a file keeps it, which knows of no peak but its own.
    #[cfg(feature = "serde")]
    pub(crate) fn with_own_peak(self) -> Self {
        let Self { log_likelihood, converged, .. } = self;
        let own = LikelihoodPeak { log_likelihood, converged, estimates: self.estimates.clone() };
        Self { peaks: vec![own], ..self }
    }

    /// Akaike's criterion, 2k − 2ℓ.
    pub fn aic(&self) -> f64 {
        2.0 * (self.free_parameters as f64 - self.log_likelihood)
    }

    /// Schwarz's criterion, k·ln(n) − 2ℓ, with n the number of dates.
    pub fn bic(&self) -> f64 {
        self.free_parameters as f64 * (self.observations as f64).ln() - 2.0 * self.log_likelihood
    }

    /// The estimate of the parameter with this name.
    ///
    /// # Errors
    /// If there is none.
    pub fn estimate(&self, name: &str) -> Result<&Estimate> {
        let names = || self.estimates.iter().map(|estimate| estimate.name.as_str());
        Ok(&self.estimates[position_of(name, names())?])
    }

    /// The likelihood-ratio test of a `restricted` model that this one nests. If a restriction is
    /// on a parameter's bound, use [`ChiSquareTest::likelihood_ratio_on_bound`].
    ///
    /// # Errors
    /// If the samples differ in length, or `restricted` has no fewer parameters or fits better.
    pub fn likelihood_ratio(&self, restricted: &Self) -> Result<ChiSquareTest> {
        dtsm_core::check::count("dates in both fits", restricted.observations, self.observations)?;
        let restrictions = self.free_parameters.saturating_sub(restricted.free_parameters);
        ChiSquareTest::likelihood_ratio(
            restricted.log_likelihood,
            self.log_likelihood,
            restrictions,
        )
    }

    /// The outlying yields that its warnings name, by date.
    pub fn outliers(&self) -> &[Outlier] {
        let named = self.warnings.iter().find_map(|warning| match warning {
            FitWarning::Outliers { outliers } => Some(&outliers[..]),
            _ => None,
        });
        named.unwrap_or_default()
    }

    /// Warns of the outliers that `find` gives, unless some are known already.
    pub(crate) fn name_outliers(&mut self, find: impl FnOnce() -> Vec<Outlier>) {
        if self.outliers().is_empty() {
            self.warnings.extend(FitWarning::of_outliers(find()));
        }
    }

    pub(crate) fn values(&self) -> Vec<f64> {
        self.estimates.iter().map(|estimate| estimate.value).collect()
    }
}

/// Six decimals, unless those would show a zero that is not one.
fn figure(value: f64) -> String {
    if value != 0.0 && value.abs() < 5e-7 { format!("{value:.2e}") } else { format!("{value:.6}") }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let state = if self.converged { "converged" } else { "NOT CONVERGED" };
        writeln!(
            f,
            "{} dates, {} free parameters, {state}",
            self.observations, self.free_parameters
        )?;
        let (value, aic, bic) = (self.log_likelihood, self.aic(), self.bic());
        writeln!(f, "log-likelihood {value:.2}, AIC {aic:.2}, BIC {bic:.2}")?;
        match (self.noise, self.noise_reason) {
            (NoiseModel::Each, _) => writeln!(f, "noise: a variance for each maturity\n"),
            (_, None) => writeln!(f, "noise: one variance for all maturities\n"),
            (_, Some(reason)) => {
                writeln!(f, "noise: one variance for all maturities, since {reason}\n")
            }
        }?;
        let width = self.estimates.iter().map(|estimate| estimate.name.len()).fold(9, usize::max);
        writeln!(f, "{:width$}  {:>12}  {:>14}", "parameter", "estimate", "std. error")?;
        for Estimate { name, value, std_error } in &self.estimates {
            let error = std_error.map_or_else(|why| why.to_string(), figure);
            writeln!(f, "{name:width$}  {:>12}  {error:>14}", figure(*value))?;
        }
        self.warnings.iter().try_for_each(|warning| writeln!(f, "warning: {warning}"))
    }
}

/// The table of errors by maturity with which a fit's printed form ends.
pub(crate) fn write_errors(
    f: &mut fmt::Formatter<'_>,
    maturities: &[f64],
    rmse: &[f64],
) -> fmt::Result {
    write!(f, "\nmaturity  RMSE (bp)")?;
    maturities.iter().zip(rmse).try_for_each(|(&maturity, rmse)| {
        write!(f, "\n{:>8}  {:>9.2}", dtsm_core::maturity_label(maturity), rmse * 1e4)
    })
}
