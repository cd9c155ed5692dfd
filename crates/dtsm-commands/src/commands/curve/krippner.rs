//! `curve krippner`, which fits the securities behind the quotes, on all dates at once.

use dtsm::data::{Market, Source};
use dtsm::models::{KrippnerCurve, KrippnerFit};
use dtsm::prelude::*;
use dtsm::record::CurvesRecord;
use dtsm::{Error, Result};
use dtsm_core::counted;

use super::Arguments;
use super::table::table;
use crate::global::Global;
use crate::host::{note, warn};
use crate::output::Output;

/// The shape whose curves are those of this model.
pub(super) const NAME: &str = "krippner";

pub(super) fn run(
    arguments: &Arguments,
    global: &Global,
    market: Option<Market>,
    sources: &[Source],
) -> Result<Output> {
    let fit = fit(arguments, market, sources)?;
    let maturities = crate::values::maturities(&arguments.panel);
    if !maturities.is_empty() {
        let row = |(&date, curve): (&Date, &KrippnerCurve)| {
            let yields = maturities.iter().map(|&maturity| curve.yield_at(maturity).map(Some));
            Ok((date, yields.collect::<Result<Vec<_>>>()?))
        };
        let rows = fit.dates().iter().zip(fit.curves()).map(row).collect::<Result<Vec<_>>>()?;
        let panel = Panel::from_rows(&maturities, rows)?;
        return crate::commands::data::output(global, &arguments.input, &panel);
    }
    let mut record = CurvesRecord::of_krippner(&fit)?;
    record.simulated = arguments.input.is_simulated();
    let key = "The coefficients are the level, which is the implied long-run growth, the slope and the bow.";
    global.output(&record, || {
        arguments.input.labelled(format_args!("{fit}\n{key}\n\n{}", table(&record)))
    })
}

fn fit(arguments: &Arguments, market: Option<Market>, sources: &[Source]) -> Result<KrippnerFit> {
    if arguments.robust.is_some() {
        return Err(Error::invalid_input("krippner has no --robust form"));
    }
    if arguments.decays.len() > 1 {
        return Err(Error::invalid_input("krippner has one decay"));
    }
    let estimator =
        Krippner::new().price_weights(arguments.weights.into()).every_bond(arguments.every_bond);
    let estimator =
        arguments.decays.iter().fold(estimator, |estimator, &decay| estimator.fix("decay", decay));
    let estimator = arguments
        .fix
        .iter()
        .fold(estimator, |estimator, fixed| estimator.fix(&fixed.name, fixed.value));
    match market {
        None => estimator.fit(&arguments.input.panel()?),
        Some(Market::History(quotes)) => {
            note(format_args!("input: {quotes}"));
            let all = dtsm::quoted_securities(&arguments.input.chosen(&quotes)?)?;
            // Series begin on different dates, so the first years may have only one or two.
            let (enough, sparse): (Vec<_>, Vec<_>) =
                all.into_iter().partition(|(_, securities)| securities.len() >= 3);
            if enough.is_empty() {
                return Err(Error::insufficient_data(
                    "the series are too few, or do not overlap: no date has three rates",
                ));
            }
            if let (Some((first, _)), Some((last, _))) = (sparse.first(), sparse.last()) {
                warn(format_args!(
                    "left out {} with fewer than three rates, from {first} to {last}",
                    counted(sparse.len(), "date", "dates")
                ));
            }
            estimator.fit_prices(&enough)
        }
        Some(Market::Bonds(_)) => estimator
            .fit_prices(&super::price_quotes(&arguments.bonds.priced(&arguments.input, sources)?)),
        Some(_) => Err(Error::insufficient_data("krippner needs a history of dated quotes")),
    }
}
