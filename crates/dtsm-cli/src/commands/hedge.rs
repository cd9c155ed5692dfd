use std::path::{Path, PathBuf};

use dtsm::catalogue::NamedStrategy;
use dtsm::data::parse_maturities;
use dtsm::hedge::{HedgeProblem, History, Instrument, Strategy};
use dtsm::record::HedgeRecord;
use dtsm::{Date, Panel, Result};

use super::bonds::BondFlags;
use super::hedging::Hedging;
use crate::input::{Input, source};
use crate::loaded::Loaded;
use crate::output::{Output, labelled, warn, warn_of};
use crate::values::Fixed;
use crate::{Global, names, values};

/// Hedge cash flows on the last date
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  dtsm hedge FRB_H15.csv --cash-flows pensions.csv --instruments 2y,5y,10y,30y\n  dtsm hedge FRB_H15.csv --cash-flows pensions.csv --instruments bonds.csv --long-only"
)]
pub(crate) struct Arguments {
    /// The payments to hedge: a file of maturity,amount or date,amount
    #[arg(long, value_name = "FILE")]
    cash_flows: PathBuf,
    #[arg(long, default_value = "auto", value_parser = names::strategy, help = format!("{} or a model", names::listed(names::rules())))]
    strategy: String,
    /// Hedge with a saved model, in place of a strategy
    #[arg(long, value_name = "FILE", conflicts_with_all = ["strategy", crate::specification::GROUP])]
    load: Option<PathBuf>,
    /// Zero-coupon maturities, such as 2y,10y, or a file of name,coupon,maturity
    /// [default: every maturity]
    #[arg(long, value_name = "LIST|FILE")]
    instruments: Option<String>,
    /// The face amounts held now, from which --turnover-cost is charged
    #[arg(long, value_name = "NAME=FACE", value_delimiter = ',', value_parser = values::fixed, requires = "turnover_cost")]
    holdings: Vec<Fixed>,
    #[command(flatten)]
    hedging: Hedging,
    #[command(flatten)]
    bonds: BondFlags,
    #[command(flatten)]
    input: Input,
}

impl Arguments {
    fn instruments(&self, history: &History, date: Date) -> Result<Vec<Instrument>> {
        let Some(text) = &self.instruments else {
            return Instrument::zeros(history.sample().maturities());
        };
        let path = Path::new(text);
        match parse_maturities(text) {
            Ok(maturities) if !path.is_file() => Instrument::zeros(&maturities),
            Err(error) if text.contains(',') && !path.is_file() => Err(error),
            _ => self.bonds.instruments(&self.input, source(path)?, date),
        }
    }

    fn problem(&self, panel: &Panel, history: &History) -> Result<HedgeProblem> {
        let target = self.input.cash_flows(&self.cash_flows, Some(panel.last_date()))?;
        let constraints = self
            .holdings
            .iter()
            .fold(self.hedging.constraints(), |all, held| all.holding(&held.name, held.value));
        HedgeProblem::new(target, &panel.last_curve())?
            .with_instruments(self.instruments(history, panel.last_date())?)?
            .with_constraints(constraints)
    }

    pub(crate) fn run(self, global: &Global) -> Result<Output> {
        let Self { hedging, input, .. } = &self;
        let loaded = self.load.as_ref().map(|path| Loaded::new(path, input)).transpose()?;
        let panel =
            loaded.as_ref().map_or_else(|| input.observed(), |loaded| Ok(loaded.panel.clone()))?;
        let history = History::window(&panel, hedging.window(), input.sampling())?;
        let problem = self.problem(&panel, &history)?;
        let strategy = match &loaded {
            Some(loaded) => NamedStrategy::of_fit(loaded.fit.clone(), hedging.options()),
            None => hedging.strategies(&[&self.strategy])?.remove(0),
        };
        let hedge = strategy.hedge(&history, &problem)?;
        if loaded.is_some() && hedging.has_window() {
            warn("--window has no effect, since a loaded model is not estimated again");
        }
        loaded.iter().for_each(|loaded| warn_of(loaded.fit.summary()));
        hedge.warnings.iter().for_each(warn);
        if hedge.present_value < 0.0 {
            warn(
                "the payments are worth less than nothing, so a positive weight is a short position; to see what to buy against a liability, give it as positive amounts",
            );
        }
        let (name, date) = (strategy.name(), panel.last_date());
        let mut record = HedgeRecord::new(&hedge, name, date);
        record.simulated = loaded.map_or(input.is_simulated(), |loaded| loaded.is_simulated);
        global.output(&record, || {
            labelled(record.simulated, format_args!("{name} hedge on {date}: {hedge}"))
        })
    }
}
