use std::fmt;
use std::sync::OnceLock;

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{Date, Panel, Result, check};
use dtsm_numerics::series::times;

use super::model::AffineModel;
use super::portfolios::Portfolios;
use super::regressions::{Regressions, places, quotes};
use crate::completion::completed;
use crate::outliers::Outlier;
use crate::premia::largest_root;
use crate::summary::{Summary, write_errors};
use crate::warning::FitWarning;

/// Errors of this many times those of a regression on the factors, and of more than [`POOR`], mean
/// that the model's prices have come apart from its factors.
const FAR_WORSE: f64 = 2.0;
/// Ten basis points: about the noise of quoted yields.
const POOR: f64 = 1e-3;

/// An estimated [`AffineModel`], with the months on which it was estimated. It is a
/// [`FittedModel`](crate::FittedModel) that can forecast, hedge, simulate and split yields.
#[derive(Clone, Debug)]
pub struct AffineFit {
    pub(super) model: AffineModel,
    portfolios: Portfolios,
    pub(super) summary: Summary,
    pub(super) sample: Panel,
    /// The sample, and any newer months.
    history: Panel,
    /// Its yields up to the portfolios' longest maturity.
    pub(super) observed: Panel,
    /// The months that have factors, and those factors with a last column of ones.
    pub(super) dates: Vec<Date>,
    pub(super) regressors: DMatrix<f64>,
    pub(super) rmse: Vec<f64>,
    regressions: OnceLock<Regressions>,
}

impl AffineFit {
    /// The fit of a model to month-end yields, from which the portfolios' are
    /// [completed](crate::completed) if need be. It adds warnings to the summary.
    ///
    /// # Errors
    /// If the portfolios are not the model's factors or cannot be formed, or a yield overflows.
    pub fn new(
        model: AffineModel,
        portfolios: Portfolios,
        months: &Panel,
        summary: Summary,
    ) -> Result<Self> {
        let (mut fit, completion) = Self::over(model, portfolios, months, months.clone(), summary)?;
        let root = largest_root(fit.model.real_world.autoregression())?;
        let persistence = FitWarning::about_root(root, fit.dates.len());
        let misfit = fit.misfit()?;
        fit.summary.warnings.extend(
            [FitWarning::of_units(months), completion, persistence, misfit].into_iter().flatten(),
        );
        fit.summary.name_outliers(|| Outlier::among(months));
        Ok(fit)
    }

    fn over(
        model: AffineModel,
        portfolios: Portfolios,
        sample: &Panel,
        history: Panel,
        summary: Summary,
    ) -> Result<(Self, Option<FitWarning>)> {
        let (whole, completion) = completed(&history, &portfolios.maturities)?;
        let factors = portfolios.of(&whole)?;
        check::count("factors", factors.ncols(), model.short_rate.len() - 1)?;
        let reach = whole.maturities()[whole.maturities().len() - 1];
        let within: Vec<f64> =
            history.maturities().iter().copied().filter(|&own| own <= reach).collect();
        let (size, observed) = (factors.ncols(), history.select(&within)?);
        let (dates, regressors) = (whole.dates().to_vec(), factors.insert_column(size, 1.0));
        let (sample, rmse) = (sample.clone(), Vec::new());
        let regressions = OnceLock::new();
        let mut fit = Self {
            model,
            portfolios,
            summary,
            sample,
            history,
            observed,
            dates,
            regressors,
            rmse,
            regressions,
        };
        let fitted = fit.yields(fit.observed.maturities())?;
        let places = places(&fit.observed, &fit.dates);
        let rmse = |j: usize| {
            let own = &fitted.as_slice()[j * fit.dates.len()..];
            let (squares, count) = quotes(&fit.observed, j, &places)
                .fold((0.0, 0), |(sum, count), (t, quote)| {
                    (sum + (quote - own[t]).powi(2), count + 1)
                });
            f64::sqrt(squares / f64::from(count.max(1)))
        };
        fit.rmse = (0..within.len()).map(rmse).collect();
        Ok((fit, completion))
    }

    /// Only hedges and poor fits need them.
    pub(super) fn regressions(&self) -> &Regressions {
        let reach = self.observed.maturities()[self.rmse.len() - 1];
        self.regressions
            .get_or_init(|| Regressions::new(&self.history, reach, &self.dates, &self.regressors))
    }

    fn misfit(&self) -> Result<Option<FitWarning>> {
        let size = |squares: f64| (squares / self.rmse.len() as f64).sqrt();
        let rmse = size(self.rmse.iter().map(|own| own * own).sum());
        if rmse <= POOR {
            return Ok(None);
        }
        let least = size(self.regressions().rmse.rows(0, self.rmse.len()).norm_squared());
        Ok((rmse > FAR_WORSE * least).then_some(FitWarning::PoorPricing { rmse, least }))
    }

    /// The estimates and the likelihood.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The model.
    pub fn model(&self) -> &AffineModel {
        &self.model
    }

    /// The model's yields at any maturities, with a row for each month that has factors.
    ///
    /// # Errors
    /// If a maturity is invalid, or a yield overflows.
    pub fn yields(&self, maturities: &[f64]) -> Result<DMatrix<f64>> {
        Ok(times(&self.regressors, &self.model.yields(maturities)?))
    }

    /// The same estimates, with the factors of newer months' last dates.
    ///
    /// # Errors
    /// As for [`Panel::continued_by`].
    pub fn updated(&self, newer: &Panel) -> Result<Self> {
        let history = self.history.continued_by(&newer.monthly())?;
        let (model, portfolios) = (self.model.clone(), self.portfolios.clone());
        Ok(Self::over(model, portfolios, &self.sample, history, self.summary.clone())?.0)
    }
}

impl fmt::Display for AffineFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.summary)?;
        write_errors(f, self.observed.maturities(), &self.rmse)
    }
}
