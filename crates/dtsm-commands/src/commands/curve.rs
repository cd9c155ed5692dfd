mod krippner;
mod table;

use std::collections::BTreeMap;

use dtsm::catalogue::ShapeEntry;
use dtsm::data::{Market, Points, Source};
use dtsm::estimate::{CurveFitter, FittedHistory, PriceQuote, PriceWeights, YieldQuote};
use dtsm::record::CurvesRecord;
use dtsm::{Date, Error, Panel, PricedBond, Result};

use super::bonds::BondFlags;
use crate::global::Global;
use crate::host::{note, with_progress};
use crate::input::{Input, choices, maybe};
use crate::output::Output;
use crate::{names, values};

/// Fit a curve to each date of a panel, to a maturity,yield list, or to bond prices
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  dtsm curve svensson FRB_H15.csv --from 2024-01-01\n  dtsm curve nelson-siegel gilts.txt --settlement 2012-09-19\n  dtsm curve krippner FEDFUNDS.csv TB3MS.csv GS*.csv --from 1954-07-01"
)]
pub(crate) struct Arguments {
    /// The shape of the curve
    #[arg(value_parser = names::shape())]
    shape: &'static ShapeEntry,
    /// Hold the decays at these values, a year
    #[arg(long, value_name = "A,B", value_delimiter = ',', value_parser = values::number)]
    decays: Vec<f64>,
    /// Give all dates the same decays
    #[arg(long)]
    shared_decays: bool,
    /// Use Huber's loss beyond this error, in basis points
    #[arg(long, value_name = "BP", value_parser = values::number)]
    robust: Option<f64>,
    /// Print the fitted zero yields at these maturities, as `data` would
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = values::span)]
    panel: Vec<values::Span>,
    #[command(flatten)]
    bonds: BondFlags,
    /// How errors in price are weighted
    #[arg(long, default_value = "inverse-duration", help_heading = "Bonds")]
    weights: Weights,
    /// Hold price_of_risk or one of volatility_1 to volatility_3 at a value
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',', value_parser = values::fixed, help_heading = "Krippner")]
    fix: Vec<values::Fixed>,
    /// Use the 30-year bond even on dates that have a 20-year one
    #[arg(long, help_heading = "Krippner")]
    every_bond: bool,
    #[command(flatten)]
    input: Input,
}

choices!(Weights for PriceWeights { InverseDuration => InverseDuration, Plain => Plain });

impl Arguments {
    pub(crate) fn run(self, global: &Global) -> Result<Output> {
        let fitter = self
            .shape
            .fitter()
            .shared_decays(self.shared_decays)
            .skip_thin_dates(true)
            .price_weights(self.weights.into());
        let fitter = maybe(fitter, self.robust.map(|points| points / 1e4), CurveFitter::robust);
        let fitter = if self.decays.is_empty() { fitter } else { fitter.decays(&self.decays) };
        let sources = if self.input.is_in_memory() { Vec::new() } else { self.input.sources()? };
        let market =
            (!sources.is_empty()).then(|| self.input.reader().market(&sources)).transpose()?;
        if self.shape.name() == krippner::NAME {
            return krippner::run(&self, global, market, &sources);
        }
        if self.every_bond || !self.fix.is_empty() {
            return Err(Error::invalid_input("--fix and --every-bond are for krippner"));
        }
        let of_yields = |panel: Panel| {
            let fits = with_progress("dates", |progress| {
                fitter.clone().progress(progress).fit_history(&self.input.sample(panel))
            })?;
            Ok::<_, Error>((CurvesRecord::of_history(&fits), fits))
        };
        let (curves, fits) = match market {
            None => of_yields(self.input.observed()?)?,
            Some(Market::History(quotes)) => of_yields(self.input.zero_yields(&quotes)?)?,
            Some(Market::Bonds(_)) => self.of_prices(fitter, &sources)?,
            Some(Market::Points(points)) if self.panel.is_empty() => {
                return self
                    .output(global, CurvesRecord::of_curve(&fitter.fit(zero_points(points)?)?));
            }
            Some(_) => return Err(Error::invalid_input("--panel needs dated quotes")),
        };
        table::warn_of_skipped(fits.skipped());
        if self.panel.is_empty() {
            return self.output(global, curves);
        }
        super::data::output(global, &self.input, &fits.panel(&values::maturities(&self.panel))?)
    }

    fn output(&self, global: &Global, mut record: CurvesRecord) -> Result<Output> {
        record.simulated = self.input.is_simulated();
        table::warn_of(&record);
        global.output(&record, || self.input.labelled(table::table(&record)))
    }

    fn of_prices(
        &self,
        fitter: CurveFitter,
        sources: &[Source],
    ) -> Result<(CurvesRecord, FittedHistory)> {
        let dates = self.bonds.priced(&self.input, sources)?;
        let fits = with_progress("dates", |progress| {
            fitter.progress(progress).fit_price_history(&price_quotes(&dates))
        })?;
        Ok((CurvesRecord::of_bonds(&fits, fits.dates().iter().map(|date| &dates[date])), fits))
    }
}

fn price_quotes(dates: &BTreeMap<Date, Vec<PricedBond>>) -> Vec<(Date, Vec<PriceQuote>)> {
    dates
        .iter()
        .map(|(&date, bonds)| (date, bonds.iter().map(|bond| bond.quote.clone()).collect()))
        .collect()
}

fn zero_points(points: Points) -> Result<Vec<YieldQuote>> {
    note(format_args!("input: {points}"));
    dtsm::zero_points(&points)
}
