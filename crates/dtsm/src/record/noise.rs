use std::fmt;

use dtsm_core::{Result, maturity_label};
use dtsm_hedge::BondNoise;

use super::units::basis_points;

/// The maturities at which the noise is stated.
const MATURITIES: [f64; 4] = [2.0, 5.0, 10.0, 30.0];

/// Where the noise of a hedge's bonds came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum BondNoiseSource {
    /// It is the default.
    Default,
    /// The user set it.
    Given,
    /// It was estimated from a history of prices.
    Prices,
}

/// The noise in each bond's own yield. It prints as one line.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct BondNoiseRecord {
    /// Where it came from.
    pub source: BondNoiseSource,
    /// Some maturities.
    pub maturities: Vec<f64>,
    /// Its standard deviation in a month at each.
    pub monthly_bp: Vec<f64>,
}

impl BondNoiseRecord {
    /// The record of a noise and its source.
    ///
    /// # Errors
    /// As for [`BondNoise::monthly_at`].
    pub fn new(noise: &BondNoise, source: BondNoiseSource) -> Result<Self> {
        let sizes = MATURITIES.iter().map(|&maturity| noise.monthly_at(maturity).map(basis_points));
        Ok(Self {
            source,
            maturities: MATURITIES.to_vec(),
            monthly_bp: sizes.collect::<Result<_>>()?,
        })
    }
}

impl fmt::Display for BondNoiseRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let at =
            |(size, &maturity): (&f64, &f64)| format!("{size:.2} at {}", maturity_label(maturity));
        let sizes: Vec<String> = self.monthly_bp.iter().zip(&self.maturities).map(at).collect();
        match (self.source, self.monthly_bp.first()) {
            (BondNoiseSource::Default, Some(size)) => {
                write!(f, "{size:.2} bp a month, the default")
            }
            (BondNoiseSource::Given, Some(size)) => write!(f, "{size:.2} bp a month, as given"),
            _ => write!(f, "{} bp a month, estimated from the prices", sizes.join(", ")),
        }
    }
}
