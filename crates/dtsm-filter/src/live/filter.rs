//! The live filter keeps two beliefs: today's, and the one from before the dates that it remembers.
//! A new date moves both on by one, and a correction replays the remembered dates.

use std::collections::VecDeque;

use dtsm_core::nalgebra::DVector;
use dtsm_core::{
    Curve, Date, Dynamics, Error, Frequency, Gaussian, Panel, Result, TimeSteps, check, limits,
};
use dtsm_transition::Transition;

use super::news::LiveUpdate;
use super::reading::Reading;
use crate::belief::Belief;
use crate::kalman::KalmanFilter;

/// The dates that can be corrected unless more are asked for: a year of daily ones.
const REMEMBERED: usize = 260;

/// A Kalman filter that takes one date at a time, in time and memory that do not grow with the
/// history. Its state is that of [`KalmanFilter::filter`] on the same dates.
///
/// ```
/// use dtsm_filter::nalgebra::{self, dmatrix, dvector};
/// use dtsm_filter::{Curve, Date, KalmanFilter, LiveFilter, Panel, Sde, StateSpace};
///
/// let level = Sde::reverting_to(dvector![0.04], dmatrix![0.1], dmatrix![0.01])?;
/// let filter = KalmanFilter::new(StateSpace::new(dmatrix![1.0; 1.0], level)?, &[1e-3, 1e-3])?;
/// let dates = [Date::new(2024, 1, 31)?, Date::new(2024, 2, 29)?];
/// let history = Panel::new(&dates, &[2.0, 10.0], &dmatrix![0.041, 0.043; 0.044, 0.046])?;
///
/// let mut live = LiveFilter::new(&filter, &history)?;
/// let update = live.add(Date::new(2024, 3, 28)?, Curve::new([(10.0, 0.05)])?)?;
/// assert!(update.news[0].impact[0] > 0.004);
/// # Ok::<(), dtsm_filter::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LiveFilter {
    pub(super) model: Stepper,
    /// What was known before the first remembered date.
    pub(super) anchor: Moment,
    pub(super) remembered: VecDeque<Day>,
    pub(super) capacity: usize,
    now: Moment,
}

/// A date's value in each row of the state space.
#[derive(Clone, Debug)]
pub(super) struct Day {
    pub(super) date: Date,
    pub(super) values: Vec<Option<f64>>,
}

/// A belief after a date, or before the first.
#[derive(Clone, Debug)]
pub(super) struct Moment {
    pub(super) date: Option<Date>,
    pub(super) belief: Belief,
}

/// A filter, with its step and its rows at hand.
#[derive(Clone, Debug)]
pub(super) struct Stepper {
    pub(super) filter: KalmanFilter,
    pub(super) frequency: Frequency,
    /// In years.
    pub(super) period: f64,
    step: Transition,
    loadings: Vec<DVector<f64>>,
}

impl Stepper {
    pub(super) fn new(filter: KalmanFilter, frequency: Frequency, period: f64) -> Result<Self> {
        let space = filter.state_space();
        let step = Transition::over_period(space.dynamics(), period)?;
        let loadings = space.loadings().row_iter().map(|row| row.transpose()).collect();
        Ok(Self { filter, frequency, period, step, loadings })
    }

    fn is_same_period(&self, earlier: Date, later: Date) -> bool {
        match (self.filter.time_steps, self.frequency) {
            (TimeSteps::Regular, Frequency::Monthly) => later.months_since(earlier) == 0,
            (TimeSteps::Regular, Frequency::Weekly | Frequency::Quarterly | Frequency::Yearly) => {
                later.years_since(earlier).abs() < self.period / 2.0
            }
            _ => earlier == later,
        }
    }

    /// Steps on to a later date.
    fn reach(&self, moment: &mut Moment, date: Date) -> Result<()> {
        let Some(last) = moment.date.replace(date) else { return Ok(()) };
        let is_actual = self.filter.time_steps == TimeSteps::Actual;
        let gap = if is_actual { Frequency::Irregular } else { self.frequency }.step(last, date);
        check::at_most("periods", gap.count, limits::STEPS)?;
        let own = match self.filter.state_space().dynamics() {
            _ if gap.period == self.period => None,
            Dynamics::Continuous(sde) => Some(Transition::exact(sde, gap.period)?),
            // Even steps in days differ from their mean only by rounding.
            Dynamics::Discrete(_) if (gap.period - self.period).abs() < 1e-9 => None,
            Dynamics::Discrete(_) => {
                return Err(Error::invalid_input(
                    "a model in discrete time needs evenly spaced dates",
                ));
            }
        };
        let step = own.as_ref().unwrap_or(&self.step);
        for _ in 0..gap.count {
            moment.belief.advance(step.intercept(), step.matrix(), step.covariance());
        }
        Ok(())
    }

    fn observe(&self, belief: &mut Belief, values: &[Option<f64>]) {
        let (intercept, noise) = (self.filter.state_space().intercept(), self.filter.noise());
        for (row, value) in values.iter().enumerate() {
            if let Some(value) = value {
                belief.observe(&self.loadings[row], value - intercept[row], noise[row]);
            }
        }
        belief.settle();
    }

    fn pass(&self, moment: &mut Moment, day: &Day) -> Result<()> {
        self.reach(moment, day.date)?;
        self.observe(&mut moment.belief, &day.values);
        Ok(())
    }

    fn replay(&self, anchor: &Moment, days: &VecDeque<Day>) -> Result<Moment> {
        let mut moment = anchor.clone();
        days.iter().try_for_each(|day| self.pass(&mut moment, day))?;
        check::no_overflow("the likelihood", [&moment.belief.log_likelihood()])?;
        moment.belief.state().map(|_| moment)
    }
}

impl LiveFilter {
    /// Runs a filter through a history, whose maturities and frequency it then keeps to. The last
    /// 260 dates can be [corrected](Self::correct).
    ///
    /// # Errors
    /// As for [`KalmanFilter::log_likelihood`].
    pub fn new(filter: &KalmanFilter, history: &Panel) -> Result<Self> {
        Self::remembering(filter, history, REMEMBERED)
    }

    /// The same, with this many dates that can be corrected.
    ///
    /// # Errors
    /// As for [`new`](Self::new), or if the number is zero.
    pub fn remembering(filter: &KalmanFilter, history: &Panel, dates: usize) -> Result<Self> {
        check::at_least("dates to remember", dates, 1)?;
        let prepared = filter.prepare(history)?;
        let (system, first) = (&prepared.system, prepared.first_states()?.mean);
        let belief = Belief::new(first, &system.start_covariance, &system.unknown, system.diffuse);
        let space = filter.state_space().clone().at_maturities(history.maturities())?;
        let own = KalmanFilter::new(space, filter.noise())?.time_steps(filter.time_steps);
        let model = Stepper::new(own, history.frequency(), history.period())?;

        let day = |(row, &date)| Day { date, values: prepared.history.row(row).collect() };
        let mut days = history.dates().iter().enumerate().map(day);
        let (mut anchor, forgotten) =
            (Moment { date: None, belief }, days.len().saturating_sub(dates));
        days.by_ref().take(forgotten).try_for_each(|day| model.pass(&mut anchor, &day))?;
        Self::from_parts(model, anchor, days.collect(), dates)
    }

    pub(super) fn from_parts(
        model: Stepper,
        anchor: Moment,
        remembered: VecDeque<Day>,
        capacity: usize,
    ) -> Result<Self> {
        let now = model.replay(&anchor, &remembered)?;
        Ok(Self { model, anchor, remembered, capacity, now })
    }

    /// Takes in a new date, and says what it changed. Any periods skipped are missing data.
    ///
    /// # Errors
    /// If the date is not in a later period than the last, the filter lacks one of its maturities
    /// or series, or its yields are in other units. The filter is then as it was.
    pub fn add(&mut self, date: Date, reading: impl Into<Reading>) -> Result<LiveUpdate> {
        let last = self.date();
        if date < last || self.model.is_same_period(last, date) {
            return Err(Error::invalid_input(format!(
                "{date} is in no later {} period than {last}, so it can only be a correction",
                self.model.frequency
            )));
        }
        let mut day = Day { date, values: vec![None; self.model.loadings.len()] };
        self.write(&reading.into(), &mut day)?;
        let mut before = self.now.clone();
        self.model.reach(&mut before, date)?;
        let mut after = before.belief.clone();
        self.model.observe(&mut after, &day.values);
        let update =
            LiveUpdate::between([&before.belief, &after], self.filter(), date, &day.values)?;
        check::no_overflow("the likelihood", [&update.log_density])?;

        if self.remembered.len() >= self.capacity {
            self.model.pass(&mut self.anchor, &self.remembered[0])?;
            self.remembered.pop_front();
        }
        self.remembered.push_back(day);
        self.now = Moment { date: Some(date), belief: after };
        Ok(update)
    }

    /// Revises an earlier period, or fills one that was skipped, as if it had been so from the
    /// start. Values that the reading does not give stay as they were.
    ///
    /// # Errors
    /// If the date is before those that are remembered or after the last period; or as for
    /// [`add`](Self::add). The filter is then as it was.
    pub fn correct(&mut self, date: Date, reading: impl Into<Reading>) -> Result<()> {
        let mut days = self.remembered.clone();
        let same = days.iter().position(|day| self.model.is_same_period(day.date, date));
        let place = same.unwrap_or_else(|| days.partition_point(|day| day.date < date));
        if same.is_none() {
            if place == 0 || place == days.len() {
                let (first, last) = (days[0].date, self.date());
                let message =
                    format!("{date} cannot be corrected: the filter remembers {first} to {last}");
                return Err(Error::invalid_input(message));
            }
            days.insert(place, Day { date, values: vec![None; self.model.loadings.len()] });
        }
        days[place].date = date;
        self.write(&reading.into(), &mut days[place])?;
        self.now = self.model.replay(&self.anchor, &days)?;
        self.remembered = days;
        Ok(())
    }

    fn write(&self, reading: &Reading, day: &mut Day) -> Result<()> {
        let checked = |curve| self.curve()?.check_same_units(curve);
        (reading.curve.iter().try_for_each(checked))
            .and_then(|()| reading.write(self.filter().state_space(), &mut day.values))
            .map_err(|error| error.context(day.date))
    }

    /// The last date.
    pub fn date(&self) -> Date {
        self.remembered[self.remembered.len() - 1].date
    }

    /// The state on the last date.
    ///
    /// # Errors
    /// If it has overflowed.
    pub fn state(&self) -> Result<Gaussian> {
        self.now.belief.state()
    }

    /// The state this many periods after the last date.
    ///
    /// # Errors
    /// If the steps are beyond [`limits::STEPS`], or the state overflows.
    pub fn state_after(&self, steps: usize) -> Result<Gaussian> {
        self.model.step.repeated(steps)?.advance(&self.state()?)
    }

    /// The model's yields at the last state.
    ///
    /// # Errors
    /// If one overflows.
    pub fn curve(&self) -> Result<Curve> {
        let space = self.filter().state_space();
        let rows = space.intercept() + space.loadings() * self.now.belief.allowing_for(0)?.mean();
        Curve::new(space.maturities().unwrap_or_default().iter().copied().zip(rows.iter().copied()))
    }

    /// The log-likelihood of every date so far.
    pub fn log_likelihood(&self) -> f64 {
        self.now.belief.log_likelihood()
    }

    /// The state space and the noise.
    pub fn filter(&self) -> &KalmanFilter {
        &self.model.filter
    }
}
