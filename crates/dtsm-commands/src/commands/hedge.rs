mod book;
mod market;

use std::path::PathBuf;

use dtsm::Result;
use dtsm::catalogue::NamedStrategy;
use dtsm::hedge::{History, Strategy};
use dtsm::record::{BondNoiseRecord, HedgeRecord};
use dtsm::report::{Origin, hedge_page};

use super::bonds::BondFlags;
use super::extension::{ExtensionFlags, whole_curves};
use super::hedging::Hedging;
use crate::destination::{self, Kind};
use crate::global::Global;
use crate::host::{warn, warn_of};
use crate::input::Input;
use crate::loaded::Loaded;
use crate::names;
use crate::output::{Output, labelled};
use book::BookFlags;
use market::Market;

/// Hedge cash flows on the last date
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  dtsm hedge FRB_H15.csv --cash-flows pensions.csv --instruments 2y,5y,10y,30y\n  dtsm hedge FRB_H15.csv --cash-flows pensions.csv --instruments bonds.csv --long-only\n  dtsm hedge FRB_H15.csv --cash-flows pensions.csv --less assets.csv --prices prices.csv --instruments all --max-positions 5 --csv"
)]
pub(crate) struct Arguments {
    #[command(flatten)]
    book: BookFlags,
    #[arg(long, default_value = "auto", value_parser = names::strategy, help = format!("{} or a model", names::listed(names::rules())))]
    strategy: String,
    /// Hedge with a saved model, in place of a strategy
    #[arg(long, value_name = "FILE", conflicts_with_all = ["strategy", crate::specification::GROUP])]
    load: Option<PathBuf>,
    /// A history of bond prices, which gives the instruments and their noise
    #[arg(long, value_name = "FILE")]
    prices: Option<PathBuf>,
    /// Print the positions and trades as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Write a page of the exposures, and the losses under moves of the curve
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

impl Arguments {
    pub(crate) fn run(self, global: &Global) -> Result<Output> {
        let Self { hedging, input, .. } = &self;
        let files = self.book.files();
        let read = input.files.iter().chain(&files).chain(&self.load).chain(&self.prices);
        destination::check(&[(Kind::Report, &self.report)], read)?;
        let loaded = self.load.as_ref().map(|path| Loaded::new(path, input)).transpose()?;
        let panel =
            loaded.as_ref().map_or_else(|| input.observed(), |loaded| Ok(loaded.panel.clone()))?;
        let (panel, earlier) = whole_curves(&panel);
        let mut market = Market::new(input, &self.bonds, panel, self.prices.as_deref())?;
        market.warnings.extend(earlier.filter(|_| self.prices.is_none()));
        let history = History::window(&market.panel, hedging.window(), input.sampling())?;
        let (noise, source) = market.noise(hedging.bond_noise())?;
        let stated = BondNoiseRecord::new(&noise, source)?;
        let maturities = history.sample().maturities();
        let problem = self
            .book
            .problem(&mut market, maturities, hedging.constraints())?
            .with_extension(self.extension.extension()?)?
            .with_bond_noise(noise);
        let strategy = match &loaded {
            Some(loaded) => NamedStrategy::of_fit(loaded.fit.clone(), hedging.options()),
            None => hedging.strategies(&[&self.strategy])?.remove(0),
        };
        let hedge = strategy.hedge(&history, &problem)?;
        if loaded.is_some() && hedging.has_window() {
            warn("--window has no effect, since a loaded model is not estimated again");
        }
        loaded.iter().for_each(|loaded| warn_of(loaded.fit.summary()));
        let (name, date) = (strategy.name(), market.date());
        let scenarios = hedge.scenarios(&problem, &market.panel)?;
        let mut record = HedgeRecord::new(&hedge, name, date).with_scenarios(&scenarios);
        record.simulated = loaded.map_or(input.is_simulated(), |loaded| loaded.is_simulated);
        record.bond_noise = Some(stated.clone());
        record.warnings.append(&mut market.warnings);
        if self.book.takes_all() {
            record.positions = record.active_positions().cloned().collect();
        }
        record.warnings.iter().for_each(warn);
        if hedge.base_value < 0.0 {
            warn(
                "the payments are worth less than nothing, so a positive weight is a short position; to see what to buy against a liability, give it as positive amounts",
            );
        }
        let output = match self.csv {
            true => Output::of_text(record.csv()?),
            false => global.output(&record, || {
                labelled(
                    record.simulated,
                    format_args!("{name} hedge on {date}: {hedge}\n\nbond noise: {stated}"),
                )
            })?,
        };
        let sample = history.sample();
        let span = format!(
            "{} {} dates, from {} to {}",
            sample.dates().len(),
            sample.frequency(),
            sample.dates()[0],
            sample.last_date()
        );
        let origin = self.origin(record.simulated).with_setting("window", span);
        destination::report(output, &self.report, move || hedge_page(&record, &origin))
    }

    /// The files behind the yields and the prices.
    fn origin(&self, is_simulated: bool) -> Origin {
        let files = self.input.files.iter().chain(&self.load).chain(&self.prices);
        destination::origin(is_simulated, files)
    }
}
