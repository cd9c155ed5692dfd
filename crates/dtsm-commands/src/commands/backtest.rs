use std::path::PathBuf;

use dtsm::hedge::{self, Backtest, StrategyReport, Target};
use dtsm::record::BacktestRecord;
use dtsm::{Date, Error, Result};

use super::bonds::BondFlags;
use super::extension::ExtensionFlags;
use super::hedging::Hedging;
use crate::advice::advised;
use crate::global::Global;
use crate::host::{Given, given, note, warn, with_progress};
use crate::input::{Input, choices, source};
use crate::output::Output;
use crate::{destination, names, values};

const DEFAULT_STRATEGIES: [&str; 6] =
    ["duration", "key-rate", "nelson-siegel", "ans", "slsc", "auto"];

/// Hedge a target each month from past data, and compare strategies
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  dtsm backtest\n  dtsm backtest FRB_H15.csv --from 1983-01-01 --maturities 3m,6m,1y,2y,3y,5y,7y,10y --strategies study\n  dtsm backtest FRB_H15.csv --prices bonds.csv --target-bonds 1y..30y --instruments 2y,5y,10y,30y"
)]
pub(crate) struct Arguments {
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = names::strategy_or_group, help = format!(
        "{}, any model, or study for those of the paper [default: {}]",
        names::listed(names::rules()),
        DEFAULT_STRATEGIES.join(",")
    ))]
    strategies: Vec<String>,
    /// Estimate once on the whole sample, for the same months
    #[arg(long)]
    hindsight: bool,
    /// Hedge real bonds with real bonds, from a file of date,name,coupon,maturity,price
    #[arg(long, value_name = "FILE")]
    prices: Option<PathBuf>,
    /// The real bonds nearest to these maturities, in equal face amounts or as in -1x2y,3x5y
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, value_parser = values::target_bonds, requires = "prices", conflicts_with_all = ["target", "cash_flows", "target_curve"])]
    target_bonds: Option<Target>,
    /// Par bonds, or with --prices the nearest real ones, and their values [default: -1x2y,3x5y,-1x10y]
    #[arg(long, value_name = "BONDS", allow_hyphen_values = true, value_parser = values::target)]
    target: Option<Target>,
    /// A target of maturity,amount, issued afresh each month
    #[arg(long, value_name = "FILE", conflicts_with = "target")]
    cash_flows: Option<PathBuf>,
    /// Price the target from this file's yields
    #[arg(long, value_name = "FILE")]
    target_curve: Option<PathBuf>,
    /// Zero-coupon maturities, such as 2y,10y; with --prices, the nearest real bonds, or all
    /// [default: every maturity]
    #[arg(long, value_name = "LIST|all", value_delimiter = ',', value_parser = instruments)]
    instruments: Vec<Instruments>,
    /// What the tests between strategies compare
    #[arg(long, default_value = "squared")]
    loss: Loss,
    /// Write a page with the table and charts
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    hedging: Hedging,
    #[command(flatten)]
    extension: ExtensionFlags,
    #[command(flatten)]
    bonds: BondFlags,
    #[command(flatten)]
    input: Input,
}

choices!(Loss for hedge::Loss { Squared => Squared, Absolute => Absolute });

/// One item of the list of instruments.
#[derive(Clone, Debug)]
enum Instruments {
    All,
    Listed(Vec<f64>),
}

fn instruments(text: &str) -> Result<Instruments> {
    match text.trim() {
        "all" => Ok(Instruments::All),
        _ => dtsm::data::parse_maturities(text).map(Instruments::Listed),
    }
}

impl Arguments {
    pub(crate) fn run(self, global: &Global) -> Result<Output> {
        destination::check(
            &[(destination::Kind::Report, &self.report)],
            self.input
                .files
                .iter()
                .chain(&self.cash_flows)
                .chain(&self.target_curve)
                .chain(&self.prices),
        )?;
        let (backtest, panel) = (self.backtest()?.seed(global.seed), self.input.observed()?);
        let backtest = self.with_prices(backtest, panel.last_date())?;
        let mut report =
            with_progress("months", |progress| backtest.progress(progress).run(&panel))?;
        // A default strategy may not suit the instruments, but one that was asked for must.
        let hopeless = |strategy: &&StrategyReport| strategy.statistics.is_none();
        let asked = |strategy: &&StrategyReport| {
            self.strategies.contains(&strategy.name)
                || report.strategies.iter().all(|s| hopeless(&s))
        };
        if let Some(strategy) = report.strategies.iter().filter(hopeless).find(asked) {
            let error = strategy.failed_windows[0].error.clone();
            return Err(error.context(format_args!("{} failed in every month", strategy.name)));
        }
        for window in report.strategies.iter_mut().flat_map(|of| &mut of.failed_windows) {
            window.error = Error::new(window.error.kind(), advised(&window.error));
        }
        let mut record = BacktestRecord::new(&report);
        record.simulated = self.input.is_simulated();
        record.warnings.iter().for_each(warn);
        let (origin, output) =
            (self.input.origin(), global.output(&record, || self.input.labelled(&report))?);
        destination::report(output, &self.report, move || {
            dtsm::report::backtest_page(&record, &origin)
        })
    }

    fn backtest(&self) -> Result<Backtest> {
        let Self { hedging, input, .. } = self;
        let target = match &self.cash_flows {
            Some(path) => Target::cash_flows(input.cash_flows(path, None)?),
            None => self.target_bonds.clone().or_else(|| self.target.clone()).unwrap_or_default(),
        };
        let mut backtest = Backtest::new(target)
            .window(hedging.windows().years)
            .expanding(hedging.windows().expands)
            .sampling(input.sampling())
            .extension(self.extension.extension()?)
            .constraints(hedging.constraints())
            .loss(self.loss.into())
            .hindsight(self.hindsight);
        let defaults = DEFAULT_STRATEGIES.map(String::from);
        let names = if self.strategies.is_empty() { &defaults[..] } else { &self.strategies };
        for strategy in hedging.strategies(names)? {
            let name = strategy.name().to_owned();
            if name == "duration" {
                backtest = backtest.benchmark(&name);
            }
            backtest = backtest.strategy(name, strategy);
        }
        if let Some(path) = &self.target_curve {
            backtest = backtest.target_curve(match given(path) {
                Some(Given::Yields { panel, .. }) => panel,
                _ => {
                    let quotes = input.side_reader().quotes(&[source(path)?])?;
                    note(format_args!("target curve: {quotes}"));
                    dtsm::zero_yields(&quotes)?
                }
            });
        }
        self.with_instruments(hedging.bond_noise().into_iter().fold(backtest, Backtest::bond_noise))
    }

    fn with_instruments(&self, backtest: Backtest) -> Result<Backtest> {
        let mut maturities = Vec::new();
        for item in &self.instruments {
            match item {
                Instruments::Listed(more) => maturities.extend(more),
                Instruments::All if self.prices.is_some() && self.instruments.len() == 1 => {
                    return Ok(backtest.all_instruments());
                }
                Instruments::All => {
                    return Err(Error::invalid_input(
                        "--instruments all is every bond of --prices: give that file, and no maturities",
                    ));
                }
            }
        }
        Ok(if maturities.is_empty() { backtest } else { backtest.instruments(&maturities) })
    }

    /// Adds the prices up to the yields' last date.
    fn with_prices(&self, backtest: Backtest, last: Date) -> Result<Backtest> {
        let Some(path) = &self.prices else { return Ok(backtest) };
        if self.input.is_simulated() {
            return Err(Error::invalid_input(
                "--prices needs a file of the same market's yields; dtsm curve fits them to the bonds",
            ));
        }
        Ok(backtest.prices(self.bonds.price_history(&self.input, source(path)?, last)?))
    }
}
