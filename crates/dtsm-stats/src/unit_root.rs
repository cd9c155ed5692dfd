//! Tests whose null hypothesis is a unit root.

use dtsm_core::{Result, check};

use crate::{Bandwidth, Regression, normal_cdf};

/// How many lagged changes an augmented Dickey-Fuller regression has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lags {
    /// From 12·(n/100)^¼ down, until the last one is significant at 10% (Hamilton, 1994, as
    /// Krippner cites him).
    #[default]
    Automatic,
    /// This many.
    Fixed(usize),
}

/// A test of a unit root, against a stationary series with a constant mean.
///
/// ```
/// use dtsm_stats::{Lags, UnitRootTest};
///
/// let noise: Vec<f64> = (0..200).map(|t| f64::from(t * t).sin()).collect();
/// assert!(UnitRootTest::dickey_fuller(&noise, Lags::Automatic)?.p_value < 0.01);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct UnitRootTest {
    /// The t statistic, which is far below zero for a stationary series.
    pub statistic: f64,
    /// The chance of a lower one under a unit root, by MacKinnon's (1994) approximation.
    pub p_value: f64,
    /// The lagged changes in the regression, or the lags in the long-run variance.
    pub lags: usize,
    /// The observations in the regression.
    pub observations: usize,
}

impl UnitRootTest {
    /// The augmented Dickey-Fuller test.
    ///
    /// # Errors
    /// If the series is too short for its lags, is not finite, or follows an exact recursion.
    pub fn dickey_fuller(series: &[f64], lags: Lags) -> Result<Self> {
        let lags = match lags {
            Lags::Fixed(lags) => lags,
            Lags::Automatic => significant_lags(series)?,
        };
        let regression = regress_changes(series, lags, lags)?;
        Ok(Self::new(t_statistic(&regression, 1), lags, regression.residuals().len()))
    }

    /// The Phillips-Perron test, Z(t).
    ///
    /// # Errors
    /// As for [`dickey_fuller`](Self::dickey_fuller).
    pub fn phillips_perron(series: &[f64], bandwidth: Bandwidth) -> Result<Self> {
        let regression = regress_changes(series, 0, 0)?;
        let residuals = regression.residuals();
        if let Bandwidth::Lags(lags) = bandwidth {
            check_length(series, lags, lags.saturating_add(2))?;
        }
        let count = residuals.len() as f64;
        let short_run = Bandwidth::Lags(0).weighted_products(residuals) / count;
        let long_run = bandwidth.weighted_products(residuals) / count;
        let relative_error =
            regression.standard_errors()[1] / (short_run * count / (count - 2.0)).sqrt();
        let statistic = (short_run / long_run).sqrt() * t_statistic(&regression, 1)
            - 0.5 * (long_run - short_run) / long_run.sqrt() * count * relative_error;
        check::no_overflow("the Phillips-Perron statistic", [&statistic])?;
        Ok(Self::new(statistic, bandwidth.weights(residuals).len(), residuals.len()))
    }

    /// The test of no cointegration along a known vector: the augmented Dickey-Fuller test of
    /// Σ vᵢ·xᵢ. Nothing is estimated, so the usual critical values hold.
    ///
    /// # Errors
    /// If the series differ in length or are not as many as the vector's entries; or as for
    /// [`dickey_fuller`](Self::dickey_fuller).
    pub fn cointegration(series: &[impl AsRef<[f64]>], vector: &[f64], lags: Lags) -> Result<Self> {
        check::at_least("series", series.len(), 2)?;
        check::count("entries in the vector, one for each series", vector.len(), series.len())?;
        let mut combined = vec![0.0; series[0].as_ref().len()];
        for (series, weight) in series.iter().map(AsRef::as_ref).zip(vector) {
            check::count("observations in each series", series.len(), combined.len())?;
            combined.iter_mut().zip(series).for_each(|(sum, value)| *sum += weight * value);
        }
        Self::dickey_fuller(&combined, lags)
    }

    fn new(statistic: f64, lags: usize, observations: usize) -> Self {
        // Each polynomial holds only within these ends.
        let t = statistic;
        let quantile = match t {
            ..-18.83 => f64::NEG_INFINITY,
            -18.83..=-1.61 => 2.1659 + t * (1.4412 + t * 0.038269),
            ..=2.74 => 1.7339 + t * (0.93202 - t * (0.12745 + t * 0.010368)),
            _ => f64::INFINITY,
        };
        Self { statistic, p_value: normal_cdf(quantile), lags, observations }
    }
}

/// The most lagged changes in a regression.
const MOST_LAGS: usize = 200;

fn check_length(series: &[f64], lags: usize, needed: usize) -> Result<()> {
    check::at_least(&format!("observations for {lags} lags"), series.len(), needed)
}

/// Regresses each change on the level before it and on `lags` earlier changes, leaving out the
/// first `skipped`.
fn regress_changes(series: &[f64], lags: usize, skipped: usize) -> Result<Regression> {
    check_length(series, lags, skipped.saturating_add(lags).saturating_add(4))?;
    check::at_most("lags", lags, MOST_LAGS)?;
    let changes: Vec<f64> = series.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let mut regressors = vec![&series[skipped..changes.len()]];
    regressors.extend((1..=lags).map(|lag| &changes[skipped - lag..changes.len() - lag]));
    let regression = Regression::new(&changes[skipped..], &regressors)?;
    if regression.r_squared() > 1.0 - 1e-14 {
        return Err(dtsm_core::Error::insufficient_data("the series follows an exact recursion"));
    }
    Ok(regression)
}

fn t_statistic(regression: &Regression, coefficient: usize) -> f64 {
    regression.coefficients()[coefficient] / regression.standard_errors()[coefficient]
}

/// Every candidate is estimated on the same observations.
fn significant_lags(series: &[f64]) -> Result<usize> {
    const TEN_PERCENT: f64 = 1.644_853_626_951_472;
    let schwert = (12.0 * (series.len() as f64 / 100.0).powf(0.25)).ceil() as usize;
    let most = schwert.min((series.len() / 2).saturating_sub(2)).min(MOST_LAGS);
    for lags in (1..=most).rev() {
        if t_statistic(&regress_changes(series, lags, most)?, lags + 1).abs() >= TEN_PERCENT {
            return Ok(lags);
        }
    }
    Ok(0)
}
