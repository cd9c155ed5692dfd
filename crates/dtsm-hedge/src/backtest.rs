//! Monthly hedging, out of sample.

mod bonds;
mod calendar;
mod comparison;
mod design;
mod report;
mod run;
mod table;
mod target;
mod trial;

use std::fmt;
use std::sync::Arc;

use dtsm_core::{Panel, ProgressCallback, Result, Sampling};

use crate::bond_noise::BondNoise;
use crate::constraints::Constraints;
use crate::extension::Extension;
use crate::market::PriceHistory;
use crate::strategy::Strategy;
pub use bonds::DroppedBond;
pub use design::BacktestDesign;
pub use report::{BacktestReport, ErrorStatistics, FailedWindow, Loss, StrategyReport};
use run::{Instruments, Plan};
pub use target::Target;

/// A comparison of hedging strategies on a history.
///
/// On each month's last date, from one window after the first date, the target is issued afresh
/// and each strategy hedges it with zero-coupon bonds, from the window's data alone. The error is
/// the target's simple return over the next month less the hedge's. With [prices](Self::prices),
/// the target and the instruments are real bonds.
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
pub struct Backtest(Plan);

impl Backtest {
    /// A backtest of hedges of `target`, with a window of four years and no strategy yet.
    pub fn new(target: Target) -> Self {
        Self(Plan { target, window: 4.0, ..Plan::default() })
    }

    /// Adds a strategy, under a name of its own.
    #[must_use]
    pub fn strategy(mut self, name: impl Into<String>, strategy: impl Strategy + 'static) -> Self {
        self.0.strategies.push((name.into(), Arc::new(strategy)));
        self
    }

    /// Tests each strategy against the one of this name, in place of the first.
    #[must_use]
    pub fn benchmark(self, name: impl Into<String>) -> Self {
        Self(Plan { benchmark: Some(name.into()), ..self.0 })
    }

    /// Sets the loss by which the tests compare strategies.
    #[must_use]
    pub fn loss(self, loss: Loss) -> Self {
        Self(Plan { loss, ..self.0 })
    }

    /// Sets the years of history that a strategy sees.
    #[must_use]
    pub fn window(self, window: f64) -> Self {
        Self(Plan { window, ..self.0 })
    }

    /// Lets the window grow from the first date, so that its length is only that of the first.
    #[must_use]
    pub fn expanding(self, expanding: bool) -> Self {
        Self(Plan { expanding, ..self.0 })
    }

    /// Sets the dates of a window on which models are estimated.
    #[must_use]
    pub fn sampling(self, sampling: Sampling) -> Self {
        Self(Plan { sampling, ..self.0 })
    }

    /// Lets every strategy see the whole history, for the same months.
    #[must_use]
    pub fn hindsight(self, hindsight: bool) -> Self {
        Self(Plan { hindsight, ..self.0 })
    }

    /// Hedges with the zero-coupon bonds of these maturities, in place of the window's. With
    /// prices, each takes the nearest real bond, and a bound on `10y` is on the bond that it took.
    #[must_use]
    pub fn instruments(self, maturities: &[f64]) -> Self {
        Self(Plan { instruments: Instruments::Listed(maturities.to_vec()), ..self.0 })
    }

    /// Hedges real bonds with real bonds, from each month's last date in these prices to the next.
    ///
    /// A bond must be priced on both dates and outlast them. Its return counts accrued interest and
    /// coupons. Each listed maturity in turn takes the nearest bond that is left, the instruments'
    /// before the target's; a tie goes to the earlier maturity, then the lower coupon. A target of
    /// [cash flows](Target::cash_flows) is still priced off the curve.
    #[must_use]
    pub fn prices(self, prices: PriceHistory) -> Self {
        Self(Plan { prices: Some(Arc::new(prices)), ..self.0 })
    }

    /// Hedges with every bond of the [prices](Self::prices) that the target does not hold.
    #[must_use]
    pub fn all_instruments(self) -> Self {
        Self(Plan { instruments: Instruments::All, ..self.0 })
    }

    /// Sets the [noise](crate::HedgeProblem::with_bond_noise) of every month's bonds. Without it,
    /// noise is estimated from the prices up to each date, if there are prices.
    #[must_use]
    pub fn bond_noise(self, noise: BondNoise) -> Self {
        Self(Plan { bond_noise: Some(noise), ..self.0 })
    }

    /// Constrains every hedge. Turnover is then from each strategy's weights of the month before,
    /// and its cost steers the hedge but is not counted in the errors.
    #[must_use]
    pub fn constraints(self, constraints: Constraints) -> Self {
        Self(Plan { constraints, ..self.0 })
    }

    /// Takes the target's coupons and returns from another source's yields. Its durations still
    /// come from the hedger's own curve.
    #[must_use]
    pub fn target_curve(self, yields: Panel) -> Self {
        Self(Plan { target_curve: Some(yields), ..self.0 })
    }

    /// Sets how each curve goes on after its longest maturity, for the hedges and for the returns
    /// of whatever has no price. [`Extension::Model`] is refused.
    #[must_use]
    pub fn extension(self, extension: Extension) -> Self {
        Self(Plan { extension, ..self.0 })
    }

    /// Sets the seed of the confidence set's bootstrap.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self(Plan { seed, ..self.0 })
    }

    /// Reports each finished month to a callback, which may cancel the run.
    #[must_use]
    pub fn progress(self, progress: ProgressCallback) -> Self {
        Self(Plan { progress, ..self.0 })
    }

    /// Runs the backtest. A strategy's failure in a month is recorded in the report.
    ///
    /// # Errors
    /// If there is no strategy, two share a name, none is the benchmark, no month follows the first
    /// window, the target is worth zero, the target's curve lacks a date, or the callback cancels.
    /// Also if real bonds are asked for without prices or with a target's curve, or run out.
    pub fn run(&self, history: &Panel) -> Result<BacktestReport> {
        self.0.run(history)
    }
}

impl fmt::Debug for Backtest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.0.strategies.iter().map(|(name, _)| name).collect();
        f.debug_struct("Backtest")
            .field("strategies", &names)
            .field("target", &self.0.target)
            .finish_non_exhaustive()
    }
}
