use dtsm_core::{Error, Result, check};
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use crate::chi_square::ChiSquareTest;

/// The most lags in the Ljung-Box test.
const LAGS: usize = 10;
/// The fewest values for each lag.
const VALUES_EACH_LAG: usize = 5;

/// Tests that a series is independent and normal, with one variance, as a model's standardised
/// innovations should be. They are those of statsmodels' state space results, with its defaults.
///
/// ```
/// let wave: Vec<f64> = (0..100).map(|t| (f64::from(t) / 5.0).sin()).collect();
/// assert!(dtsm_stats::Diagnostics::new(&wave)?.ljung_box.p_value < 0.01);
/// # Ok::<(), dtsm_stats::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Diagnostics {
    /// The number of values.
    pub observations: usize,
    /// The correlation of each with the next.
    pub autocorrelation: f64,
    /// Ljung and Box's test of no autocorrelation, at ten lags or one for every five values.
    pub ljung_box: ChiSquareTest,
    /// Jarque and Bera's test of normality.
    pub jarque_bera: ChiSquareTest,
    /// The skewness.
    pub skew: f64,
    /// The kurtosis, which is 3 for a normal series.
    pub kurtosis: f64,
    /// The sum of squares of the last third of the values, over that of the first.
    pub heteroskedasticity: f64,
    /// The two-sided chance of a ratio as far from one.
    pub heteroskedasticity_p_value: f64,
}

impl Diagnostics {
    /// The tests of a series.
    ///
    /// # Errors
    /// If it has fewer than five values, or one that is not finite, or it is constant, or its
    /// first or last third is zero.
    pub fn new(series: &[f64]) -> Result<Self> {
        check::at_least("values to diagnose", series.len(), VALUES_EACH_LAG)?;
        check::finite("a value to diagnose", series)?;
        let count = series.len() as f64;
        let mean = series.iter().sum::<f64>() / count;
        let centred: Vec<f64> = series.iter().map(|value| value - mean).collect();
        let moment = |power| centred.iter().map(|value| value.powi(power)).sum::<f64>() / count;
        let variance = moment(2);

        let third = (count / 3.0).round() as usize;
        let squares = |part: &[f64]| part.iter().map(|value| value * value).sum::<f64>();
        let ratio = squares(&series[series.len() - third..]) / squares(&series[..third]);
        if !(variance.is_normal() && ratio.is_normal()) {
            return Err(Error::insufficient_data("the series to diagnose does not vary"));
        }
        let ratios = FisherSnedecor::new(third as f64, third as f64)
            .map_err(|error| Error::numerical(error.to_string()))?;

        let autocorrelation = |lag: usize| {
            centred.iter().zip(&centred[lag..]).map(|(a, b)| a * b).sum::<f64>()
                / (count * variance)
        };
        let lags = LAGS.min(series.len() / VALUES_EACH_LAG);
        let terms = (1..=lags).map(|lag| autocorrelation(lag).powi(2) / (count - lag as f64));
        let (skew, kurtosis) = (moment(3) / variance.powf(1.5), moment(4) / variance.powi(2));
        let jarque_bera = count / 6.0 * (skew.powi(2) + (kurtosis - 3.0).powi(2) / 4.0);
        Ok(Self {
            observations: series.len(),
            autocorrelation: autocorrelation(1),
            ljung_box: ChiSquareTest::new(count * (count + 2.0) * terms.sum::<f64>(), lags)?,
            jarque_bera: ChiSquareTest::new(jarque_bera, 2)?,
            skew,
            kurtosis,
            heteroskedasticity: ratio,
            // With equal degrees of freedom, a ratio and its inverse have the same distribution.
            heteroskedasticity_p_value: (2.0 * ratios.cdf(ratio.min(ratio.recip()))).min(1.0),
        })
    }
}
