use std::fmt;
use std::sync::{Arc, OnceLock};

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Date, Panel, Result, check};
use dtsm_numerics::linear::Span;
use dtsm_numerics::normal::whiten_rows;
use dtsm_stats::ChiSquareTest;

use super::observations::Observations;
use crate::outliers::{self, Outlier};
use crate::residuals::Residuals;
use crate::search::Options;
use crate::shape::AnyLoadings;
use crate::summary::{NoStandardError, Summary, write_errors};
use crate::warning::FitWarning;

/// A model's variance that is off by more than this factor is no error of sampling.
const FAR_OFF: f64 = 2.0;
/// Of dozens of independent series, none has an autocorrelation of this many standard errors.
const DEPENDENT: f64 = 4.0;

/// Tests that the mean of slope-adjusted changes is the one that rules out arbitrage.
///
/// Their χ² p-values take slopes to be exact and errors to be independent from one change to the
/// next, which seldom holds of a panel of yields: see [`FactorFit::bootstrap_no_arbitrage`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct NoArbitrageTest {
    /// The likelihood-ratio test.
    pub likelihood_ratio: ChiSquareTest,
    /// The Wald test, which needs only the fit with a free mean.
    pub wald: ChiSquareTest,
    /// The maximum with a free mean.
    pub free_log_likelihood: f64,
    /// The maximum under no arbitrage.
    pub restricted_log_likelihood: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Factors {
    pub(super) loadings: DMatrix<f64>,
    pub(super) covariance: DMatrix<f64>,
    /// The shape behind the loadings, and the values of its parameters.
    pub(super) shape: Option<(Arc<dyn AnyLoadings>, Vec<f64>)>,
}

impl Factors {
    /// Uncorrelated factors, in order of the variance that they explain, each signed to raise
    /// the longest yield.
    pub(super) fn free(loadings: &DMatrix<f64>, data: &Observations) -> Self {
        let standardized =
            whiten_rows(loadings.clone(), data.scatter.variances().map(f64::sqrt).as_slice());
        let mut order: Vec<usize> = (0..loadings.ncols()).collect();
        order.sort_by(|&a, &b| {
            standardized.column(b).norm().total_cmp(&standardized.column(a).norm())
        });
        let mut loadings = loadings.select_columns(&order);
        loadings
            .column_iter_mut()
            .for_each(|mut column| column *= column[column.len() - 1].signum());
        Self { loadings, covariance: DMatrix::identity(order.len(), order.len()), shape: None }
    }

    /// A shape's factors, with covariance `mixing · mixing′`.
    pub(super) fn shaped(
        shape: Arc<dyn AnyLoadings>,
        values: &[f64],
        data: &Observations,
        mixing: &DMatrix<f64>,
    ) -> Result<Self> {
        let loadings = shape.at(values, &data.maturities)?;
        Ok(Self {
            loadings,
            covariance: mixing * mixing.transpose(),
            shape: Some((shape, values.to_vec())),
        })
    }
}

/// An estimated factor model, of yields or of their slope-adjusted changes. Its loadings are
/// those of [`FactorRisk`](dtsm_core::FactorRisk). It prints as a table of estimates and errors.
#[derive(Clone, Debug)]
pub struct FactorFit {
    pub(crate) summary: Summary,
    /// The summary with the warnings that take a pass over the data, which rolling work never reads.
    pub(super) checked: OnceLock<Summary>,
    /// The yields behind its changes, if they are known.
    pub(super) yields: Option<Panel>,
    /// The volatility of a model of changes that has one at every maturity, and how it was fitted.
    pub(super) volatility: Option<(Arc<dyn AnyLoadings>, Options)>,
    pub(crate) no_arbitrage: Option<NoArbitrageTest>,
    pub(super) factors: Factors,
    pub(super) mean: DVector<f64>,
    pub(super) noise: Vec<f64>,
    pub(crate) data: Observations,
}

impl FactorFit {
    pub(super) fn new(
        mut summary: Summary,
        factors: Factors,
        mean: DVector<f64>,
        data: Observations,
    ) -> Self {
        let noise = summary.values().split_off(summary.estimates.len() - data.maturities.len());
        summary.warnings.extend(data.looks_like_percent.then_some(FitWarning::LooksLikePercent));
        let dropped = data.panel.dates().len() - data.dates.len();
        summary
            .warnings
            .extend((dropped > 0).then_some(FitWarning::DatesLeftOut { count: dropped }));
        let (checked, yields, volatility, no_arbitrage) = (OnceLock::new(), None, None, None);
        let mut fit =
            Self { summary, checked, yields, volatility, no_arbitrage, factors, mean, noise, data };
        fit.summary.warnings.extend(fit.missed_variance());
        fit
    }

    /// The finished fit, with what was found in its data and in its count of parameters.
    pub(super) fn with_warnings(mut self, of_data: Vec<FitWarning>) -> Self {
        let size = self.data.maturities.len();
        let prices =
            self.summary.estimates.iter().filter(|own| own.name.starts_with("price_of_risk_"));
        let of_mean = match prices.clone().count() {
            0 => size,
            _ => prices.filter(|own| own.std_error != Err(NoStandardError::Fixed)).count(),
        };
        let (parameters, moments) =
            (self.summary.free_parameters.saturating_sub(of_mean), size * (size + 1) / 2);
        let surplus = FitWarning::TooManyParameters { parameters, moments };
        self.summary.warnings.splice(..0, of_data);
        self.summary.warnings.extend((parameters > moments).then_some(surplus));
        self
    }

    /// The variance that the model gives each maturity.
    fn variances(&self) -> DVector<f64> {
        let Factors { loadings, covariance, .. } = &self.factors;
        let common = (loadings * covariance).component_mul(loadings).column_sum();
        common.map_with_location(|j, _, common| common + self.noise[j].powi(2))
    }

    fn missed_variance(&self) -> Option<FitWarning> {
        let ratios = self.variances().component_div(&self.data.scatter.variances());
        let (worst, miss) = ratios.map(|ratio| ratio.max(ratio.recip())).argmax();
        let (maturity, ratio) = (self.data.maturities[worst], ratios[worst]);
        (miss > FAR_OFF).then_some(FitWarning::VarianceMissed { maturity, ratio })
    }

    /// The estimates, their standard errors, the likelihood and any warnings. The first call
    /// checks the fit against its data.
    pub fn summary(&self) -> &Summary {
        self.checked.get_or_init(|| self.check())
    }

    fn check(&self) -> Summary {
        let mut summary = self.summary.clone();
        summary.name_outliers(|| match &self.yields {
            Some(yields) => Outlier::among(yields),
            None if self.data.are_changes => outliers::among_changes(&self.data.panel),
            None => Outlier::among(&self.data.panel),
        });
        if let Ok(fitted) = &self.fitted() {
            let residuals = Residuals::new(&self.data.panel, fitted);
            let noise = &self.summary.estimates[self.summary.estimates.len() - self.noise.len()..];
            if !self.data.are_changes {
                summary.warnings.extend(residuals.worse_than_least_squares(&self.factors.loadings));
            }
            summary.warnings.extend(residuals.noise_on_floor(noise));
            summary.warnings.extend(residuals.patterns(self.data.are_changes));
        }
        summary.warnings.extend(self.no_arbitrage.and_then(|_| self.dependent_errors()));
        summary
    }

    fn dependent_errors(&self) -> Option<FitWarning> {
        let found = self.data.error_autocorrelations(&self.factors.loadings, &self.noise);
        let worst = found.iamax();
        let (maturity, autocorrelation) = (self.data.maturities[worst], found[worst]);
        (autocorrelation.abs() * self.data.count().sqrt() > DEPENDENT)
            .then_some(FitWarning::ChiSquareMisleads { maturity, autocorrelation })
    }

    /// For a model of changes, the tests of no arbitrage.
    pub fn no_arbitrage(&self) -> Option<&NoArbitrageTest> {
        self.no_arbitrage.as_ref()
    }

    /// The yields, or their changes, to which it was fitted.
    pub fn observed(&self) -> &Panel {
        &self.data.panel
    }

    /// Their fitted values at the [`scores`](Self::scores), on the dates that were used.
    ///
    /// # Errors
    /// If one overflows.
    pub fn fitted(&self) -> Result<Panel> {
        let common = self.scores() * self.factors.loadings.transpose();
        Panel::new(
            &self.data.dates,
            &self.data.maturities,
            &common.map_with_location(|_, j, value| value + self.mean[j]),
        )
    }

    /// The dates that were used.
    pub fn dates(&self) -> &[Date] {
        &self.data.dates
    }

    /// The mean at each maturity.
    pub fn mean(&self) -> &DVector<f64> {
        &self.mean
    }

    /// The standard deviation of each maturity's own error.
    pub fn noise(&self) -> &[f64] {
        &self.noise
    }

    /// The covariance of the factors.
    pub fn factor_covariance(&self) -> &DMatrix<f64> {
        &self.factors.covariance
    }

    /// Bartlett's (B′Ψ⁻¹B)⁻¹B′Ψ⁻¹, without forming B′Ψ⁻¹B.
    pub(super) fn score_weights(&self) -> DMatrix<f64> {
        let span = Span::new(&whiten_rows(self.factors.loadings.clone(), &self.noise), 1e-12);
        span.pseudo_inverse().map_with_location(|_, j, weight| weight / self.noise[j])
    }

    fn deviations(&self) -> DMatrix<f64> {
        self.data.rows.map_with_location(|_, j, value| value - self.mean[j])
    }

    /// The factors on each date, in rows, by generalised least squares about the mean.
    pub fn scores(&self) -> DMatrix<f64> {
        self.deviations() * self.score_weights().transpose()
    }

    /// For each factor, in rows, the value weights on zero-coupon bonds that have a generalized
    /// duration of one to it and none to the others, with the least idiosyncratic risk.
    ///
    /// # Errors
    /// If a maturity is zero.
    pub fn mimicking_portfolios(&self) -> Result<DMatrix<f64>> {
        check::positive("a bond's maturity", self.data.maturities[0])?;
        Ok(self.score_weights().map_with_location(|_, j, weight| weight / self.data.maturities[j]))
    }

    /// The share of each maturity's variance (in rows) that each factor explains, beyond what
    /// the factors before it do. A restricted model may give a maturity more variance than the
    /// sample has. The shares are then of the model's variance, so they never sum to more than one.
    pub fn variance_explained(&self) -> DMatrix<f64> {
        let Factors { loadings, covariance, .. } = &self.factors;
        let mut rest = covariance.clone();
        let variances = self.variances().sup(&self.data.scatter.variances());
        let mut shares = DMatrix::zeros(loadings.nrows(), loadings.ncols());
        for factor in 0..loadings.ncols() {
            if rest[(factor, factor)] > 1e-12 * covariance[(factor, factor)] {
                let shock = rest.column(factor) / rest[(factor, factor)].sqrt();
                shares.set_column(
                    factor,
                    &(loadings * &shock).map(|size| size * size).component_div(&variances),
                );
                rest.ger(-1.0, &shock, &shock, 1.0);
            }
        }
        shares
    }

    /// The root mean squared residual at each maturity, at the [`scores`](Self::scores).
    pub fn rmse(&self) -> Vec<f64> {
        let residuals = self.deviations() - self.scores() * self.factors.loadings.transpose();
        residuals.column_iter().map(|column| column.norm() / self.data.count().sqrt()).collect()
    }
}

impl fmt::Display for FactorFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.summary())?;
        if let Some(NoArbitrageTest { likelihood_ratio: ratio, wald, .. }) = &self.no_arbitrage {
            let (statistic, restrictions) = (ratio.statistic, ratio.degrees_of_freedom);
            write!(
                f,
                "\nno arbitrage, {restrictions} restrictions: LR {statistic:.2} (p = {:.4}), ",
                ratio.p_value
            )?;
            writeln!(f, "Wald {:.2} (p = {:.4})", wald.statistic, wald.p_value)?;
            writeln!(
                f,
                "chi-square p-values are too low on precise yields, and too high on noisy ones"
            )?;
        }
        let shares = self.variance_explained().row_mean();
        let shares: Vec<String> =
            shares.iter().map(|share| format!("{:.2}%", 100.0 * share)).collect();
        writeln!(f, "\nvariance explained by each factor: {}", shares.join(", "))?;
        write_errors(f, &self.data.maturities, &self.rmse())
    }
}
