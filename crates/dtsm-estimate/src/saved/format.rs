//! The file. These types are the format: a change to them needs a new version, and a reader for
//! the earlier ones. Version 2 is version 1 with some more keys, each left out where it has its
//! default, and a file that needs none of them is written as version 1.

use std::time::Duration;

use dtsm_core::{Error, Measurements, Panel, Result, TimeSteps, check};
use dtsm_stats::ChiSquareTest;
use serde::{Deserialize, Serialize};

use super::model::{Kind, SavedModel};
use crate::factor::NoArbitrageTest;
use crate::noise_model::{NoiseModel, NoiseReason};
use crate::outliers;
use crate::summary::{Estimate, NoStandardError, Summary};
use crate::warning::FitWarning;

const FORMAT: &str = "dtsm-model";
const VERSION: u64 = 2;

/// What every version begins with.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: String,
    version: u64,
    model: String,
    options: Vec<String>,
    estimator: Estimator,
    log_likelihood: f64,
    observations: usize,
    free_parameters: usize,
    converged: bool,
    evaluations: usize,
    parameters: Vec<Parameter>,
    no_arbitrage: Option<NoArbitrage>,
    maturities: Vec<f64>,
    data: Vec<Series>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    diffuse_start: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    series: Vec<NamedValues>,
    /// Left out where it is the estimator's default, which version 1 always used.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    noise: Option<Noise>,
    /// Left out where it is that of a verbatim panel, as it always was in version 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    frequency: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    outliers: Vec<Outlier>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Outlier {
    date: String,
    maturities: Vec<f64>,
    dropped: bool,
}

impl Outlier {
    fn of(outlier: &outliers::Outlier) -> Self {
        let outliers::Outlier { date, maturities, dropped } = outlier.clone();
        Self { date: date.to_string(), maturities, dropped }
    }

    fn read(self) -> Result<outliers::Outlier> {
        check::maturities(&self.maturities)?;
        let Self { date, maturities, dropped } = self;
        Ok(outliers::Outlier { date: date.parse()?, maturities, dropped })
    }
}

#[derive(Clone, Copy, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Noise {
    Each,
    Common,
    CommonForSmoothedCurve,
    CommonForAbandonedMaturities,
}

impl Noise {
    fn default_of(estimator: &Estimator) -> Self {
        if matches!(estimator, Estimator::Nonlinear) { Self::Common } else { Self::Each }
    }

    fn of(summary: &Summary) -> Self {
        match (summary.noise, summary.noise_reason) {
            (NoiseModel::Each, _) => Self::Each,
            (_, None) => Self::Common,
            (_, Some(NoiseReason::SmoothedCurve)) => Self::CommonForSmoothedCurve,
            (_, Some(NoiseReason::AbandonedMaturities)) => Self::CommonForAbandonedMaturities,
        }
    }

    fn reason(self) -> Option<NoiseReason> {
        match self {
            Self::Each | Self::Common => None,
            Self::CommonForSmoothedCurve => Some(NoiseReason::SmoothedCurve),
            Self::CommonForAbandonedMaturities => Some(NoiseReason::AbandonedMaturities),
        }
    }
}

/// What is observed beside the yields, on their dates.
#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct NamedValues {
    name: String,
    values: Vec<Option<f64>>,
}

#[derive(Deserialize, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
enum Estimator {
    Levels,
    Changes { period: f64 },
    Filtered { actual_days: bool },
    Nonlinear,
    Own,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Parameter {
    name: String,
    estimate: f64,
    std_error: StandardError,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
enum StandardError {
    NotComputed,
    Fixed,
    OnBound,
    NotIdentified,
    #[serde(untagged)]
    Known(f64),
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct NoArbitrage {
    lr: f64,
    df: usize,
    wald: f64,
    wald_df: usize,
    free_log_likelihood: f64,
    restricted_log_likelihood: f64,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Series {
    name: String,
    dates: Vec<String>,
    values: Vec<Vec<Option<f64>>>,
}

/// Whether a panel has the frequency that it would have verbatim.
fn is_plain(panel: &Panel) -> bool {
    panel.frequency() == panel.clone().verbatim().frequency()
}

/// The panel with the frequency at which it was estimated.
fn at_frequency(panel: Panel, saved: Option<&str>) -> Result<Panel> {
    match saved {
        None if !is_plain(&panel) => Ok(panel.verbatim()),
        Some(saved) if saved != panel.frequency().to_string() => {
            Err(Error::invalid_input(format!("its dates are {}, not {saved}", panel.frequency())))
        }
        _ => Ok(panel),
    }
}

pub(super) fn write(saved: &SavedModel) -> String {
    let SavedModel { summary, data, .. } = saved;
    let parameter = |Estimate { name, value, std_error }: &Estimate| Parameter {
        name: name.clone(),
        estimate: *value,
        std_error: match *std_error {
            Ok(error) => StandardError::Known(error),
            Err(NoStandardError::NotComputed) => StandardError::NotComputed,
            Err(NoStandardError::Fixed) => StandardError::Fixed,
            Err(NoStandardError::OnBound) => StandardError::OnBound,
            Err(NoStandardError::NotIdentified) => StandardError::NotIdentified,
        },
    };
    let series = |(name, panel): (&str, &Panel)| Series {
        name: if matches!(saved.kind, Kind::Changes(_)) { "change" } else { name }.to_owned(),
        dates: panel.dates().iter().map(ToString::to_string).collect(),
        values: (0..panel.dates().len()).map(|date| panel.row(date).collect()).collect(),
    };
    let named = |name: &str| {
        let values =
            data.yields().series(name).filter(|values| values.iter().any(Option::is_some))?;
        Some(NamedValues { name: name.to_owned(), values })
    };
    let mut file = File {
        format: FORMAT.to_owned(),
        version: VERSION,
        model: saved.model.clone(),
        options: saved.options.clone(),
        estimator: match saved.kind {
            Kind::Levels => Estimator::Levels,
            Kind::Changes(period) => Estimator::Changes { period },
            Kind::Filtered { time_steps: steps, .. } => {
                Estimator::Filtered { actual_days: steps == TimeSteps::Actual }
            }
            Kind::Nonlinear => Estimator::Nonlinear,
            Kind::Own => Estimator::Own,
        },
        log_likelihood: summary.log_likelihood,
        observations: summary.observations,
        free_parameters: summary.free_parameters,
        converged: summary.converged,
        evaluations: summary.evaluations,
        parameters: summary.estimates.iter().map(parameter).collect(),
        no_arbitrage: saved.no_arbitrage.map(|test| NoArbitrage {
            lr: test.likelihood_ratio.statistic,
            df: test.likelihood_ratio.degrees_of_freedom,
            wald: test.wald.statistic,
            wald_df: test.wald.degrees_of_freedom,
            free_log_likelihood: test.free_log_likelihood,
            restricted_log_likelihood: test.restricted_log_likelihood,
        }),
        maturities: data.yields().maturities().to_vec(),
        data: data.kinds().map(series).collect(),
        diffuse_start: matches!(saved.kind, Kind::Filtered { is_diffuse: true, .. }),
        series: data.yields().series_names().filter_map(named).collect(),
        noise: None,
        frequency: (!matches!(saved.kind, Kind::Changes(_)) && !is_plain(data.yields()))
            .then(|| data.yields().frequency().to_string()),
        outliers: summary.outliers().iter().map(Outlier::of).collect(),
    };
    file.noise = Some(Noise::of(summary)).filter(|&own| own != Noise::default_of(&file.estimator));
    file.version = file.least_version();
    serde_json::to_string(&file).expect("every key is a string") + "\n"
}

pub(super) fn read(content: &[u8]) -> Result<SavedModel> {
    let unreadable = |cause: String| {
        Error::invalid_input(format!("this is not a saved model, or it is damaged: {cause}"))
    };
    let Header { format, version } =
        serde_json::from_slice(content).map_err(|error| unreadable(error.to_string()))?;
    if format != FORMAT || version == 0 {
        return Err(unreadable(format!("its format is {format:?}, version {version}")));
    }
    if version > VERSION {
        return Err(Error::invalid_input(format!(
            "this model is in version {version} of the format, and needs a newer dtsm: this one reads up to version {VERSION}"
        )));
    }
    let file =
        serde_json::from_slice(content).map_err(|error| Error::invalid_input(error.to_string()));
    file.and_then(File::into_model).map_err(|error| error.context("the saved model is damaged"))
}

impl File {
    fn least_version(&self) -> u64 {
        let has_settings = self.diffuse_start || self.noise.is_some() || self.frequency.is_some();
        let is_own = matches!(self.estimator, Estimator::Own);
        if has_settings || is_own || !self.series.is_empty() || !self.outliers.is_empty() {
            2
        } else {
            1
        }
    }

    fn into_model(self) -> Result<SavedModel> {
        let panel = |series: &Series| {
            check::count(
                "rows of values, one for each date",
                series.values.len(),
                series.dates.len(),
            )?;
            let dates = series.dates.iter().map(|date| date.parse()).collect::<Result<Vec<_>>>()?;
            Panel::from_rows(
                &self.maturities,
                dates.into_iter().zip(series.values.iter().map(|row| row.iter().copied())),
            )
        };
        check::at_least("series of data", self.data.len(), 1)?;
        let with_series = |panel: Panel, NamedValues { name, values }: &NamedValues| {
            check::count(
                "values of a series, one for each date",
                values.len(),
                panel.dates().len(),
            )?;
            let dated = panel.dates().iter().zip(values);
            let points: Vec<_> = dated.filter_map(|(&date, &value)| Some((date, value?))).collect();
            panel.with_series(name, points)
        };
        let yields = at_frequency(panel(&self.data[0])?, self.frequency.as_deref())?;
        let yields = self.series.iter().try_fold(yields, with_series)?;
        let yields = Measurements::of_yields(yields);
        let data = self.data[1..]
            .iter()
            .try_fold(yields, |data, series| data.with(&series.name, panel(series)?))?;
        let estimate = |Parameter { name, estimate, std_error }| Estimate {
            name,
            value: estimate,
            std_error: match std_error {
                StandardError::Known(error) => Ok(error),
                StandardError::NotComputed => Err(NoStandardError::NotComputed),
                StandardError::Fixed => Err(NoStandardError::Fixed),
                StandardError::OnBound => Err(NoStandardError::OnBound),
                StandardError::NotIdentified => Err(NoStandardError::NotIdentified),
            },
        };
        let test = |test: NoArbitrage| {
            Ok::<_, Error>(NoArbitrageTest {
                likelihood_ratio: ChiSquareTest::new(test.lr, test.df)?,
                wald: ChiSquareTest::new(test.wald, test.wald_df)?,
                free_log_likelihood: test.free_log_likelihood,
                restricted_log_likelihood: test.restricted_log_likelihood,
            })
        };
        check::at_least("observations", self.observations, 1)?;
        let noise = self.noise.unwrap_or(Noise::default_of(&self.estimator));
        let outliers = self.outliers.into_iter().map(Outlier::read).collect::<Result<_>>()?;
        Ok(SavedModel {
            model: self.model,
            options: self.options,
            kind: match self.estimator {
                Estimator::Levels => Kind::Levels,
                Estimator::Changes { period } => Kind::Changes(period),
                Estimator::Filtered { actual_days } => Kind::Filtered {
                    time_steps: if actual_days { TimeSteps::Actual } else { TimeSteps::Regular },
                    is_diffuse: self.diffuse_start,
                },
                Estimator::Nonlinear => Kind::Nonlinear,
                Estimator::Own => Kind::Own,
            },
            summary: Summary {
                estimates: self.parameters.into_iter().map(estimate).collect(),
                log_likelihood: self.log_likelihood,
                observations: self.observations,
                free_parameters: self.free_parameters,
                converged: self.converged,
                evaluations: self.evaluations,
                search_time: Duration::ZERO,
                warnings: Vec::from_iter(FitWarning::of_outliers(outliers)),
                peaks: Vec::new(),
                noise: if noise == Noise::Each { NoiseModel::Each } else { NoiseModel::Common },
                noise_reason: noise.reason(),
            },
            no_arbitrage: self.no_arbitrage.map(test).transpose()?,
            data,
        })
    }
}
