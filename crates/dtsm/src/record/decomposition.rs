use dtsm_core::nalgebra::DMatrix;
use dtsm_core::{Date, Result, check};
use dtsm_estimate::{FitWarning, PremiumOver, SplitOptions};

use super::reach::beyond_data;
use super::units::texts;
use crate::catalogue::ModelFit;

/// A history of fitted yields and their parts. Each table runs by date, and then by maturity or
/// factor.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct DecompositionRecord {
    /// The model's name.
    pub model: String,
    /// Whether the yields were simulated.
    pub simulated: bool,
    /// The dates.
    pub dates: Vec<Date>,
    /// The maturities.
    pub maturities: Vec<f64>,
    /// The model's yields.
    pub fitted: Vec<Vec<f64>>,
    /// What they would be with no premium.
    pub risk_neutral: Vec<Vec<f64>>,
    /// The difference.
    pub term_premium: Vec<Vec<f64>>,
    /// What `risk_neutral` is, and so what the premium is over.
    pub over: PremiumOver,
    /// The lower band of the premium, if bands were asked for.
    pub lower: Option<Vec<Vec<f64>>>,
    /// The upper band.
    pub upper: Option<Vec<Vec<f64>>>,
    /// The factors, from the yields up to each date.
    pub factors: Vec<Vec<f64>>,
    /// Their names.
    pub factor_names: Vec<String>,
    /// Whether they are known to be rates.
    pub factors_are_rates: bool,
    /// The short rate that there would be without a lower bound, if the model has one.
    pub shadow_rate: Option<Vec<f64>>,
    /// The modulus of the largest root of the real-world dynamics, after any correction.
    pub largest_root: f64,
    /// The share of a bias correction that was made.
    pub correction_kept: Option<f64>,
    /// Whether the search converged.
    pub converged: bool,
    /// The fit's warnings, and then those of the split.
    pub warnings: Vec<String>,
}

fn rows(matrix: &DMatrix<f64>) -> Vec<Vec<f64>> {
    matrix.row_iter().map(|row| row.iter().copied().collect()).collect()
}

impl DecompositionRecord {
    /// The split of a fit's yields at these maturities, which need not have been observed.
    ///
    /// # Errors
    /// If the model has no premium, or as for [`TermPremia::split`](dtsm_estimate::TermPremia::split).
    pub fn new(fit: &ModelFit, maturities: &[f64], options: &SplitOptions) -> Result<Self> {
        let (split, factors) = (fit.term_premia()?.split(maturities, options)?, fit.factors()?);
        check::count("dates with factors", factors.nrows(), split.dates.len())?;
        let (summary, premium) = (fit.summary(), split.term_premium());

        let mut warnings = texts(&summary.warnings);
        let is_known =
            summary.warnings.iter().any(|warning| matches!(warning, FitWarning::Explosive { .. }));
        if split.largest_root > 1.0 && !is_known {
            warnings.push(format!(
                "the factors are explosive, with a root of {:.4}, so premia at long maturities mean little",
                split.largest_root
            ));
        }
        warnings.extend(split.correction_kept.filter(|&kept| kept < 1.0).map(|kept| {
            format!(
                "the bias correction was shrunk to {:.0}% of itself, to keep the factors stationary",
                100.0 * kept
            )
        }));
        warnings.extend(beyond_data(fit.observed(), maturities));
        Ok(Self {
            model: fit.name().to_owned(),
            simulated: false,
            fitted: rows(&split.fitted),
            risk_neutral: rows(&split.risk_neutral),
            term_premium: rows(&premium),
            over: split.over,
            lower: split.margin.as_ref().map(|margin| rows(&(&premium - margin))),
            upper: split.margin.as_ref().map(|margin| rows(&(&premium + margin))),
            factors: rows(&factors),
            factor_names: (0..factors.ncols()).map(|factor| fit.factor_name(factor)).collect(),
            factors_are_rates: fit.has_rates_as_factors(),
            dates: split.dates,
            maturities: split.maturities,
            shadow_rate: split.shadow_rate,
            largest_root: split.largest_root,
            correction_kept: split.correction_kept,
            converged: summary.converged,
            warnings,
        })
    }
}
