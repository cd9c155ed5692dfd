//! A history of yields, split in two.

use std::fmt;

use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{Date, Result, Var, check};

use super::bias::{BiasCorrection, largest_root};
use super::dynamics::FactorHistory;

/// A fit that can say how much of each yield is premium.
///
/// ```
/// use dtsm_estimate::{Result, SplitOptions, TermPremia};
///
/// /// The mean premium in the ten-year yield, by any model.
/// fn mean_premium(fit: &dyn TermPremia) -> Result<f64> {
///     Ok(fit.split(&[10.0], &SplitOptions::default())?.term_premium().mean())
/// }
/// ```
pub trait TermPremia {
    /// The fitted yields at these maturities on each date, and their parts.
    ///
    /// # Errors
    /// If a maturity is invalid, the model cannot follow an option, or a yield overflows.
    fn split(&self, maturities: &[f64], options: &SplitOptions) -> Result<YieldSplit>;
}

/// What a premium is measured from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum PremiumOver {
    /// The yield that the real-world dynamics would give, with its convexity. A model that has no
    /// prices of risk gives expected short rates instead.
    #[default]
    RiskNeutralYield,
    /// The mean of the short rates that are expected up to the maturity.
    ExpectedShortRates,
}

impl fmt::Display for PremiumOver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::RiskNeutralYield => "the risk-neutral yield",
            Self::ExpectedShortRates => "expected short rates",
        })
    }
}

/// The choices in splitting yields. By default there is no correction and there are no bands.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SplitOptions {
    over: PremiumOver,
    bias: Option<BiasCorrection>,
    level: Option<f64>,
    seed: u64,
}

impl SplitOptions {
    /// Sets what the premium is measured from.
    #[must_use]
    pub fn over(self, over: PremiumOver) -> Self {
        Self { over, ..self }
    }

    /// Corrects the real-world dynamics for the bias of a short sample. Fitted yields stay.
    #[must_use]
    pub fn bias_correction(self, method: BiasCorrection) -> Self {
        Self { bias: Some(method), ..self }
    }

    /// Adds bands of this probability, from the error in estimating the real-world dynamics.
    #[must_use]
    pub fn bands(self, level: f64) -> Self {
        Self { level: Some(level), ..self }
    }

    /// Sets the seed of the bootstraps.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    pub(crate) fn keeps_dynamics(&self) -> bool {
        self.bias.is_none() && self.level.is_none()
    }

    /// What the premium is to be measured from.
    pub fn premium_over(&self) -> PremiumOver {
        self.over
    }
}

/// Fitted yields and their parts. Each matrix has a row for each date and a column for each
/// maturity.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct YieldSplit {
    /// The dates.
    pub dates: Vec<Date>,
    /// The maturities, as they were asked for.
    pub maturities: Vec<f64>,
    /// The model's yields.
    pub fitted: DMatrix<f64>,
    /// What they would be with no premium.
    pub risk_neutral: DMatrix<f64>,
    /// Which measure of that it is.
    pub over: PremiumOver,
    /// How far the bands lie on either side of the premium, if they were asked for.
    pub margin: Option<DMatrix<f64>>,
    /// The short rate that there would be without a lower bound, if the model has one.
    pub shadow_rate: Option<Vec<f64>>,
    /// The modulus of the largest root of the real-world dynamics, after any correction. From one
    /// on they are explosive, and premia at long maturities mean little.
    pub largest_root: f64,
    /// The share of a bias correction that could be made with the factors staying stationary.
    pub correction_kept: Option<f64>,
}

impl YieldSplit {
    /// The split by a model whose factors follow an autoregression. `risk_neutral` gives the yields
    /// with no premium under any dynamics, by the measure `over`.
    ///
    /// # Errors
    /// If the sizes disagree or a yield overflows; those of `risk_neutral`; or as for
    /// [`FactorHistory::corrected`].
    pub fn new(
        dates: &[Date],
        maturities: &[f64],
        fitted: DMatrix<f64>,
        factors: &FactorHistory,
        over: PremiumOver,
        options: &SplitOptions,
        risk_neutral: impl Fn(&Var) -> Result<DMatrix<f64>>,
    ) -> Result<Self> {
        let checked = |yields: DMatrix<f64>| {
            check::count("rows, one for each date", yields.nrows(), dates.len())?;
            check::count("columns, one for each maturity", yields.ncols(), maturities.len())?;
            check::no_overflow("a yield", yields.as_slice()).map(|()| yields)
        };
        let corrected = options.bias.map(|method| factors.corrected(method, options.seed));
        let (var, correction_kept) = corrected.transpose()?.unzip();
        let var = var.as_ref().unwrap_or(&factors.var);
        let central = checked(risk_neutral(var)?)?;
        let margin = |level: f64| {
            check::probability("the bands' probability", level)?;
            let (draws, mut squares) = (factors.draws(var, options.seed)?, &central * 0.0);
            for draw in &draws {
                squares += (checked(risk_neutral(draw)?)? - &central).map(|error| error * error);
            }
            let width = -dtsm_stats::normal_quantile(0.5 - level / 2.0)?;
            checked(squares.map(|sum| width * (sum / draws.len() as f64).sqrt()))
        };
        Ok(Self {
            dates: dates.to_vec(),
            maturities: maturities.to_vec(),
            fitted: checked(fitted)?,
            margin: options.level.map(margin).transpose()?,
            risk_neutral: central,
            over,
            shadow_rate: None,
            largest_root: largest_root(var.autoregression())?,
            correction_kept,
        })
    }

    /// The fitted yields less the risk-neutral ones.
    pub fn term_premium(&self) -> DMatrix<f64> {
        &self.fitted - &self.risk_neutral
    }
}
