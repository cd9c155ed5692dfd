use std::fmt;

use dtsm_core::Panel;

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
    /// The yields [look like percent](Panel::looks_like_percent), and were taken as decimals.
    LooksLikePercent,
}

impl FitWarning {
    pub(crate) fn of_units(history: &Panel) -> Option<Self> {
        history.looks_like_percent().then_some(Self::LooksLikePercent)
    }
}

impl fmt::Display for FitWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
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
