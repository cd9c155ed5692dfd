//! Each warning in words.

use std::fmt;

use dtsm_core::maturity_label;

use super::kind::FitWarning;
use crate::outliers::{Outlier, listed};

/// More outliers than this are only counted.
const NAMED: usize = 8;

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
            Self::ChiSquareMisleads { maturity, autocorrelation } => write!(
                f,
                "the chi-square p-values of no arbitrage take errors to be independent, but at {} their autocorrelation is {autocorrelation:.2}: noise in yields makes those p-values too high, and interpolated slopes too low, so bootstrap the test",
                maturity_label(*maturity)
            ),
            Self::ErrorsOutlastNoise { autocorrelation, simulated } => write!(
                f,
                "the errors last longer than noise in yields would (an autocorrelation of {autocorrelation:.2} in changes, against {simulated:.2} simulated), so a low bootstrap p-value may show a missing factor, and not arbitrage"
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
            Self::OnConstraint { .. } => f.write_str(
                "the estimates lie on the edge of the model's constraint, so the data ask for more than it allows; they have no standard errors there",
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
            write!(
                f,
                "outlying yields on {named} may decide the fit: check them, and correct or drop any that are wrong"
            )
        }
    }
}
