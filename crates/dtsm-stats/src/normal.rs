use dtsm_core::{Result, check};
use statrs::distribution::{ContinuousCDF, Normal};

/// The value below which a standard normal variable falls with this probability.
///
/// # Errors
/// If the probability is not between zero and one.
pub fn normal_quantile(probability: f64) -> Result<f64> {
    check::probability("a probability", probability)?;
    Ok(Normal::standard().inverse_cdf(probability))
}

/// The probability that a standard normal variable falls below a value.
pub fn normal_cdf(value: f64) -> f64 {
    if value.is_nan() { value } else { Normal::standard().cdf(value) }
}
