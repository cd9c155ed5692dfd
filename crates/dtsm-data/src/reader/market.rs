use dtsm_core::Result;

use super::Reader;
use super::bonds::{BondRow, first_bond};
use super::points::Points;
use crate::{Quotes, Source};

/// Whatever a curve can be fitted to.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Market {
    /// Rates by date and maturity.
    History(Quotes),
    /// One curve, without a date.
    Points(Points),
    /// Bonds and their prices.
    Bonds(Vec<BondRow>),
}

impl Reader {
    /// Reads histories of rates, one curve, or lists of bonds: whichever the first file holds.
    ///
    /// # Errors
    /// As for [`quotes`](Self::quotes), [`points`](Self::points) and [`bonds`](Self::bonds).
    pub fn market(&self, sources: &[Source]) -> Result<Market> {
        let Some(first) = sources.first() else { return self.quotes(sources).map(Market::History) };
        let mut grids = first.grids().map_err(|error| error.context(first.name().display()))?;
        if grids.iter().any(|grid| first_bond(grid).is_some()) {
            let lists = sources.iter().map(|source| self.bonds(source.clone()));
            return Ok(Market::Bonds(lists.collect::<Result<Vec<_>>>()?.concat()));
        }
        match sources.len() > 1 || grids.iter_mut().any(super::panels::is_dated) {
            true => self.quotes(sources).map(Market::History),
            false => self.points(first.clone()).map(Market::Points),
        }
    }
}
