//! Monthly hedging, out of sample.

mod report;
mod table;
mod target;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use dtsm_core::{CashFlows, Curve, Date, Error, Panel, ProgressCallback, Result, Sampling, check};

use crate::constraints::Constraints;
use crate::hedge::Hedge;
use crate::history::History;
use crate::instrument::Instrument;
use crate::position::Position;
use crate::problem::HedgeProblem;
use crate::strategy::Strategy;
use report::Month;
pub use report::{BacktestReport, ErrorStatistics, FailedWindow, Loss, StrategyReport};
pub use target::Target;

const MONTH: f64 = 1.0 / 12.0;

/// A comparison of hedging strategies on a history.
///
/// On each month's last date, from one window after the first date, the target is issued afresh
/// and each strategy hedges it with zero-coupon bonds, from the window's data alone. The error is
/// the target's simple return over the next month less the hedge's.
///
/// ```
#[doc = crate::example::example_history!()]
/// use dtsm_hedge::{AutoHedging, Backtest, KeyRateMatching, Target};
///
/// let backtest = Backtest::new(Target::par_bonds([(7.0, 1.0)])).instruments(&[2.0, 10.0]);
/// let report = backtest.strategy("key-rate", KeyRateMatching).strategy("auto", AutoHedging::new()).run(&history)?;
/// println!("{report}");
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Backtest {
    strategies: Vec<(String, Arc<dyn Strategy>)>,
    benchmark: Option<String>,
    loss: Loss,
    target: Target,
    target_curve: Option<Panel>,
    instruments: Option<Vec<f64>>,
    constraints: Constraints,
    window: f64,
    sampling: Sampling,
    hindsight: bool,
    seed: u64,
    progress: ProgressCallback,
}

/// The dates on which a hedge is formed and measured.
type Period = (Date, Date);

impl Backtest {
    /// A backtest of hedges of `target`, with a window of four years and no strategy yet.
    pub fn new(target: Target) -> Self {
        let (strategies, target_curve, instruments, sampling, hindsight, seed, progress) =
            Default::default();
        Self {
            strategies,
            benchmark: None,
            loss: Loss::default(),
            target,
            target_curve,
            instruments,
            constraints: Constraints::new(),
            window: 4.0,
            sampling,
            hindsight,
            seed,
            progress,
        }
    }

    /// Adds a strategy, under a name of its own.
    #[must_use]
    pub fn strategy(mut self, name: impl Into<String>, strategy: impl Strategy + 'static) -> Self {
        self.strategies.push((name.into(), Arc::new(strategy)));
        self
    }

    /// Tests each strategy against the one of this name, in place of the first.
    #[must_use]
    pub fn benchmark(self, name: impl Into<String>) -> Self {
        Self { benchmark: Some(name.into()), ..self }
    }

    /// Sets the loss by which the tests compare strategies.
    #[must_use]
    pub fn loss(self, loss: Loss) -> Self {
        Self { loss, ..self }
    }

    /// Sets the years of history that a strategy sees.
    #[must_use]
    pub fn window(self, window: f64) -> Self {
        Self { window, ..self }
    }

    /// Sets the dates of a window on which models are estimated.
    #[must_use]
    pub fn sampling(self, sampling: Sampling) -> Self {
        Self { sampling, ..self }
    }

    /// Lets every strategy see the whole history, for the same months.
    #[must_use]
    pub fn hindsight(self, hindsight: bool) -> Self {
        Self { hindsight, ..self }
    }

    /// Hedges with the zero-coupon bonds of these maturities, in place of the window's.
    #[must_use]
    pub fn instruments(self, maturities: &[f64]) -> Self {
        Self { instruments: Some(maturities.to_vec()), ..self }
    }

    /// Constrains every hedge. Turnover is then from each strategy's weights of the month before,
    /// and its cost steers the hedge but is not counted in the errors.
    #[must_use]
    pub fn constraints(self, constraints: Constraints) -> Self {
        Self { constraints, ..self }
    }

    /// Takes the target's coupons and returns from another source's yields. Its durations still
    /// come from the hedger's own curve.
    #[must_use]
    pub fn target_curve(self, yields: Panel) -> Self {
        Self { target_curve: Some(yields), ..self }
    }

    /// Sets the seed of the confidence set's bootstrap.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reports each finished month to a callback, which may cancel the run.
    #[must_use]
    pub fn progress(self, progress: ProgressCallback) -> Self {
        Self { progress, ..self }
    }

    /// Runs the backtest. A strategy's failure in a month is recorded in the report.
    ///
    /// # Errors
    /// If there is no strategy, two share a name, none is the benchmark, no month follows the first
    /// window, the target is worth zero, the target's curve lacks a date, or the callback cancels.
    pub fn run(&self, history: &Panel) -> Result<BacktestReport> {
        let names: Vec<String> = self.strategies.iter().map(|(name, _)| name.clone()).collect();
        let benchmark = self.benchmark_among(&names)?;
        let (periods, skipped) = self.holding_periods(history)?;
        let sample = self.sampling.apply(history);
        let whole = self
            .hindsight
            .then(|| History::covered(sample.clone(), history.clone()))
            .transpose()?
            .map(|whole| whole.sampled_by(self.sampling));
        let estimate = |(_, strategy): &(String, Arc<dyn Strategy>)| match &whole {
            Some(whole) => strategy.estimated_on(whole),
            None => Ok(None),
        };
        let estimated = ProgressCallback::default().run_jobs(&self.strategies, estimate)?;

        let month = |&(date, next): &Period, held: &[Option<Hedge>]| {
            let (today, later) = (curve_near(history, date)?, curve_near(history, next)?);
            let source = self.target_curve.as_ref().unwrap_or(history);
            let (market, market_later) = (curve_near(source, date)?, curve_near(source, next)?);
            let problem = HedgeProblem::new(self.target.issue(&market, &today)?, &today)?;
            let target_return =
                simple_return(&self.target.issue(&market, &market)?, &market, &market_later)?;
            let window =
                History::ending(history, &sample, date, self.window)?.sampled_by(self.sampling);
            let instruments = Instrument::zeros(
                self.instruments.as_deref().unwrap_or(window.sample().maturities()),
            )?;
            let returns =
                instruments.iter().map(|bond| simple_return(bond.cash_flows(), &today, &later));
            let returns = returns.collect::<Result<Vec<f64>>>()?;
            let problem = problem
                .with_instruments(instruments)?
                .with_constraints(self.constraints.clone())?;
            let outcome = |index: usize| {
                let estimated = estimated[index].as_ref().map_err(Error::clone)?;
                let strategy = estimated.as_deref().unwrap_or(&*self.strategies[index].1);
                let problem = trading_from(&problem, held.get(index).and_then(Option::as_ref));
                let hedge = strategy.hedge(whole.as_ref().unwrap_or(&window), &problem)?;
                let hedge = hedge.warning_of_units(window.sample());
                let hedge = self.target_curve.iter().fold(hedge, Hedge::warning_of_units);
                let error = target_return
                    - hedge
                        .weights_for(&problem)?
                        .iter()
                        .zip(&returns)
                        .map(|(w, r)| w * r)
                        .sum::<f64>();
                check::no_overflow("the hedging error", [&(error * error)])?;
                Ok((hedge, error))
            };
            Ok(Month {
                date,
                target_return,
                outcomes: (0..self.strategies.len()).map(outcome).collect(),
            })
        };
        let month = |period: &Period, held: &[_]| {
            month(period, held).map_err(|error: Error| error.context(period.0))
        };
        let mut held = Vec::new();
        let months = match self.constraints.cost > 0.0 {
            false => self.progress.run_jobs(&periods, |period| month(period, &[]))?,
            true => self.progress.run_in_order(&periods, |period| {
                let month: Month = month(period, &held)?;
                held = month
                    .outcomes
                    .iter()
                    .map(|outcome| Some(outcome.as_ref().ok()?.0.clone()))
                    .collect();
                Ok(month)
            })?,
        };
        let months = months.into_iter().collect::<Result<_>>()?;
        Ok(BacktestReport::new(names, benchmark, self.loss, months, skipped).compared(self.seed))
    }

    fn benchmark_among(&self, names: &[String]) -> Result<usize> {
        check::at_least("strategies", names.len(), 1)?;
        if let Some(index) = (1..names.len()).find(|&index| names[..index].contains(&names[index]))
        {
            return Err(Error::invalid_input(format!(
                "the strategy {} appears twice",
                names[index]
            )));
        }
        let benchmark = self.benchmark.as_ref().unwrap_or(&names[0]);
        let missing = || Error::invalid_input(format!("the benchmark {benchmark} is no strategy"));
        names.iter().position(|name| name == benchmark).ok_or_else(missing)
    }

    /// The month ends that have another about a month later, and those that do not.
    fn holding_periods(&self, history: &Panel) -> Result<(Vec<Period>, Vec<Date>)> {
        check::positive("the window", self.window).and(check::years("the window", self.window))?;
        let first = history.dates()[0].add_days((self.window * 365.25).floor() as i64)?;
        let ends = history.monthly();
        let pairs =
            ends.dates().windows(2).map(|pair| (pair[0], pair[1])).filter(|pair| pair.0 >= first);
        let (periods, skipped): (Vec<_>, Vec<_>) =
            pairs.partition(|(date, next)| (24..=38).contains(&next.days_since(*date)));
        if periods.is_empty() {
            let (from, to) = (history.dates()[0], history.last_date());
            let window = self.window;
            return Err(Error::insufficient_data(format!(
                "too few dates: from {from} to {to}, no whole month follows a window of {window} years"
            )));
        }
        Ok((periods, skipped.into_iter().map(|(date, _)| date).collect()))
    }
}

/// The problem of one who holds the last hedge's weights. A first hedge is bought at no cost.
fn trading_from<'a>(problem: &'a HedgeProblem, last: Option<&Hedge>) -> Cow<'a, HedgeProblem> {
    let mut problem = Cow::Borrowed(problem);
    match last {
        None if problem.constraints.cost > 0.0 && problem.constraints.holdings.is_empty() => {
            problem.to_mut().constraints.cost = 0.0
        }
        None => {}
        Some(last) => {
            let face = |position: &Position| {
                let index =
                    problem.instruments().iter().position(|bond| bond.name() == position.name)?;
                Some((
                    position.name.clone(),
                    position.weight * problem.book.priced.value / problem.priced[index].value,
                ))
            };
            problem.to_mut().constraints.holdings =
                last.positions.iter().filter_map(face).collect();
        }
    }
    problem
}

/// The curve on a date, or on the last of the few before it, since sources differ in holidays.
fn curve_near(panel: &Panel, date: Date) -> Result<Curve> {
    let missing =
        |_| Error::insufficient_data(format!("the target's curve has no yields on {date}"));
    Ok(panel.between(date.add_days(-4)?..=date).map_err(missing)?.last_curve())
}

fn simple_return(stream: &CashFlows, today: &Curve, later: &Curve) -> Result<f64> {
    let growth = stream.value_after(MONTH, later)? / stream.present_value(today)?;
    check::no_overflow("a return", [&(growth * growth)])?;
    Ok(growth - 1.0)
}

impl fmt::Debug for Backtest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.strategies.iter().map(|(name, _)| name).collect();
        f.debug_struct("Backtest")
            .field("strategies", &names)
            .field("target", &self.target)
            .finish_non_exhaustive()
    }
}
