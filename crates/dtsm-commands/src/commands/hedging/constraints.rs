use dtsm::hedge::Constraints;
use dtsm::{Error, Result};

use crate::values;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Constraints, in shares of the target's value")]
pub(crate) struct ConstraintFlags {
    /// Forbid short sales
    #[arg(long)]
    long_only: bool,
    /// Confine one weight, as in 10y=0:0.5, or each, as in -1:1; either end may be left out
    #[arg(long, value_name = "[NAME=]LOW:HIGH", allow_hyphen_values = true, value_parser = bound)]
    bound: Vec<Bound>,
    /// Cap the sum of the weights' magnitudes
    #[arg(long, value_name = "CAP", value_parser = values::number)]
    max_gross: Option<f64>,
    /// Hold at most this many of the instruments
    #[arg(long, value_name = "N")]
    max_positions: Option<usize>,
    /// Charge this many basis points of the value traded, against the hedge's error
    #[arg(long, value_name = "BP", default_value_t = 0.0, value_parser = values::number)]
    turnover_cost: f64,
}

#[derive(Clone, Debug)]
struct Bound {
    name: Option<String>,
    lower: f64,
    upper: f64,
}

fn bound(text: &str) -> Result<Bound> {
    let (name, range) = text
        .rsplit_once('=')
        .map_or((None, text), |(name, range)| (Some(name.trim().to_owned()), range));
    let (lower, upper) =
        range.split_once(':').ok_or_else(|| Error::invalid_input("expected LOW:HIGH"))?;
    let end = |text: &str, open: f64| {
        if text.trim().is_empty() { Ok(open) } else { values::number(text) }
    };
    Ok(Bound { name, lower: end(lower, f64::NEG_INFINITY)?, upper: end(upper, f64::INFINITY)? })
}

impl ConstraintFlags {
    pub(crate) fn constraints(&self) -> Constraints {
        let all = Constraints::new().turnover_cost(self.turnover_cost / 1e4);
        let all = if self.long_only { all.long_only() } else { all };
        let all = self.bound.iter().fold(all, |all, Bound { name, lower, upper }| match name {
            Some(name) => all.bound(name, *lower, *upper),
            None => all.bound_each(*lower, *upper),
        });
        let all = self.max_positions.into_iter().fold(all, Constraints::max_positions);
        self.max_gross.into_iter().fold(all, Constraints::max_gross_exposure)
    }
}
