//! From saved estimates back to a fit.

use dtsm_core::{Error, Panel, Parameter, Result, check};

use super::model::{Kind, SavedModel};
use crate::factor::{ChangeAnalysis, FLOOR, FactorAnalysis, FactorFit, Observations};
use crate::likelihood::{Fit, MaximumLikelihood};
use crate::noise_model::NoiseModel;
use crate::summary::Summary;
use crate::unscented::{NonlinearFit, QuasiMaximumLikelihood};

/// Regressions on small components lose digits, and another build may lose others.
const OWN_AGREEMENT: f64 = 1e-5;

impl SavedModel {
    fn mismatch(&self, cause: impl std::fmt::Display) -> Error {
        Error::invalid_input(format!(
            "the saved {:?} is damaged, or is of another model: {cause}",
            self.model
        ))
    }

    fn other_kind(&self) -> Error {
        self.mismatch("it comes from another kind of estimator")
    }

    /// For a file made by [`of_estimates`](Self::of_estimates), the fit that `rebuild` makes of
    /// its summary and yields. It also returns the summary that it finds, which must agree.
    ///
    /// # Errors
    /// If the file is of another kind, or the estimates or their likelihood differ.
    pub fn rebuilt_by<F>(
        &self,
        rebuild: impl FnOnce(&Summary, &Panel) -> Result<(F, Summary)>,
    ) -> Result<F> {
        if self.kind != Kind::Own {
            return Err(self.other_kind());
        }
        let (fit, found) =
            rebuild(&self.summary, self.data.yields()).map_err(|error| self.mismatch(error))?;
        let is_near = |a: f64, b: f64| {
            (a - b).abs() <= OWN_AGREEMENT * a.abs().max(b.abs()) + OWN_AGREEMENT.powi(2)
        };
        let (kept, own) = (&self.summary.estimates, &found.estimates);
        let agrees = kept.len() == own.len()
            && kept.iter().zip(own).all(|(a, b)| a.name == b.name && is_near(a.value, b.value))
            && is_near(found.log_likelihood, self.summary.log_likelihood);
        if agrees {
            Ok(fit)
        } else {
            Err(self.mismatch("its estimates do not follow from its yields"))
        }
    }

    /// The fit that `rebuild` makes of the estimates, which must have the saved likelihood.
    fn rebuilt<F>(
        &self,
        parameters: &[Parameter],
        noises: usize,
        rebuild: impl FnOnce(Summary) -> Result<(F, f64)>,
    ) -> Result<F> {
        let checked = || {
            let estimates = &self.summary.estimates;
            check::count("parameters", estimates.len(), parameters.len() + noises)?;
            for (estimate, parameter) in estimates.iter().zip(parameters) {
                if estimate.name != parameter.name() {
                    return Err(Error::invalid_input(format!(
                        "it has {:?} in place of {}",
                        estimate.name,
                        parameter.name()
                    )));
                }
                parameter.check(estimate.value)?;
            }
            estimates[parameters.len()..]
                .iter()
                .try_for_each(|noise| check::positive(&noise.name, noise.value))?;
            rebuild(self.summary.clone().with_own_peak())
        };
        let ((fit, found), saved) =
            (checked().map_err(|error| self.mismatch(error))?, self.summary.log_likelihood);
        if (found - saved).abs() <= 1e-8 * saved.abs() + 1e-5 {
            return Ok(fit);
        }
        Err(self
            .mismatch(format_args!("its estimates have a log-likelihood of {found}, not {saved}")))
    }
}

impl MaximumLikelihood {
    /// The fit that was saved, without a search.
    ///
    /// # Errors
    /// If the estimates are not of this model, or do not give their saved likelihood.
    pub fn restore(&self, saved: &SavedModel) -> Result<Fit> {
        let Kind::Filtered { time_steps, is_diffuse } = saved.kind else {
            return Err(saved.other_kind());
        };
        let (history, parameters) = (saved.data.yields(), self.parameters());
        let estimator = self.clone().time_steps(time_steps).diffuse_start(is_diffuse);
        // The filter checks the noises' number, which depends on the model's series.
        let noises = saved.summary.estimates.len().saturating_sub(parameters.len());
        saved.rebuilt(&parameters, noises.max(history.maturities().len()), |summary| {
            let fit = estimator.fit_at(history, summary)?;
            let likelihood = fit.kalman_filter().log_likelihood(history)?;
            Ok((fit, likelihood))
        })
    }
}

impl FactorAnalysis {
    /// The fit that was saved, without a search.
    ///
    /// # Errors
    /// If the estimates are not of this model, or do not give their saved likelihood.
    pub fn restore(&self, saved: &SavedModel) -> Result<FactorFit> {
        let Kind::Levels = saved.kind else { return Err(saved.other_kind()) };
        let history = saved.data.yields();
        saved.rebuilt(&self.parameters(), history.maturities().len(), |summary| {
            self.at(Observations::levels(history, FLOOR)?, summary)
        })
    }
}

impl ChangeAnalysis {
    /// The fit that was saved, without a search.
    ///
    /// # Errors
    /// If the estimates are not of this model, or do not give their saved likelihood.
    pub fn restore(&self, saved: &SavedModel) -> Result<FactorFit> {
        let Kind::Changes(period) = saved.kind else { return Err(saved.other_kind()) };
        let maturities = saved.data.yields().maturities();
        let mut fit =
            saved.rebuilt(&self.parameters_at(maturities), maturities.len(), |summary| {
                check::positive("the period", period)
                    .and(check::positive("a maturity", maturities[0]))?;
                self.at(Observations::new(saved.data.yields(), period, true)?, summary)
            })?;
        fit.no_arbitrage = saved.no_arbitrage;
        Ok(fit)
    }
}

impl QuasiMaximumLikelihood {
    /// The fit that was saved, without a search.
    ///
    /// # Errors
    /// If the estimates are not of this model, or do not give their saved likelihood.
    pub fn restore(&self, saved: &SavedModel) -> Result<NonlinearFit> {
        let Kind::Nonlinear = saved.kind else { return Err(saved.other_kind()) };
        let is_each = saved.summary.noise == NoiseModel::Each;
        let each_kind = if is_each { saved.data.yields().maturities().len() } else { 1 };
        saved.rebuilt(&self.model.parameters(), self.model.kinds() * each_kind, |summary| {
            check::count("kinds of measurement", saved.data.kinds().len(), self.model.kinds())?;
            let fit = NonlinearFit::new(self.model.clone(), saved.data.clone(), summary)?;
            let likelihood = fit.run().log_likelihood;
            Ok((fit, likelihood))
        })
    }
}
