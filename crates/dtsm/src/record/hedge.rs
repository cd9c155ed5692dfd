use dtsm_core::Date;
use dtsm_hedge::{Exposure, Hedge, Position, ScenarioLoss};

use super::noise::BondNoiseRecord;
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
    /// The share of the target's value that falls after the curve's longest maturity.
    pub value_beyond_data: f64,
    /// The same share of its duration.
    pub duration_beyond_data: f64,
    /// Reasons to look twice.
    pub warnings: Vec<String>,
    /// The value of which weights, durations and the error are shares.
    pub base_value: f64,
    /// The value that the target loses if every yield rises by a basis point.
    pub dv01: f64,
    /// The same, less the positions'.
    pub net_dv01: f64,
    /// The noise that each bond was given, once you set it.
    pub bond_noise: Option<BondNoiseRecord>,
    /// The losses under moves of the curve, once you [add them](Self::with_scenarios).
    pub scenarios: Vec<ScenarioRecord>,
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
    /// Its price with accrued interest, for a face amount of 100.
    pub dirty_price: f64,
    /// The value that it loses if every yield rises by a basis point.
    pub dv01: f64,
    /// The face amount held before the hedge.
    pub held: f64,
    /// The face amount to buy, or if negative to sell.
    pub trade: f64,
}

/// What a move of the curve costs.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct ScenarioRecord {
    /// The move, in a few words.
    pub name: String,
    /// The value that the target loses.
    pub before: f64,
    /// The same, less what the positions lose.
    pub after: f64,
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
        let position = |position: &Position| PositionRecord {
            name: position.name.clone(),
            value: position.value,
            weight: position.weight,
            face: position.face,
            dirty_price: 100.0 * position.price,
            dv01: position.dv01,
            held: position.held,
            trade: position.trade,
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
            value_beyond_data: hedge.value_beyond_data,
            duration_beyond_data: hedge.duration_beyond_data,
            warnings: texts(&hedge.warnings),
            base_value: hedge.base_value,
            dv01: hedge.dv01,
            net_dv01: hedge.net_dv01(),
            bond_noise: None,
            scenarios: Vec::new(),
        }
    }

    /// Adds the [losses under moves of the curve](Hedge::scenarios).
    #[must_use]
    pub fn with_scenarios(self, losses: &[ScenarioLoss]) -> Self {
        let record = |&ScenarioLoss { scenario, before, after, .. }| ScenarioRecord {
            name: scenario.to_string(),
            before,
            after,
        };
        Self { scenarios: losses.iter().map(record).collect(), ..self }
    }

    /// The positions that are held or traded.
    pub fn active_positions(&self) -> impl Iterator<Item = &PositionRecord> {
        self.positions.iter().filter(|position| position.held != 0.0 || position.trade != 0.0)
    }

    /// Those as CSV, in full precision and under their keys.
    ///
    /// # Errors
    /// If the writer fails.
    #[cfg(feature = "files")]
    pub fn csv(&self) -> dtsm_core::Result<String> {
        use dtsm_core::Error;

        let mut table = csv::Writer::from_writer(Vec::new());
        let header = ["name", "weight", "value", "face", "dirty_price", "dv01", "held", "trade"];
        table.write_record(header).map_err(Error::external)?;
        for of in self.active_positions() {
            let figures =
                [of.weight, of.value, of.face, of.dirty_price, of.dv01, of.held, of.trade];
            // Adding zero takes the sign off a negative one.
            let cells = figures.map(|figure| (figure + 0.0).to_string());
            table.write_record([&of.name].into_iter().chain(&cells)).map_err(Error::external)?;
        }
        let bytes = table.into_inner().map_err(|error| Error::external(error.into_error()))?;
        String::from_utf8(bytes).map_err(Error::external)
    }
}
