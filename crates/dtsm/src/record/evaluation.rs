use dtsm_core::{Date, Estimator, Frequency, Panel, Result};
use dtsm_estimate::{ForecastEvaluation, HorizonErrors};

use super::units::each_in_basis_points;
use crate::catalogue::ForecastMethod;

/// The errors of past forecasts, beside a rival's.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct EvaluationRecord {
    /// Whether the yields were simulated.
    pub simulated: bool,
    /// The method that was evaluated.
    pub model: String,
    /// Its rival.
    pub against: String,
    /// The date from which forecasts were made.
    pub evaluated_from: Date,
    /// The probability of each interval.
    pub level: f64,
    /// The history's last date.
    pub date: Date,
    /// The periods that a horizon counts.
    pub frequency: Frequency,
    /// The maturities.
    pub maturities: Vec<f64>,
    /// The errors at each horizon.
    pub horizons: Vec<HorizonErrorsRecord>,
}

/// The errors at one horizon. Lists run by maturity.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct HorizonErrorsRecord {
    /// The periods ahead.
    pub steps: usize,
    /// The number of forecasts.
    pub count: usize,
    /// The model's root mean squared error.
    pub rmse_bp: Vec<Option<f64>>,
    /// The random walk's.
    pub random_walk_rmse_bp: Vec<Option<f64>>,
    /// The rival's.
    pub against_rmse_bp: Vec<Option<f64>>,
    /// The model's over the rival's, as a geometric mean over maturities.
    pub relative_rmse: Option<f64>,
    /// The Diebold-Mariano test that the model's equals the rival's.
    pub dm_p_value: Vec<Option<f64>>,
    /// The same over all maturities.
    pub pooled_dm_p_value: Option<f64>,
    /// Where the two nest, the Clark-West test that the larger adds nothing.
    pub clark_west_p_value: Vec<Option<f64>>,
    /// The same over all maturities.
    pub pooled_clark_west_p_value: Option<f64>,
    /// The share of outcomes inside the model's intervals.
    pub coverage: Vec<Option<f64>>,
    /// The same for the rival's.
    pub against_coverage: Vec<Option<f64>>,
    /// The mean interval score of Gneiting and Raftery (2007); lower is better.
    pub interval_score_bp: Vec<Option<f64>>,
    /// The rival's.
    pub against_interval_score_bp: Vec<Option<f64>>,
}

impl EvaluationRecord {
    /// Evaluates a method on a history, against a rival or else a random walk. Whether the two
    /// nest is taken from their names and settings.
    ///
    /// # Errors
    /// Those of [`ForecastEvaluation::run_against`].
    pub fn new(
        evaluation: ForecastEvaluation,
        method: &ForecastMethod,
        rival: Option<&ForecastMethod>,
        history: &Panel,
    ) -> Result<Self> {
        let walk = ForecastMethod::random_walk();
        let against = rival.unwrap_or(&walk);
        let evaluation = evaluation.nesting(method.nesting(against));
        let errors = match rival.filter(|rival| rival.name() != walk.name()) {
            Some(rival) => evaluation.run_against(method, rival, history),
            None => evaluation.run(method, history),
        }?;
        let modelled = method.modelled_yields(&history.without_filled_days())?;
        Ok(Self {
            simulated: false,
            model: method.to_string(),
            against: against.to_string(),
            evaluated_from: evaluation.first_date(),
            level: evaluation.probability(),
            date: modelled.last_date(),
            frequency: modelled.frequency(),
            maturities: modelled.maturities().to_vec(),
            horizons: errors.iter().map(HorizonErrorsRecord::of).collect(),
        })
    }
}

impl HorizonErrorsRecord {
    fn of(errors: &HorizonErrors) -> Self {
        let HorizonErrors { model, rival, diebold_mariano, clark_west, .. } = errors;
        Self {
            steps: errors.steps,
            count: errors.count,
            rmse_bp: each_in_basis_points(&errors.rmse),
            random_walk_rmse_bp: each_in_basis_points(&errors.random_walk_rmse),
            against_rmse_bp: each_in_basis_points(&rival.rmse),
            relative_rmse: errors.relative_rmse(),
            dm_p_value: diebold_mariano.iter().map(|test| Some((*test)?.p_value)).collect(),
            pooled_dm_p_value: errors.pooled.map(|test| test.p_value),
            clark_west_p_value: clark_west.iter().map(|test| Some((*test)?.p_value)).collect(),
            pooled_clark_west_p_value: errors.pooled_clark_west.map(|test| test.p_value),
            coverage: model.coverage.clone(),
            against_coverage: rival.coverage.clone(),
            interval_score_bp: each_in_basis_points(&model.interval_score),
            against_interval_score_bp: each_in_basis_points(&rival.interval_score),
        }
    }
}
