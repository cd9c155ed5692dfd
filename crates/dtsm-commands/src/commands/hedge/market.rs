//! The yields and prices on the date of a hedge, and the files that are read against them.

use std::path::Path;

use dtsm::data::{BondOmission, LeftOutBond, Source};
use dtsm::hedge::{BondNoise, Instrument, MarketBond, PriceHistory};
use dtsm::record::BondNoiseSource;
use dtsm::{CashFlows, Curve, Date, Error, ListedBonds, Panel, Result};

use crate::commands::bonds::BondFlags;
use crate::host::note;
use crate::input::{Input, source};

pub(super) struct Market<'a> {
    input: &'a Input,
    flags: &'a BondFlags,
    /// The yields up to the date of the hedge.
    pub(super) panel: Panel,
    pub(super) prices: Option<PriceHistory>,
    /// What the files gave reason to doubt.
    pub(super) warnings: Vec<String>,
}

impl<'a> Market<'a> {
    pub(super) fn new(
        input: &'a Input,
        flags: &'a BondFlags,
        panel: Panel,
        prices: Option<&Path>,
    ) -> Result<Self> {
        let mut market = Self { input, flags, panel, prices: None, warnings: Vec::new() };
        if let Some(path) = prices {
            let (date, prices) = flags.prices_with(input, source(path)?, &market.panel)?;
            note(format_args!("the hedge is on {date}, the last date with both prices and yields"));
            (market.panel, market.prices) = (market.panel.between(..=date)?, Some(prices));
        }
        Ok(market)
    }

    pub(super) fn date(&self) -> Date {
        self.panel.last_date()
    }

    pub(super) fn curve(&self) -> Curve {
        self.panel.last_curve()
    }

    pub(super) fn noise(&self, given: Option<BondNoise>) -> Result<(BondNoise, BondNoiseSource)> {
        if let Some(noise) = given {
            return Ok((noise, BondNoiseSource::Given));
        }
        let estimate = self.prices.as_ref().map(|prices| BondNoise::estimate(prices, &self.panel));
        // One month's end has no change from which to estimate.
        Ok(match estimate.transpose()?.filter(|noise| *noise != BondNoise::default()) {
            Some(noise) => (noise, BondNoiseSource::Prices),
            None => (BondNoise::default(), BondNoiseSource::Default),
        })
    }

    /// The bond of this name in the history of prices.
    pub(super) fn quote_of(&self, name: &str) -> Option<&Instrument> {
        let mut bonds = self.prices.as_ref()?.on(self.date()).iter().map(MarketBond::instrument);
        bonds.find(|bond| bond.name() == name)
    }

    pub(super) fn lists_holdings(&self, file: &Source) -> bool {
        // A schedule of payments may have a column of coupons too, but of amounts and not rates.
        let reader = self.input.side_reader();
        reader.lists_bonds(file.clone())
            && reader.bonds(file.clone()).ok().is_none_or(|rows| {
                rows.iter().any(|row| row.face.is_some())
                    && rows.iter().all(|row| row.coupon <= 1.0)
            })
    }

    pub(super) fn payments(&self, file: Source) -> Result<CashFlows> {
        let list = self.input.side_reader().cash_flow_list(file, Some(self.date()))?;
        note(format_args!("cash flows: {list}"));
        Ok(list.cash_flows)
    }

    /// A file's bonds. One that it does not price has its price from the history, if any.
    fn listed(&mut self, label: &str, file: Source) -> Result<ListedBonds> {
        let mut list = self.flags.listed(label, self.input, file, &self.panel)?;
        for (bond, _) in list.bonds.iter_mut().filter(|bond| bond.0.price().is_none()) {
            self.quote_of(bond.name()).into_iter().for_each(|quote| bond.clone_from(quote));
        }
        self.warnings.extend(list.warnings.iter().map(|warning| format!("{label}: {warning}")));
        Ok(list)
    }

    pub(super) fn instruments(&mut self, file: Source) -> Result<Vec<Instrument>> {
        Ok(self.listed("instruments", file)?.bonds.into_iter().map(|bond| bond.0).collect())
    }

    pub(super) fn holdings(
        &mut self,
        label: &str,
        path: &Path,
        file: Source,
    ) -> Result<Vec<(Instrument, f64)>> {
        let name = path.display();
        let ListedBonds { bonds, left_out, .. } = self.listed(label, file)?;
        let held = |(bond, face): (Instrument, Option<f64>)| match face {
            Some(face) => Ok((bond, face)),
            None => {
                Err(Error::invalid_input(format!("{name}: {} has no face amount", bond.name())))
            }
        };
        let bonds = bonds.into_iter().map(held).collect::<Result<Vec<_>>>()?;
        if bonds.is_empty() {
            return Err(Error::insufficient_data(format!("{name}: every bond has matured")));
        }
        // Cash has no risk and a total is no holding, so neither is missed.
        let missed: Vec<&LeftOutBond> =
            left_out.iter().filter(|row| row.reason != BondOmission::NotABond).collect();
        let lost: f64 = missed.iter().filter_map(|row| row.face).map(f64::abs).sum();
        if lost > 0.0 {
            let share = 100.0 * lost / (lost + bonds.iter().map(|bond| bond.1.abs()).sum::<f64>());
            self.warnings.push(format!(
                "{label}: the bonds that are left out, such as {} ({}), are {share:.1}% of the face amount of {name}",
                missed[0].name, missed[0].reason
            ));
        }
        Ok(bonds)
    }
}
