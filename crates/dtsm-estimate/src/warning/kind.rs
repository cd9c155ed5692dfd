use dtsm_core::{Date, Frequency, Panel};

use crate::outliers::Outlier;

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
    /// The errors of a model of changes are autocorrelated, so its tests of no arbitrage are not χ².
    #[non_exhaustive]
    ChiSquareMisleads {
        /// The worst, in years.
        maturity: f64,
        /// Its first autocorrelation. Noise in levels makes it −½, and an error in slopes raises it.
        autocorrelation: f64,
    },
    /// The errors last longer than in any history of a bootstrap, whose noise is new on each date.
    #[non_exhaustive]
    ErrorsOutlastNoise {
        /// Their first autocorrelation in changes, as a mean over maturities.
        autocorrelation: f64,
        /// Its mean in the simulated histories.
        simulated: f64,
    },
    /// The estimates lie on the edge of a constraint of the model's own, such as a cap on Sharpe
    /// ratios, and so have no standard errors.
    #[non_exhaustive]
    OnConstraint {},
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
