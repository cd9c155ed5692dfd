use dtsm_core::Date;
use dtsm_hedge::{Exposure, Hedge, Position};

use super::units::{basis_points, texts};

/// A hedge on a date.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct HedgeRecord {
    /// Whether the yields were simulated.
    pub simulated: bool,
    /// The name of the strategy.
    pub strategy: String,
    /// The date of the curve.
    pub date: Date,
    /// The target's present value.
    pub present_value: f64,
    /// The holdings.
    pub positions: Vec<PositionRecord>,
    /// The key-rate durations.
    pub exposures: Vec<ExposureRecord>,
    /// The sum of the weights' magnitudes.
    pub gross_exposure: f64,
    /// The standard deviation of the error over the horizon, if the strategy can tell.
    pub predicted_error_bp: Option<f64>,
    /// Reasons to look twice.
    pub warnings: Vec<String>,
}

/// A holding in one instrument.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct PositionRecord {
    /// The instrument's name.
    pub name: String,
    /// Its present value.
    pub value: f64,
    /// Its share of the target's.
    pub weight: f64,
    /// Its face amount.
    pub face: f64,
}

/// The duration to one yield of the curve.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct ExposureRecord {
    /// The yield's maturity.
    pub maturity: f64,
    /// The target's duration.
    pub before: f64,
    /// What is left of it under the hedge.
    pub after: f64,
}

impl HedgeRecord {
    /// The record of a strategy's hedge on a date.
    pub fn new(hedge: &Hedge, strategy: &str, date: Date) -> Self {
        let position = |&Position { ref name, value, weight, face, .. }| PositionRecord {
            name: name.clone(),
            value,
            weight,
            face,
        };
        let exposure =
            |&Exposure { maturity, before, after, .. }| ExposureRecord { maturity, before, after };
        Self {
            simulated: false,
            strategy: strategy.to_owned(),
            date,
            present_value: hedge.present_value,
            positions: hedge.positions.iter().map(position).collect(),
            exposures: hedge.exposures.iter().map(exposure).collect(),
            gross_exposure: hedge.gross_exposure(),
            predicted_error_bp: hedge.predicted_error.map(basis_points),
            warnings: texts(&hedge.warnings),
        }
    }
}
