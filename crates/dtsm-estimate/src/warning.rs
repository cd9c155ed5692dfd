use std::fmt;

use dtsm_core::{Date, Frequency, Panel, maturity_label};

use crate::outliers::{Outlier, listed};

/// More outliers than this are only counted.
const NAMED: usize = 8;

/// What a reader should know before trusting a fit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum FitWarning {
    /// Two decays are within 5% of one another.
    #[non_exhaustive]
    NearlyEqualDecays {
        /// Their names.
        names: [String; 2],
    },
    /// A root has a half-life longer than the history.
    #[non_exhaustive]
    NearUnitRoot {
        /// Its size, each period.
        root: f64,
    },
    /// The factors' real-world autoregression has a root of one or more.
    #[non_exhaustive]
    Explosive {
        /// Its size, each period.
        root: f64,
    },
    /// Yields that the model needs and the history lacks were [taken from a curve](crate::completed).
    #[non_exhaustive]
    CompletedCurve {
        /// Whether some lie beyond the quoted maturities.
        extrapolated: bool,
        /// The dates that had too few yields for a curve.
        left_out: usize,
    },
    /// The rates go well below a model's usual lower bound, so it took one from them.
    #[non_exhaustive]
    LowerBoundFromData {
        /// That bound.
        bound: f64,
    },
    /// The model prices the yields far worse than a regression on its own factors does.
    #[non_exhaustive]
    PoorPricing {
        /// Its root mean squared error.
        rmse: f64,
        /// That of the regression.
        least: f64,
    },
    /// Another peak is nearly as high as the best, and differs by more than labels and signs.
    #[non_exhaustive]
    RivalPeak {
        /// Its place in [`peaks`](crate::Summary::peaks).
        place: usize,
        /// How much lower its log-likelihood is.
        gap: f64,
        /// The parameters in which it differs most.
        names: Vec<String>,
    },
    /// The likelihood keeps rising as some parameters grow without bound, so the estimates are
    /// only where the search stopped.
    #[non_exhaustive]
    Ridge {
        /// Those parameters.
        names: Vec<String>,
        /// The place in [`peaks`](crate::Summary::peaks) of the highest true peak, if one was found.
        interior: Option<usize>,
        /// How much lower its log-likelihood is.
        gap: Option<f64>,
    },
    /// Some dates lack a maturity, and were left out.
    #[non_exhaustive]
    DatesLeftOut {
        /// How many.
        count: usize,
    },
    /// Weekends or holidays [repeat the curve before them](Panel::without_filled_days), and were
    /// left out.
    #[non_exhaustive]
    FilledDays {
        /// How many.
        count: usize,
    },
    /// The weekends have yields of their own, so a year has more than 252 steps.
    #[non_exhaustive]
    WeekendTrading {
        /// The week that was found.
        frequency: Frequency,
    },
    /// The dates change frequency.
    #[non_exhaustive]
    MixedFrequencies {
        /// That of the fit.
        frequency: Frequency,
    },
    /// More than a year passes without a yield.
    #[non_exhaustive]
    LongGap {
        /// The date before the longest gap.
        from: Date,
        /// The date after it.
        to: Date,
    },
    /// A maturity has too few yields, and was left out.
    #[non_exhaustive]
    ThinMaturity {
        /// In years.
        maturity: f64,
        /// How many it has.
        count: usize,
    },
    /// A maturity's yield never changes, and it was left out.
    #[non_exhaustive]
    ConstantMaturity {
        /// In years.
        maturity: f64,
    },
    /// Many steps between dates are not one period long, and gave no change.
    #[non_exhaustive]
    StepsLeftOut {
        /// How many.
        count: usize,
    },
    /// A factor model's covariance has more free parameters than that of the data has entries.
    #[non_exhaustive]
    TooManyParameters {
        /// Those of the covariance.
        parameters: usize,
        /// The distinct variances and covariances.
        moments: usize,
    },
    /// A factor model gives a maturity over twice the variance that it has, or under half.
    #[non_exhaustive]
    VarianceMissed {
        /// The worst, in years.
        maturity: f64,
        /// The model's variance over the sample's.
        ratio: f64,
    },
    /// The yields [look like percent](Panel::looks_like_percent), and were taken as decimals.
    LooksLikePercent,
    /// The errors are far larger than those of a regression of each date's yields on the fit's own
    /// loadings, overall or at some maturities.
    #[non_exhaustive]
    WorseThanLeastSquares {
        /// The root mean squared error over all maturities.
        rmse: f64,
        /// That of the regressions.
        least_squares: f64,
        /// The maturities that are fitted far worse.
        maturities: Vec<f64>,
        /// The largest root mean squared error among them.
        worst_rmse: f64,
    },
    /// The noise is as low as it may be, so the factors follow some yields all but exactly.
    #[non_exhaustive]
    NoiseOnFloor {
        /// Their maturities.
        maturities: Vec<f64>,
    },
    /// Errors of over 5 basis points last for months, where the model takes each to be new.
    #[non_exhaustive]
    AutocorrelatedErrors {
        /// Their maturities.
        maturities: Vec<f64>,
    },
    /// A line in time explains most of some errors of over 5 basis points.
    #[non_exhaustive]
    TrendingErrors {
        /// Their maturities.
        maturities: Vec<f64>,
    },
    /// Some yields are contradicted by their neighbours.
    #[non_exhaustive]
    Outliers {
        /// They, by date.
        outliers: Vec<Outlier>,
    },
}

impl FitWarning {
    /// For an estimator of your own, the warnings about the yields themselves: their units, and
    /// any outliers.
    pub fn about_yields(history: &Panel) -> Vec<Self> {
        Self::of_units(history)
            .into_iter()
            .chain(Self::of_outliers(Outlier::among(history)))
            .collect()
    }

    /// The warning, if any, that an autoregression's largest root deserves on so many dates.
    pub fn about_root(root: f64, dates: usize) -> Option<Self> {
        match root >= 1.0 {
            true => Some(Self::Explosive { root }),
            false => (root.powf(dates as f64) > 0.5).then_some(Self::NearUnitRoot { root }),
        }
    }

    /// A [`NearlyEqualDecays`](Self::NearlyEqualDecays).
    pub fn nearly_equal_decays(names: [String; 2]) -> Self {
        Self::NearlyEqualDecays { names }
    }

    /// A [`LowerBoundFromData`](Self::LowerBoundFromData).
    pub fn lower_bound_from_data(bound: f64) -> Self {
        Self::LowerBoundFromData { bound }
    }

    pub(crate) fn of_outliers(outliers: Vec<Outlier>) -> Option<Self> {
        (!outliers.is_empty()).then_some(Self::Outliers { outliers })
    }

    pub(crate) fn of_units(history: &Panel) -> Option<Self> {
        history.looks_like_percent().then_some(Self::LooksLikePercent)
    }
}

impl fmt::Display for FitWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::WorseThanLeastSquares { rmse, least_squares, maturities, worst_rmse } => write!(
                f,
                "the fit is far worse than least squares on its own loadings at {}: its RMSE reaches {:.1} bp there, and is {:.1} bp overall against {:.1}",
                listed(maturities),
                worst_rmse * 1e4,
                rmse * 1e4,
                least_squares * 1e4
            ),
            Self::NoiseOnFloor { maturities } => write!(
                f,
                "the noise is on its floor at {}, so the fit follows those yields as closely as it may",
                listed(maturities)
            ),
            Self::AutocorrelatedErrors { maturities } => write!(
                f,
                "the errors are strongly autocorrelated at {}, so the model lacks a factor, and its standard errors are too small",
                listed(maturities)
            ),
            Self::TrendingErrors { maturities } => write!(
                f,
                "the errors trend over time at {}, so one set of parameters does not suit the whole history",
                listed(maturities)
            ),
            Self::Outliers { outliers } => write_outliers(f, outliers),
            Self::NearlyEqualDecays { names: [first, second] } => write!(
                f,
                "{first} and {second} nearly merge, so their factors are weakly identified"
            ),
            Self::NearUnitRoot { root } => write!(
                f,
                "a root of {root:.6} is near one: its half-life is longer than the history, so long-run means are weakly identified"
            ),
            Self::RivalPeak { gap, names, .. } => write!(
                f,
                "another peak is only {gap:.2} lower in log-likelihood, and differs most in {}: the data hardly choose between them, which the standard errors do not show",
                names.join(", ")
            ),
            Self::Ridge { names, gap, .. } => {
                write!(
                    f,
                    "the likelihood rises along a ridge on which {}",
                    names[..names.len().min(4)].join(", ")
                )?;
                if names.len() > 4 {
                    write!(f, " and {} more", names.len() - 4)?;
                }
                f.write_str(" run off without bound, so these estimates are no maximum; ")?;
                match gap {
                    Some(gap) => write!(
                        f,
                        "the best interior peak is {gap:.2} lower in log-likelihood, and is listed among the peaks"
                    ),
                    None => f.write_str("no interior peak was found"),
                }
            }
            Self::FilledDays { count } => write!(
                f,
                "weekends or holidays repeat the curve before them, and were left out: {count} in all"
            ),
            Self::WeekendTrading { frequency } => {
                write!(f, "the weekends have yields, so the dates were taken as a {frequency} week")
            }
            Self::MixedFrequencies { frequency } => {
                write!(f, "the dates change frequency, and were taken as {frequency}")
            }
            Self::LongGap { from, to } => write!(
                f,
                "there are no yields between {from} and {to}, and one model was fitted to both sides"
            ),
            Self::ThinMaturity { maturity, count } => write!(
                f,
                "{} has a yield on only {count} of the dates, and was left out",
                maturity_label(*maturity)
            ),
            Self::ConstantMaturity { maturity } => {
                write!(
                    f,
                    "the yield at {} is constant, and was left out",
                    maturity_label(*maturity)
                )
            }
            Self::StepsLeftOut { count } => {
                write!(f, "steps that are not one period long gave no change: {count} in all")
            }
            Self::TooManyParameters { parameters, moments } => write!(
                f,
                "the model has {parameters} parameters for {moments} variances and covariances, so its estimates are not unique and its AIC and BIC are too high: use fewer factors or more maturities"
            ),
            Self::VarianceMissed { maturity, ratio } => write!(
                f,
                "the model gives {} {ratio:.2} times the variance that it has in the data, so it misjudges that risk",
                maturity_label(*maturity)
            ),
            Self::Explosive { root } => write!(
                f,
                "the factors are explosive, with a root of {root:.4}, so forecasts and premia at long horizons mean little; use a longer history or fewer factors"
            ),
            Self::CompletedCurve { extrapolated, left_out } => {
                f.write_str("yields that the model needs and the data lack are taken from a curve fitted through each date's quotes")?;
                f.write_str(if *extrapolated {
                    ", some beyond the quoted maturities"
                } else {
                    ""
                })?;
                if *left_out > 0 {
                    write!(f, "; dates with too few quotes are left out: {left_out}")
                } else {
                    Ok(())
                }
            }
            Self::LowerBoundFromData { bound } => write!(
                f,
                "the rates go well below the usual lower bound, so it was set at {:.2}%, by the lowest of them; the shadow rate depends on that choice",
                100.0 * bound
            ),
            Self::PoorPricing { rmse, least } => write!(
                f,
                "the model misses the yields by {:.1} bp where its factors could fit them to {:.1}, so its premia are as far out; try another number of factors",
                1e4 * rmse,
                1e4 * least
            ),
            Self::LooksLikePercent => f.write_str(
                "the yields look like percent, and were taken as decimals: divide them by 100",
            ),
            Self::DatesLeftOut { count: 1 } => {
                f.write_str("a date lacks a maturity and was left out")
            }
            Self::DatesLeftOut { count } => {
                write!(f, "{count} dates lack a maturity and were left out")
            }
        }
    }
}

fn write_outliers(f: &mut fmt::Formatter<'_>, outliers: &[Outlier]) -> fmt::Result {
    let mut named =
        outliers.iter().take(NAMED).map(ToString::to_string).collect::<Vec<_>>().join(", ");
    if outliers.len() > NAMED {
        named += &format!(" and {} more", outliers.len() - NAMED);
    }
    match outliers.iter().all(|outlier| outlier.dropped) {
        true => write!(f, "outlying yields were treated as missing on {named}"),
        false => {
            write!(f, "outlying yields on {named} may decide the fit: check them, or drop outliers")
        }
    }
}
