use std::collections::BTreeMap;

use dtsm_core::Result;
use dtsm_estimate::{
    BootstrapTest, Diagnostics, Estimate, LikelihoodPeak, NoArbitrageTest, NoStandardError,
    NoiseModel, NoiseReason, Outlier,
};

use super::units::{each_in_basis_points, texts};
use crate::catalogue::ModelFit;

/// An estimated model.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct FitRecord {
    /// The number of dates used.
    pub observations: usize,
    /// The maximised log-likelihood.
    pub log_likelihood: f64,
    /// Akaike's criterion.
    pub aic: f64,
    /// Schwarz's criterion.
    pub bic: f64,
    /// The number of free parameters.
    pub free_parameters: usize,
    /// Whether the search ended at a maximum.
    pub converged: bool,
    /// The noise model that was estimated.
    pub noise: NoiseModel,
    /// Why `auto` chose a common noise, if it did.
    pub noise_reason: Option<NoiseReason>,
    /// How often the search evaluated the likelihood.
    pub evaluations: usize,
    /// How long it took.
    pub seconds: f64,
    /// The estimates, which serialise as a map by name.
    #[cfg_attr(feature = "serde", serde(serialize_with = "by_name"))]
    pub parameters: Vec<ParameterRecord>,
    /// The distinct maxima that the search found, highest first.
    pub peaks: Vec<PeakRecord>,
    /// The maturities.
    pub maturities: Vec<f64>,
    /// The root mean squared error at each.
    pub rmse_bp: Vec<Option<f64>>,
    /// What a reader should know before trusting the fit.
    pub warnings: Vec<String>,
    /// The outlying yields, by date.
    pub outliers: Vec<Outlier>,
    /// For a filtered Gaussian model, the tests of the standardised innovations at each maturity.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Vec::is_empty"))]
    pub diagnostics: Vec<Option<Diagnostics>>,
    /// For a factor analysis, the share of the variance that each factor explains.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub variance_explained: Option<Vec<f64>>,
    /// For a factor analysis, the loadings by maturity and then factor.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub loadings: Option<Vec<Vec<f64>>>,
    /// For a model of changes, the tests of no arbitrage.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub no_arbitrage: Option<NoArbitrageRecord>,
    /// The errors of any further kind of measurement, under a key such as `variance_rmse_bp`.
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub further_rmse_bp: BTreeMap<String, Vec<Option<f64>>>,
    /// The model's name.
    pub model: String,
    /// Whether the yields were simulated.
    pub simulated: bool,
}

/// One estimate.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct ParameterRecord {
    /// The parameter's name.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub name: String,
    /// Its value.
    pub estimate: f64,
    /// Its standard error.
    pub std_error: Option<f64>,
    /// Whether it is on a bound of its range.
    pub on_bound: bool,
    /// Why it has no standard error.
    pub no_std_error: Option<String>,
}

/// One maximum of the likelihood.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct PeakRecord {
    /// Its height.
    pub log_likelihood: f64,
    /// Whether it is a maximum, and not only where a climb stalled.
    pub converged: bool,
    /// The estimates there, which serialise as a map by name.
    #[cfg_attr(feature = "serde", serde(serialize_with = "by_name"))]
    pub parameters: Vec<ParameterRecord>,
}

/// The tests of no arbitrage.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct NoArbitrageRecord {
    /// The likelihood ratio.
    pub lr: f64,
    /// Wald's statistic.
    pub wald: f64,
    /// The number of restrictions.
    pub df: usize,
    /// The likelihood ratio's χ² p-value.
    pub p_value: f64,
    /// That of Wald's statistic.
    pub wald_p_value: f64,
    /// The maximum with a free mean.
    pub free_log_likelihood: f64,
    /// The p-value from simulated yields, if the test was bootstrapped.
    pub bootstrap_p_value: Option<f64>,
    /// The statistic that it ranks: Wald's, without the bias of interpolated slopes.
    pub bootstrap_wald: Option<f64>,
    /// The number of simulated histories behind it.
    pub bootstrap_replications: Option<usize>,
}

impl FitRecord {
    /// The record of a fit.
    ///
    /// # Errors
    /// If its fitted values overflow.
    pub fn new(fit: &ModelFit) -> Result<Self> {
        let (summary, mut errors) = (fit.summary(), fit.errors()?.into_iter());
        let variance_explained = fit.variance_shares();
        let loadings = fit.as_risk().filter(|_| variance_explained.is_some()).map(|risk| {
            risk.loadings().row_iter().map(|row| row.iter().copied().collect()).collect()
        });
        Ok(Self {
            observations: summary.observations,
            log_likelihood: summary.log_likelihood,
            aic: summary.aic(),
            bic: summary.bic(),
            free_parameters: summary.free_parameters,
            converged: summary.converged,
            noise: summary.noise,
            noise_reason: summary.noise_reason,
            evaluations: summary.evaluations,
            seconds: summary.search_time.as_secs_f64(),
            parameters: summary.estimates.iter().map(ParameterRecord::new).collect(),
            peaks: summary.peaks.iter().map(PeakRecord::new).collect(),
            maturities: fit.observed().maturities().to_vec(),
            rmse_bp: errors.next().map_or(Vec::new(), |own| each_in_basis_points(&own.rmse)),
            warnings: texts(&summary.warnings),
            outliers: summary.outliers().to_vec(),
            diagnostics: fit.diagnostics()?,
            variance_explained,
            loadings,
            no_arbitrage: fit.no_arbitrage().map(NoArbitrageRecord::new),
            further_rmse_bp: errors
                .map(|kind| (format!("{}_rmse_bp", kind.name), each_in_basis_points(&kind.rmse)))
                .collect(),
            model: fit.name().to_owned(),
            simulated: false,
        })
    }

    /// The record with a bootstrap of its fit's test of no arbitrage, and any warning of that.
    #[must_use]
    pub fn with_bootstrap(mut self, bootstrap: &BootstrapTest) -> Self {
        if let Some(test) = &mut self.no_arbitrage {
            test.bootstrap_p_value = Some(bootstrap.p_value);
            test.bootstrap_wald = Some(bootstrap.statistic);
            test.bootstrap_replications = Some(bootstrap.simulated.len());
        }
        self.warnings.extend(texts(&bootstrap.warnings));
        self
    }
}

impl ParameterRecord {
    fn new(estimate: &Estimate) -> Self {
        Self {
            name: estimate.name.clone(),
            estimate: estimate.value,
            std_error: estimate.std_error.ok(),
            on_bound: estimate.std_error == Err(NoStandardError::OnBound),
            no_std_error: estimate.std_error.err().map(|why| why.to_string()),
        }
    }
}

impl PeakRecord {
    fn new(peak: &LikelihoodPeak) -> Self {
        Self {
            log_likelihood: peak.log_likelihood,
            converged: peak.converged,
            parameters: peak.estimates.iter().map(ParameterRecord::new).collect(),
        }
    }
}

impl NoArbitrageRecord {
    fn new(test: &NoArbitrageTest) -> Self {
        Self {
            lr: test.likelihood_ratio.statistic,
            wald: test.wald.statistic,
            df: test.likelihood_ratio.degrees_of_freedom,
            p_value: test.likelihood_ratio.p_value,
            wald_p_value: test.wald.p_value,
            free_log_likelihood: test.free_log_likelihood,
            bootstrap_p_value: None,
            bootstrap_wald: None,
            bootstrap_replications: None,
        }
    }
}

#[cfg(feature = "serde")]
fn by_name<S: serde::Serializer>(all: &[ParameterRecord], to: S) -> Result<S::Ok, S::Error> {
    to.collect_map(all.iter().map(|parameter| (&parameter.name, parameter)))
}
