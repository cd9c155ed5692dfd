//! The flags that `hedge` and `backtest` share.

mod constraints;

use dtsm::Result;
use dtsm::catalogue::NamedStrategy;
use dtsm::data::parse_maturity;
use dtsm::hedge::{self, BondNoise, Constraints, HedgeOptions, PaymentLoadings};

use crate::host::warn;
use crate::input::{choices, maybe};
use crate::names::{self, CATALOGUE};
use crate::specification::Specification;
use constraints::ConstraintFlags;

#[derive(Debug, clap::Args)]
pub(super) struct Hedging {
    /// The history from which a hedge is estimated, or expanding for all of it; a backtest then
    /// starts after 4y, or as in expanding:2y [default: 4y]
    #[arg(long, value_name = "TIME", value_parser = window)]
    window: Option<Window>,
    /// What a model's hedge minimises [default: match]
    #[arg(long)]
    objective: Option<Objective>,
    /// Where a model's loadings at each payment come from [default: interpolated]
    #[arg(long)]
    loadings: Option<Loadings>,
    /// The noise in each bond's own yield, in basis points a month
    /// [default: estimated from prices; without them 1, but in a backtest 0 for all but auto]
    #[arg(long, value_name = "BP", value_parser = bond_noise)]
    bond_noise: Option<BondNoise>,
    #[command(flatten)]
    limits: ConstraintFlags,
    #[command(flatten)]
    specification: Specification,
}

choices!(Objective for hedge::Objective { Match => Match, Variance => Variance, Mse => MeanSquaredError, Ingersoll => Ingersoll });
choices!(Loadings for PaymentLoadings { Interpolated => Interpolated, Model => Model });

#[derive(Clone, Copy, Debug)]
pub(super) struct Window {
    /// Its length, or that of the first if it expands.
    pub(super) years: f64,
    pub(super) expands: bool,
}

const USUAL_WINDOW: Window = Window { years: 4.0, expands: false };
/// More years than any history of yields has.
const WHOLE_HISTORY: f64 = 500.0;

fn window(text: &str) -> Result<Window> {
    Ok(match text.split_once(':') {
        None if text == "expanding" => Window { expands: true, ..USUAL_WINDOW },
        Some(("expanding", first)) => Window { years: parse_maturity(first)?, expands: true },
        _ => Window { years: parse_maturity(text)?, expands: false },
    })
}

fn bond_noise(text: &str) -> Result<BondNoise> {
    BondNoise::monthly(crate::values::number(text)? / 1e4)
}

impl Hedging {
    /// The noise that the flag sets.
    pub(super) fn bond_noise(&self) -> Option<BondNoise> {
        self.bond_noise.clone()
    }

    pub(super) fn windows(&self) -> Window {
        self.window.unwrap_or(USUAL_WINDOW)
    }

    /// The years of history behind a single hedge.
    pub(super) fn window(&self) -> f64 {
        let Window { years, expands } = self.windows();
        if expands { WHOLE_HISTORY } else { years }
    }

    pub(super) fn has_window(&self) -> bool {
        self.window.is_some()
    }

    pub(super) fn constraints(&self) -> Constraints {
        self.limits.constraints()
    }

    pub(super) fn options(&self) -> HedgeOptions {
        let options = maybe(HedgeOptions::default(), self.objective, HedgeOptions::objective);
        maybe(options, self.loadings, HedgeOptions::payment_loadings)
    }

    pub(super) fn strategies(&self, names: &[impl AsRef<str>]) -> Result<Vec<NamedStrategy>> {
        let has_model = names.iter().any(|name| names::rules().all(|rule| rule != name.as_ref()));
        if !has_model && (self.objective.is_some() || self.loadings.is_some()) {
            warn("--objective and --loadings have no effect, since no strategy is a model");
        }
        CATALOGUE.strategies(names, &self.specification.0, self.options())
    }
}
