use std::sync::Arc;

use dtsm_core::{Estimator, FactorRisk, Result};

use crate::hedge::Hedge;
use crate::history::History;
use crate::immunization::{HedgeOptions, Immunization};
use crate::problem::HedgeProblem;

/// A rule that chooses a hedge from the past.
///
/// ```
/// use dtsm_hedge::{Hedge, HedgeProblem, History, Strategy};
///
/// struct EqualWeights;
///
/// impl Strategy for EqualWeights {
///     fn hedge(&self, _: &History, problem: &HedgeProblem) -> dtsm_core::Result<Hedge> {
///         let count = problem.instruments().len();
///         Hedge::from_weights(problem, &vec![1.0 / count as f64; count])
///     }
/// }
/// ```
pub trait Strategy: Send + Sync {
    /// The hedge for a problem, given the history up to its date.
    ///
    /// # Errors
    /// Whatever keeps the rule from being applied. A backtest records it and goes on.
    fn hedge(&self, history: &History, problem: &HedgeProblem) -> Result<Hedge>;

    /// The same rule with its estimation done once on `history`, if that saves work. A backtest
    /// with hindsight calls it; by default each month is handed the whole history.
    ///
    /// # Errors
    /// If the estimation fails.
    fn estimated_on(&self, history: &History) -> Result<Option<Box<dyn Strategy>>> {
        let _ = history;
        Ok(None)
    }
}

macro_rules! through_pointers {
    ($($pointer:ty),*) => {$(
        impl<T: Strategy + ?Sized> Strategy for $pointer {
            fn hedge(&self, history: &History, problem: &HedgeProblem) -> Result<Hedge> {
                T::hedge(self, history, problem)
            }

            fn estimated_on(&self, history: &History) -> Result<Option<Box<dyn Strategy>>> {
                T::estimated_on(self, history)
            }
        }
    )*};
}
through_pointers!(&T, Box<T>, Arc<T>);

/// The strategy that estimates a model on the history and hedges with it by [`Immunization`].
#[derive(Clone, Debug)]
pub struct ModelHedging<E> {
    estimator: E,
    options: HedgeOptions,
}

impl<E: Estimator<Fit: FactorRisk>> ModelHedging<E> {
    /// The strategy for an estimator, with the default [`HedgeOptions`].
    pub fn new(estimator: E) -> Self {
        Self { estimator, options: HedgeOptions::default() }
    }

    /// Sets the options, or just the [`Objective`](crate::Objective).
    #[must_use]
    pub fn with(self, options: impl Into<HedgeOptions>) -> Self {
        Self { options: options.into(), ..self }
    }
}

impl<E: Estimator<Fit: FactorRisk + 'static>> Strategy for ModelHedging<E> {
    fn hedge(&self, history: &History, problem: &HedgeProblem) -> Result<Hedge> {
        Estimated(self.estimator.estimate(history.dates_for(&self.estimator))?, self.options)
            .hedge(history, problem)
    }

    fn estimated_on(&self, history: &History) -> Result<Option<Box<dyn Strategy>>> {
        Ok(Some(Box::new(Estimated(
            self.estimator.estimate(history.dates_for(&self.estimator))?,
            self.options,
        ))))
    }
}

struct Estimated<F>(F, HedgeOptions);

impl<F: FactorRisk> Strategy for Estimated<F> {
    fn hedge(&self, history: &History, problem: &HedgeProblem) -> Result<Hedge> {
        let hedge = Immunization::new(&self.0).with(self.1).solve(problem)?;
        Ok(history.warn(hedge))
    }
}
