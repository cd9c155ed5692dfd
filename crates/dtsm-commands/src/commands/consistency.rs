use dtsm::Result;
use dtsm::catalogue::{DynamicsEntry, ShapeEntry};
use dtsm::record::{CheckRecord, FamilyRecord, ViolationRecord};

use crate::global::Global;
use crate::names;
use crate::output::Output;

/// Is a shape consistent with arbitrage-free dynamics?
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  dtsm check --shape nelson-siegel --dynamics hull-white")]
pub(crate) struct Check {
    /// The shape of the curve
    #[arg(long, value_parser = names::shape())]
    shape: &'static ShapeEntry,
    /// The volatility of the forward rates
    #[arg(long, value_parser = names::dynamics())]
    dynamics: &'static DynamicsEntry,
}

/// The smallest family of curves that is consistent with arbitrage-free dynamics
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  dtsm derive --dynamics hull-white --shape nelson-siegel")]
pub(crate) struct Derive {
    /// The volatility of the forward rates
    #[arg(long, value_parser = names::dynamics())]
    dynamics: &'static DynamicsEntry,
    /// A shape that the family must contain
    #[arg(long, value_parser = names::shape())]
    shape: Option<&'static ShapeEntry>,
}

impl Check {
    pub(crate) fn run(self, global: &Global) -> Result<Output> {
        let record = CheckRecord::new(self.shape, self.dynamics)?;
        let head =
            if record.consistent { "consistent" } else { "not consistent; in forward rates," };
        let line = |of: &ViolationRecord| {
            format!("\n  the {} needs {}", of.condition, of.missing.join(", "))
        };
        let lines: String = record.violations.iter().map(line).collect();
        global.output(&record, || format!("{head}{lines}"))
    }
}

impl Derive {
    pub(crate) fn run(self, global: &Global) -> Result<Output> {
        let record = FamilyRecord::new(self.dynamics, self.shape)?;
        let line = |(index, formula)| {
            let kind = if index < record.stochastic { "stochastic" } else { "deterministic" };
            format!("\n  {formula:16} {kind}")
        };
        let lines: String = record.basis.iter().enumerate().map(line).collect();
        global.output(&record, || format!("{} forward loadings:{lines}", record.dimension))
    }
}
