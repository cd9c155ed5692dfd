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
