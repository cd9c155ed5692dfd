//! A backtest's settings, and the run through its months.

use std::sync::Arc;

use dtsm_core::{Date, Error, Panel, ProgressCallback, Result, Sampling, check, maturity_label};

use super::bonds::{Shelf, Shortfalls};
use super::calendar::{Period, holding_periods};
use super::design::{BacktestDesign, maturities, yields_of};
use super::report::{BacktestReport, Loss, Month};
use super::target::Target;
use super::trial::Trial;
use crate::bond_noise::{BondNoise, PricingErrors};
use crate::constraints::Constraints;
use crate::extension::Extension;
use crate::hedge::Hedge;
use crate::history::History;
use crate::market::PriceHistory;
use crate::strategy::Strategy;

#[derive(Clone, Default, PartialEq)]
pub(super) enum Instruments {
    /// One for each maturity of the window.
    #[default]
    OfWindow,
    Listed(Vec<f64>),
    All,
}

#[derive(Clone, Default)]
pub(super) struct Plan {
    pub(super) strategies: Vec<(String, Arc<dyn Strategy>)>,
    pub(super) benchmark: Option<String>,
    pub(super) loss: Loss,
    pub(super) target: Target,
    pub(super) target_curve: Option<Panel>,
    pub(super) prices: Option<Arc<PriceHistory>>,
    pub(super) instruments: Instruments,
    pub(super) constraints: Constraints,
    pub(super) bond_noise: Option<BondNoise>,
    pub(super) extension: Extension,
    pub(super) window: f64,
    pub(super) expanding: bool,
    pub(super) sampling: Sampling,
    pub(super) hindsight: bool,
    pub(super) seed: u64,
    pub(super) progress: ProgressCallback,
}

/// What all months share.
struct Run<'a> {
    plan: &'a Plan,
    yields: &'a Panel,
    sample: Panel,
    /// The history of hindsight.
    whole: Option<History>,
    /// Each strategy as it was estimated on that, if it has anything to estimate.
    estimated: Vec<Result<Option<Box<dyn Strategy>>>>,
    pricing_errors: Option<PricingErrors>,
}

impl Plan {
    pub(super) fn run(&self, yields: &Panel) -> Result<BacktestReport> {
        let names: Vec<String> = self.strategies.iter().map(|(name, _)| name.clone()).collect();
        let benchmark = self.benchmark_among(&names)?;
        if self.extension == Extension::Model {
            return Err(Error::invalid_input(
                "a backtest cannot extend the curve by a model, since every strategy must meet the same returns",
            ));
        }
        let yields = &*History::whole_curves(yields);
        let ends = self.month_ends(yields)?;
        let periods = holding_periods(&ends, yields, self.window);
        let (periods, skipped) = periods.map_err(|error| match (&self.prices, &ends[..]) {
            (Some(_), [first, ..]) => error.context(format_args!(
                "for the prices from {first} to {}, each month's last of which needs yields",
                ends[ends.len() - 1]
            )),
            _ => error,
        })?;
        let run = Run::new(self, yields, &ends)?;
        let month = |&period: &Period, held: &[_]| {
            run.month(period, held).map_err(|error| error.context(period.0))
        };
        let mut held = Vec::new();
        let months = match self.constraints.cost > 0.0 {
            false => self.progress.run_jobs(&periods, |period| month(period, &[]))?,
            true => self.progress.run_in_order(&periods, |period| {
                let month = month(period, &held)?;
                let hedges = month.outcomes.iter().map(|outcome| outcome.as_ref().ok());
                held = hedges.map(|outcome| Some(outcome?.0.clone())).collect();
                Ok(month)
            })?,
        };
        let months = months.into_iter().collect::<Result<_>>()?;
        let report = BacktestReport::new(names, benchmark, self.loss, months, skipped);
        Ok(BacktestReport { design: self.design(&run.sample), ..report.compared(self.seed) })
    }

    fn design(&self, sample: &Panel) -> BacktestDesign {
        let kind = if self.prices.is_some() {
            "the real bonds nearest to"
        } else {
            "zero-coupon bonds at"
        };
        let instruments = match &self.instruments {
            Instruments::All => "every other bond that has a price".to_owned(),
            Instruments::Listed(years) => format!("{kind} {}", maturities(years)),
            Instruments::OfWindow => {
                format!("{kind} {}, where the window has them", maturities(sample.maturities()))
            }
        };
        let span = match (self.hindsight, self.expanding) {
            (true, _) => "the whole history, later dates too, of".to_owned(),
            (false, true) => "all earlier".to_owned(),
            (false, false) => format!("the last {} of", maturity_label(self.window)),
        };
        let priced = if self.target_curve.is_some() { ", priced from another curve" } else { "" };
        let target = self.target.described(self.prices.is_some()) + priced;
        BacktestDesign { target, instruments, window: format!("{span} {}", yields_of(sample)) }
    }

    /// The last date of each month of the prices, or else of the yields.
    fn month_ends(&self, yields: &Panel) -> Result<Vec<Date>> {
        match &self.prices {
            None if self.instruments == Instruments::All => {
                Err(Error::invalid_input("a whole market of instruments needs their prices"))
            }
            None => Ok(yields.monthly().dates().to_vec()),
            Some(_) if self.target_curve.is_some() && self.target.holdings().is_some() => Err(
                Error::invalid_input("a target of real bonds has its prices, and takes no curve"),
            ),
            Some(prices) => {
                // Plain payments need a curve at the month's end too; bonds need only their prices.
                let last = prices.dates().last().filter(|_| self.target.holdings().is_some());
                Ok(prices.month_ends(last.unwrap_or(yields.last_date())))
            }
        }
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
}

impl<'a> Run<'a> {
    fn new(plan: &'a Plan, yields: &'a Panel, ends: &[Date]) -> Result<Self> {
        let sample = plan.sampling.apply(yields);
        let whole = plan.hindsight.then(|| History::covered(sample.clone(), yields.clone()));
        let whole = whole.transpose()?.map(|whole| whole.sampled_by(plan.sampling));
        let estimate = |(_, strategy): &(String, Arc<dyn Strategy>)| match &whole {
            Some(whole) => strategy.estimated_on(whole),
            None => Ok(None),
        };
        let estimated = ProgressCallback::default().run_jobs(&plan.strategies, estimate)?;
        let prices = plan.prices.as_ref().filter(|_| plan.bond_noise.is_none());
        let pricing_errors = prices.map(|prices| PricingErrors::new(prices, ends, yields));
        Ok(Self {
            plan,
            yields,
            sample,
            whole,
            estimated,
            pricing_errors: pricing_errors.transpose()?,
        })
    }

    fn window(&self, date: Date) -> Result<History> {
        let Self { plan, yields, sample, .. } = self;
        // Twice the time that has passed holds every date, however they are spaced.
        let years = if plan.expanding { 2.0 * date.years_since(yields.dates()[0]) } else { 0.0 };
        Ok(History::ending(yields, sample, date, years.max(plan.window))?.sampled_by(plan.sampling))
    }

    fn trial(&self, period: Period, window: &History) -> Result<(Trial, Shortfalls)> {
        let Self { plan, yields, .. } = *self;
        let Plan { target, constraints, .. } = plan;
        let source = plan.target_curve.as_ref().unwrap_or(yields);
        let listed = match &plan.instruments {
            Instruments::OfWindow => Some(window.sample().maturities()),
            Instruments::Listed(maturities) => Some(&maturities[..]),
            Instruments::All => None,
        };
        let (mut trial, shortfalls) = match &plan.prices {
            Some(prices) => {
                let mut shelf = Shelf::new(prices, period);
                (
                    shelf.trial(target, listed, constraints, yields, source, plan.extension)?,
                    shelf.shortfalls,
                )
            }
            None => {
                let maturities = listed.unwrap_or_default();
                let mut trial =
                    Trial::of_zeros(target, maturities, yields, source, period, plan.extension)?;
                trial.problem = trial.problem.with_constraints(constraints.clone())?;
                (trial, Shortfalls::default())
            }
        };
        if plan.extension != trial.problem.extension() {
            trial.problem = trial.problem.with_extension(plan.extension)?;
        }
        let estimated = self.pricing_errors.as_ref().map(|errors| errors.noise_on(period.0));
        trial.problem.bond_noise = estimated.or_else(|| plan.bond_noise.clone());
        Ok((trial, shortfalls))
    }

    /// Each strategy's hedge and error, given the hedge that each `held` the month before.
    fn month(&self, period: Period, held: &[Option<Hedge>]) -> Result<Month> {
        let (plan, window) = (self.plan, self.window(period.0)?);
        let (trial, shortfalls) = self.trial(period, &window)?;
        let outcome = |index: usize| {
            let estimated = self.estimated[index].as_ref().map_err(Error::clone)?;
            let strategy = estimated.as_deref().unwrap_or(&*plan.strategies[index].1);
            let problem = trial.trading_from(held.get(index).and_then(Option::as_ref));
            let hedge = strategy.hedge(self.whole.as_ref().unwrap_or(&window), &problem)?;
            let hedge = hedge.warning_of_units(window.sample());
            let mut hedge = plan.target_curve.iter().fold(hedge, Hedge::warning_of_units);
            let error = trial.error_of(&hedge)?;
            if plan.instruments == Instruments::All {
                hedge.positions.retain(|position| position.weight != 0.0);
                hedge.positions.shrink_to_fit();
            }
            Ok((hedge, error))
        };
        let outcomes = (0..plan.strategies.len()).map(outcome).collect();
        Ok(Month { date: period.0, target_return: trial.target_return, shortfalls, outcomes })
    }
}
