//! Surveys' forecasts of the short rate, as observations of a model's expectations.

use dtsm_core::nalgebra::DVector;
use dtsm_core::{Date, Dynamics, Error, Panel, Result, Scalar, StateSpace, check, limits};
use dtsm_numerics::linear::linear_flow;

/// The maturity of the yield that is forecast.
pub(super) const BILL: f64 = 0.25;
const PREFIX: &str = "survey_";
/// The least noise of a forecast one year ahead; it grows with the root of the horizon. Without a
/// floor a factor would follow one survey exactly, and forecasters are not the market.
const FLOOR_AT_A_YEAR: f64 = 15e-4;

/// A survey's question: the mean of the three-month yield over some months to come.
///
/// [`MaximumLikelihood`](crate::MaximumLikelihood) observes every survey that a history has, as a
/// [series](Panel::with_series) named like `survey_2_4` with a noise of its own. That ties down the
/// real-world dynamics, of which yields alone say little (Kim and Orphanides, 2012).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Survey {
    first: u32,
    last: u32,
}

impl Survey {
    /// The mean from `first` to `last` months after the answer's date, both included.
    ///
    /// # Errors
    /// If they are out of order, or beyond [`limits::YEARS`].
    pub fn over_months(first: u32, last: u32) -> Result<Self> {
        check::years("a survey's horizon", f64::from(last) / 12.0)?;
        if first > last {
            return Err(Error::invalid_input(format!(
                "a survey cannot run from month {first} to {last}"
            )));
        }
        Ok(Self { first, last })
    }

    /// The name of its series.
    pub fn name(self) -> String {
        format!("{PREFIX}{}_{}", self.first, self.last)
    }

    /// A history with these answers, which are continuously compounded yields.
    ///
    /// # Errors
    /// As for [`Panel::with_series`].
    pub fn answered(
        self,
        history: Panel,
        answers: impl IntoIterator<Item = (Date, f64)>,
    ) -> Result<Panel> {
        history.with_series(&self.name(), answers)
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        let (first, last) = name.strip_prefix(PREFIX)?.split_once('_')?;
        let survey = Self::over_months(first.parse().ok()?, last.parse().ok()?).ok()?;
        (survey.name() == name).then_some(survey)
    }

    pub(super) fn noise_floor(self) -> f64 {
        FLOOR_AT_A_YEAR * (f64::from(self.first + self.last + 1) / 24.0).sqrt()
    }

    fn years(self) -> Vec<f64> {
        (self.first..=self.last).map(|month| f64::from(month) / 12.0).collect()
    }
}

/// The surveys of a history.
#[derive(Clone, Debug, Default)]
pub(crate) struct Surveys {
    questions: Vec<Survey>,
    period: f64,
}

impl Surveys {
    /// Those with two answers or more, as a noise needs.
    pub(super) fn of(history: &Panel) -> Self {
        let is_answered =
            |name: &&str| history.series(name).is_some_and(|own| own.iter().flatten().count() > 1);
        let questions = history.series_names().filter(is_answered).filter_map(Survey::named);
        Self { questions: questions.collect(), period: history.period() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.questions.is_empty()
    }

    /// A state space with a series for each survey. `bill` is that of the three-month yield.
    pub(super) fn added_to<T: Scalar>(
        &self,
        space: StateSpace<T>,
        bill: &StateSpace<T>,
    ) -> Result<StateSpace<T>> {
        let today: DVector<T> = bill.loadings().row(0).transpose();
        self.questions.iter().try_fold(space, |space, &survey| {
            let (loadings, shift) = self.expected(bill.dynamics(), &today, &survey.years())?;
            space.with_series(&survey.name(), bill.intercept()[0] + shift, loadings.as_slice())
        })
    }

    /// The mean over some horizons of the forecast of `today`·x, as loadings on x and a constant.
    fn expected<T: Scalar>(
        &self,
        dynamics: &Dynamics<T>,
        today: &DVector<T>,
        years: &[f64],
    ) -> Result<(DVector<T>, T)> {
        let share = T::from((years.len() as f64).recip());
        let turned = dynamics.feedback().transpose();
        let dot = |a: &DVector<T>| {
            a.iter().zip(dynamics.intercept()).fold(T::zero(), |sum, (&a, &b)| sum + a * b)
        };
        if let Dynamics::Continuous(_) = dynamics {
            // The forecast moves from today's value by the drift, weighted by this integral.
            let flow = linear_flow(&turned, today, years)?;
            let mean = flow
                .row_iter()
                .fold(DVector::zeros(today.len()), |sum, row| sum + row.transpose() * share);
            return Ok((today - turned * &mean, dot(&mean)));
        }
        let (mut loadings, mut shift, mut steps) = (today.clone(), T::zero(), 0);
        let (mut mean, mut mean_shift) = (DVector::zeros(today.len()), T::zero());
        for due in years.iter().map(|years| (years / self.period).round() as usize) {
            check::at_most("periods of a survey's horizon", due, limits::STEPS)?;
            for _ in steps..due {
                shift += dot(&loadings);
                loadings = &turned * loadings;
            }
            steps = due;
            mean += &loadings * share;
            mean_shift += shift * share;
        }
        Ok((mean, mean_shift))
    }
}
