//! A live filter's file, version 1. These types are the format: a change to them needs a new
//! version, and a reader for this one.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Dynamics, Error, Frequency, Result, Sde, StateSpace, TimeSteps, Var, check};
use serde::{Deserialize, Serialize};

use super::filter::{Day, LiveFilter, Moment, Stepper};
use crate::belief::Belief;
use crate::kalman::KalmanFilter;

const FORMAT: &str = "dtsm-live-filter";
const VERSION: u64 = 1;

type Rows = Vec<Vec<f64>>;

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
    maturities: Vec<f64>,
    series: Vec<String>,
    loadings: Rows,
    intercept: Vec<f64>,
    noise: Vec<f64>,
    continuous: bool,
    drift: Vec<f64>,
    feedback: Rows,
    volatility: Rows,
    frequency: String,
    period: f64,
    actual_days: bool,
    anchor: Anchor,
    capacity: usize,
    dates: Vec<String>,
    values: Vec<Vec<Option<f64>>>,
    /// What the rest must give, so that damage shows.
    log_likelihood: f64,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Anchor {
    date: Option<String>,
    mean: Vec<f64>,
    covariance: Rows,
    slopes: Rows,
    evidence: Rows,
    deviance: f64,
    diffuse: usize,
}

fn rows(matrix: &DMatrix<f64>) -> Rows {
    matrix.row_iter().map(|row| row.iter().copied().collect()).collect()
}

fn matrix(rows: &Rows, height: usize, width: Option<usize>) -> Result<DMatrix<f64>> {
    let width = width.unwrap_or(rows.first().map_or(0, Vec::len));
    check::count("rows", rows.len(), height)?;
    rows.iter().try_for_each(|row| check::count("columns", row.len(), width))?;
    Ok(DMatrix::from_fn(height, width, |i, j| rows[i][j]))
}

impl LiveFilter {
    /// The whole filter as text, with its model and the dates that it remembers. Its size does not
    /// grow with the history.
    pub fn to_json(&self) -> String {
        let (space, belief) = (self.filter().state_space(), &self.anchor.belief);
        let file = File {
            format: FORMAT.to_owned(),
            version: VERSION,
            maturities: space.maturities().unwrap_or_default().to_vec(),
            series: space.series().to_vec(),
            loadings: rows(space.loadings()),
            intercept: space.intercept().as_slice().to_vec(),
            noise: self.filter().noise().to_vec(),
            continuous: matches!(space.dynamics(), Dynamics::Continuous(_)),
            drift: space.dynamics().intercept().as_slice().to_vec(),
            feedback: rows(space.dynamics().feedback()),
            volatility: rows(space.dynamics().volatility()),
            frequency: self.model.frequency.to_string(),
            period: self.model.period,
            actual_days: self.filter().time_steps == TimeSteps::Actual,
            anchor: Anchor {
                date: self.anchor.date.map(|date| date.to_string()),
                mean: belief.mean.as_slice().to_vec(),
                covariance: rows(&belief.covariance),
                slopes: rows(&belief.slopes),
                evidence: rows(&belief.evidence),
                deviance: belief.deviance,
                diffuse: belief.diffuse,
            },
            capacity: self.capacity,
            dates: self.remembered.iter().map(|day| day.date.to_string()).collect(),
            values: self.remembered.iter().map(|day| day.values.clone()).collect(),
            log_likelihood: self.log_likelihood(),
        };
        serde_json::to_string(&file).expect("every key is a string") + "\n"
    }

    /// The filter of [`to_json`](Self::to_json), which goes on exactly as the saved one would. Its
    /// [`filter`](Self::filter) has a diffuse start, since the first date is behind it.
    ///
    /// # Errors
    /// If the text is no live filter, is damaged, or is in the format of a newer version.
    pub fn from_json(text: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}');
        let unreadable = |error: serde_json::Error| Error::invalid_input(error.to_string());
        let read = || match serde_json::from_str(text).map_err(unreadable)? {
            Header { format, version: VERSION } if format == FORMAT => {
                serde_json::from_str::<File>(text).map_err(unreadable)?.into_filter()
            }
            Header { format, version } => Err(Error::invalid_input(format!(
                "its format is {format:?}, version {version}, and this dtsm reads {FORMAT:?}, version {VERSION}"
            ))),
        };
        read().map_err(|error| error.context("this is not a saved live filter, or it is damaged"))
    }
}

impl File {
    fn space(&self) -> Result<StateSpace> {
        let (states, yields) = (self.drift.len(), self.maturities.len());
        let loadings = matrix(&self.loadings, yields + self.series.len(), Some(states))?;
        check::count("intercepts", self.intercept.len(), loadings.nrows())?;
        let (drift, feedback, volatility) = (
            DVector::from_row_slice(&self.drift),
            matrix(&self.feedback, states, Some(states))?,
            matrix(&self.volatility, states, None)?,
        );
        let dynamics: Dynamics = match self.continuous {
            true => Sde::new(drift, feedback, volatility)?.into(),
            false => Var::new(drift, feedback, volatility)?.into(),
        };
        let space = StateSpace::new(loadings.rows(0, yields).into_owned(), dynamics)?
            .with_intercept(DVector::from_row_slice(&self.intercept[..yields]))?
            .at_maturities(&self.maturities)?
            .with_diffuse_start();
        self.series.iter().zip(yields..).try_fold(space, |space, (name, row)| {
            space.with_series(name, self.intercept[row], &self.loadings[row])
        })
    }

    fn anchor(&self) -> Result<Moment> {
        let (Anchor { date, mean, covariance, slopes, evidence, .. }, states) =
            (&self.anchor, self.drift.len());
        check::count("states", mean.len(), states)?;
        let slopes = matrix(slopes, states, None)?;
        let free = slopes.ncols();
        check::at_most("free states", free, states)?;
        check::at_most("diffuse states", self.anchor.diffuse, free)?;
        let belief = Belief {
            mean: DVector::from_row_slice(mean),
            covariance: matrix(covariance, states, Some(states))?,
            slopes,
            evidence: matrix(evidence, free + 1, Some(free + 1))?,
            deviance: self.anchor.deviance,
            diffuse: self.anchor.diffuse,
        };
        Ok(Moment { date: date.as_deref().map(str::parse).transpose()?, belief })
    }

    fn into_filter(self) -> Result<LiveFilter> {
        use Frequency::{Daily, Irregular, Monthly, Quarterly, SevenDay, SixDay, Weekly, Yearly};
        /// Another processor's exponentials may differ in their last digits.
        const AGREEMENT: f64 = 1e-9;
        let frequency = [Daily, SixDay, SevenDay, Weekly, Monthly, Quarterly, Yearly, Irregular]
            .into_iter()
            .find(|frequency| frequency.to_string() == self.frequency)
            .ok_or_else(|| Error::invalid_input(format!("{:?} is no frequency", self.frequency)))?;
        let steps = if self.actual_days { TimeSteps::Actual } else { TimeSteps::Regular };
        let filter = KalmanFilter::new(self.space()?, &self.noise)?.time_steps(steps);
        check::at_least("dates", self.dates.len(), 1)?;
        check::at_most("dates", self.dates.len(), self.capacity)?;
        check::count("rows of values", self.values.len(), self.dates.len())?;
        let day = |(date, values): (&String, &Vec<Option<f64>>)| {
            check::count("values", values.len(), self.noise.len())?;
            Ok(Day { date: date.parse()?, values: values.clone() })
        };
        let days = self.dates.iter().zip(&self.values).map(day).collect::<Result<_>>()?;
        let model = Stepper::new(filter, frequency, self.period)?;
        let live = LiveFilter::from_parts(model, self.anchor()?, days, self.capacity)?;
        let (found, saved) = (live.log_likelihood(), self.log_likelihood);
        if (found - saved).abs() > AGREEMENT * (1.0 + saved.abs()) {
            return Err(Error::invalid_input(format!(
                "its log-likelihood is {found}, not {saved}"
            )));
        }
        Ok(live)
    }
}
