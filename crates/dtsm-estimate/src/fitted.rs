//! What every kind of fit shares.

use std::fmt;

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{Error, FactorRisk, Panel, Result};
use dtsm_stats::Diagnostics;

use crate::factor::{BootstrapTest, FactorFit, NoArbitrageBootstrap, NoArbitrageTest};
use crate::forecast::Forecaster;
use crate::likelihood::{Fit, Simulator};
use crate::premia::TermPremia;
#[cfg(feature = "serde")]
use crate::saved::SavedModel;
use crate::summary::{Estimate, Summary};
use crate::unscented::NonlinearFit;

/// An estimated model of any kind. What only some can do is a small trait each, which the `as_`
/// methods give.
///
/// Likelihoods rank fits only of the same observations: not one of yields beside one of changes.
///
/// ```
#[doc = crate::example::example_history!()]
/// use dtsm_estimate::{FactorAnalysis, FittedModel};
///
/// let mut fits: Vec<Box<dyn FittedModel>> = vec![
///     Box::new(FactorAnalysis::with_shape(dtsm_curves::NelsonSiegel).fit(&history)?),
///     Box::new(FactorAnalysis::unrestricted(1).fit(&history)?),
/// ];
/// fits.sort_by(|a, b| a.summary().bic().total_cmp(&b.summary().bic()));
/// assert_eq!(fits[0].factors()?.ncols(), 1);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
pub trait FittedModel: fmt::Debug + fmt::Display + Send + Sync {
    /// The estimates, the likelihood, whether the search converged, and any warnings.
    fn summary(&self) -> &Summary;

    /// The summary's estimates alone, which spares rolling work the checks behind its warnings.
    fn estimates(&self) -> &[Estimate] {
        &self.summary().estimates
    }

    /// The yields, or their changes, to which it was fitted.
    fn observed(&self) -> &Panel;

    /// Their fitted values, on the dates that were used.
    ///
    /// # Errors
    /// If one overflows.
    fn fitted(&self) -> Result<Panel>;

    /// The factors, with a row for each date of [`fitted`](Self::fitted).
    ///
    /// # Errors
    /// If one overflows.
    fn factors(&self) -> Result<DMatrix<f64>>;

    /// The root mean squared errors of each kind of measurement, the observed panel first.
    ///
    /// # Errors
    /// As for [`fitted`](Self::fitted).
    fn errors(&self) -> Result<Vec<MeasurementErrors>>;

    /// The tests of its standardised innovations at each maturity, if it has any.
    ///
    /// # Errors
    /// As for [`fitted`](Self::fitted).
    fn diagnostics(&self) -> Result<Vec<Option<Diagnostics>>> {
        Ok(Vec::new())
    }

    /// Whether it is a model of slope-adjusted changes, and not of yields.
    fn is_of_changes(&self) -> bool {
        false
    }

    /// The share of the variance that each factor explains, as a mean over maturities.
    fn variance_shares(&self) -> Option<Vec<f64>> {
        None
    }

    /// The tests of no arbitrage, if the model makes them.
    fn no_arbitrage(&self) -> Option<&NoArbitrageTest> {
        None
    }

    /// The test of no arbitrage with a p-value from simulated yields.
    ///
    /// # Errors
    /// If the model makes no such test, or as for [`FactorFit::bootstrap_no_arbitrage`].
    fn bootstrap_no_arbitrage(&self, bootstrap: &NoArbitrageBootstrap) -> Result<BootstrapTest> {
        let _ = bootstrap;
        Err(Error::invalid_input("only a model of changes has a test of no arbitrage to bootstrap"))
    }

    /// The fit as a forecaster, if it has dynamics.
    fn as_forecaster(&self) -> Option<&dyn Forecaster> {
        None
    }

    /// The fit as the risk of a hedge, if it can give that.
    fn as_risk(&self) -> Option<&dyn FactorRisk> {
        None
    }

    /// The fit as a source of term premia, if it has a short rate.
    fn as_term_premia(&self) -> Option<&dyn TermPremia> {
        None
    }

    /// The fit as a source of scenarios, if it has dynamics.
    fn as_simulator(&self) -> Option<&dyn Simulator> {
        None
    }

    /// The same estimates filtered through newer yields, or `None` if the model has no state to
    /// bring up to date.
    ///
    /// # Errors
    /// If the yields do not suit the model's maturities or frequency.
    fn brought_up_to(&self, newer: &Panel) -> Result<Option<Box<dyn FittedModel>>> {
        let _ = newer;
        Ok(None)
    }

    /// The fit as it is saved under a name, if it can be.
    #[cfg(feature = "serde")]
    fn to_saved(&self, model: &str) -> Option<SavedModel> {
        let _ = model;
        None
    }
}

/// How closely one kind of measurement is fitted.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct MeasurementErrors {
    /// The kind, such as `yield`.
    pub name: String,
    /// The root mean squared error at each maturity that has any.
    pub rmse: Vec<Option<f64>>,
}

impl MeasurementErrors {
    /// The errors of a kind, by maturity.
    pub fn new(name: impl Into<String>, rmse: impl IntoIterator<Item = Option<f64>>) -> Self {
        Self { name: name.into(), rmse: rmse.into_iter().collect() }
    }
}

impl FittedModel for Fit {
    fn estimates(&self) -> &[Estimate] {
        &self.summary.estimates
    }

    fn summary(&self) -> &Summary {
        self.summary()
    }

    fn observed(&self) -> &Panel {
        self.history()
    }

    fn fitted(&self) -> Result<Panel> {
        self.fitted()
    }

    fn factors(&self) -> Result<DMatrix<f64>> {
        Ok(self.filtered()?.means())
    }

    fn errors(&self) -> Result<Vec<MeasurementErrors>> {
        Ok(vec![MeasurementErrors::new("yield", self.rmse()?.into_iter().map(Some))])
    }

    fn diagnostics(&self) -> Result<Vec<Option<Diagnostics>>> {
        self.diagnostics()
    }

    fn as_forecaster(&self) -> Option<&dyn Forecaster> {
        Some(self)
    }

    fn as_risk(&self) -> Option<&dyn FactorRisk> {
        Some(self)
    }

    fn as_term_premia(&self) -> Option<&dyn TermPremia> {
        Some(self)
    }

    fn as_simulator(&self) -> Option<&dyn Simulator> {
        Some(self)
    }

    fn brought_up_to(&self, newer: &Panel) -> Result<Option<Box<dyn FittedModel>>> {
        Ok(Some(Box::new(self.updated(newer)?)))
    }

    #[cfg(feature = "serde")]
    fn to_saved(&self, model: &str) -> Option<SavedModel> {
        Some(self.saved(model))
    }
}

impl FittedModel for FactorFit {
    fn estimates(&self) -> &[Estimate] {
        &self.summary.estimates
    }

    fn summary(&self) -> &Summary {
        self.summary()
    }

    fn observed(&self) -> &Panel {
        self.observed()
    }

    fn fitted(&self) -> Result<Panel> {
        self.fitted()
    }

    fn factors(&self) -> Result<DMatrix<f64>> {
        Ok(self.scores())
    }

    fn errors(&self) -> Result<Vec<MeasurementErrors>> {
        let name = if self.is_of_changes() { "change" } else { "yield" };
        Ok(vec![MeasurementErrors::new(name, self.rmse().into_iter().map(Some))])
    }

    fn is_of_changes(&self) -> bool {
        self.data.are_changes
    }

    fn variance_shares(&self) -> Option<Vec<f64>> {
        Some(self.variance_explained().row_mean().iter().copied().collect())
    }

    fn no_arbitrage(&self) -> Option<&NoArbitrageTest> {
        self.no_arbitrage()
    }

    fn bootstrap_no_arbitrage(&self, bootstrap: &NoArbitrageBootstrap) -> Result<BootstrapTest> {
        self.bootstrap_no_arbitrage(bootstrap)
    }

    fn as_risk(&self) -> Option<&dyn FactorRisk> {
        Some(self)
    }

    #[cfg(feature = "serde")]
    fn to_saved(&self, model: &str) -> Option<SavedModel> {
        Some(self.saved(model))
    }
}

impl FittedModel for NonlinearFit {
    fn summary(&self) -> &Summary {
        self.summary()
    }

    fn observed(&self) -> &Panel {
        self.measurements().yields()
    }

    fn fitted(&self) -> Result<Panel> {
        Ok(self.fitted().clone())
    }

    fn factors(&self) -> Result<DMatrix<f64>> {
        Ok(self.run().filtered.means())
    }

    fn errors(&self) -> Result<Vec<MeasurementErrors>> {
        let kinds = self.measurements().kinds().zip(&self.run().rmse);
        Ok(kinds.map(|((name, _), rmse)| MeasurementErrors::new(name, rmse.clone())).collect())
    }

    fn as_forecaster(&self) -> Option<&dyn Forecaster> {
        Some(self)
    }

    fn as_risk(&self) -> Option<&dyn FactorRisk> {
        Some(self)
    }

    fn as_term_premia(&self) -> Option<&dyn TermPremia> {
        Some(self)
    }

    fn as_simulator(&self) -> Option<&dyn Simulator> {
        Some(self)
    }

    fn brought_up_to(&self, newer: &Panel) -> Result<Option<Box<dyn FittedModel>>> {
        Ok(Some(Box::new(self.updated(newer)?)))
    }

    #[cfg(feature = "serde")]
    fn to_saved(&self, model: &str) -> Option<SavedModel> {
        Some(self.saved(model))
    }
}
