//! What is hedged, with what, and what is held already.

use std::path::{Path, PathBuf};

use dtsm::data::{parse_maturities, parse_maturity};
use dtsm::hedge::{Constraints, DistantBond, HedgeProblem, Instrument};
use dtsm::{CashFlows, Error, PriceWarning, Result};
use dtsm_core::counted;

use super::market::Market;
use crate::host::note;
use crate::input::{is_table, source};
use crate::values::{self, Fixed};

/// The word for every bond of a market.
const ALL: &str = "all";

#[derive(Debug, clap::Args)]
pub(super) struct BookFlags {
    /// What to hedge: a file of maturity,amount or date,amount, or of bonds with face amounts;
    /// repeat it to add files
    #[arg(long, value_name = "FILE", required = true)]
    cash_flows: Vec<PathBuf>,
    /// The same with the other sign, such as the assets that are held against liabilities
    #[arg(long, value_name = "FILE")]
    less: Vec<PathBuf>,
    /// Maturities, such as 2y,10y, of zero-coupon bonds or with --prices of the nearest bonds; all;
    /// or a file of name,coupon,maturity and perhaps prices [default: every maturity]
    #[arg(long, value_name = "LIST|all|FILE")]
    instruments: Option<String>,
    /// The hedge that is held now, from which trades are counted: face amounts, or a file of bonds
    /// with them
    #[arg(long, value_name = "NAME=FACE|FILE", value_delimiter = ',', value_parser = holding)]
    holdings: Vec<Holding>,
}

#[derive(Clone, Debug)]
enum Holding {
    Face(Fixed),
    File(PathBuf),
}

fn holding(text: &str) -> Result<Holding> {
    if text == "-" || Path::new(text).exists() {
        Ok(Holding::File(text.into()))
    } else if text.contains('=') {
        values::fixed(text).map(Holding::Face)
    } else {
        Err(Error::invalid_input("expected NAME=FACE, or a file that exists"))
    }
}

impl BookFlags {
    pub(super) fn files(&self) -> Vec<PathBuf> {
        let held = self.holdings.iter().filter_map(|holding| match holding {
            Holding::File(path) => Some(path),
            Holding::Face(_) => None,
        });
        let files = self.cash_flows.iter().chain(&self.less).chain(held).cloned();
        files.chain(self.instruments.iter().map(PathBuf::from)).collect()
    }

    pub(super) fn takes_all(&self) -> bool {
        self.instruments.as_deref() == Some(ALL)
    }

    /// The problem. Without a choice of instruments, there is one at each of `maturities`.
    pub(super) fn problem(
        &self,
        market: &mut Market,
        maturities: &[f64],
        constraints: Constraints,
    ) -> Result<HedgeProblem> {
        let problem = self.target(market)?;
        let (mut instruments, listed) = self.instruments(market, maturities, problem.horizon())?;
        let mut constraints = constraints.on_nearest(&listed, &instruments);
        let offered = instruments.len();
        for holding in &self.holdings {
            match holding {
                Holding::Face(held) => {
                    let is_offered = instruments.iter().any(|bond| bond.name() == held.name);
                    let name = match bond_named(market, &held.name).filter(|_| !is_offered) {
                        Some(bond) => name_among(&mut instruments, bond),
                        None => held.name.clone(),
                    };
                    constraints = constraints.holding(&name, held.value);
                }
                Holding::File(path) => {
                    for (bond, face) in market.holdings("holdings", path, source(path)?)? {
                        constraints =
                            constraints.holding(&name_among(&mut instruments, bond), face);
                    }
                }
            }
        }
        if instruments.len() > offered {
            let added = counted(instruments.len() - offered, "bond", "bonds");
            note(format_args!("instruments: also {added} of the holdings, to keep or trade"));
        }
        problem.with_instruments(instruments)?.with_constraints(constraints)
    }

    fn target(&self, market: &mut Market) -> Result<HedgeProblem> {
        let (mut bonds, mut streams) = (Vec::new(), Vec::new());
        let added = self.cash_flows.iter().map(|path| (1.0, path));
        for (sign, path) in added.chain(self.less.iter().map(|path| (-1.0, path))) {
            let file = source(path)?;
            if market.lists_holdings(&file) {
                let held = market.holdings("cash flows", path, file)?;
                bonds.extend(held.into_iter().map(|(bond, face)| (bond, sign * face)));
            } else {
                streams.push((sign, market.payments(file)?));
            }
        }
        let streams = streams.iter().map(|(sign, stream)| (*sign, stream));
        let payments = (streams.len() > 0).then(|| CashFlows::portfolio(streams)).transpose()?;
        HedgeProblem::of_holdings(&bonds, payments.as_ref(), &market.curve())
    }

    /// The instruments, and any maturities for which they are the nearest bonds.
    fn instruments(
        &self,
        market: &mut Market,
        usual: &[f64],
        horizon: f64,
    ) -> Result<(Vec<Instrument>, Vec<f64>)> {
        let maturities = match self.instruments.as_deref() {
            None | Some(ALL) => usual.to_vec(),
            Some(text) => match (parse_maturities(text), is_table(Path::new(text))) {
                (Ok(maturities), false) => maturities,
                (Err(error), false) if text.contains(',') => return Err(error),
                _ => return Ok((market.instruments(source(Path::new(text))?)?, Vec::new())),
            },
        };
        let (Some(prices), date) = (&market.prices, market.date()) else {
            return Ok((Instrument::zeros(&maturities)?, Vec::new()));
        };
        let (mut bonds, mut listed) = (prices.instruments(date, horizon), Vec::new());
        if !self.takes_all() && (self.instruments.is_some() || bonds.len() > maturities.len()) {
            bonds = prices.nearest_instruments(date, horizon, &maturities)?;
            listed = maturities;
            let ends = bonds
                .iter()
                .map(|bond| format!("{} ({:.2}y)", bond.name(), bond.cash_flows().maturity()));
            note(format_args!("instruments: {}", ends.collect::<Vec<_>>().join(", ")));
        } else {
            let count = counted(bonds.len(), "bond", "bonds");
            note(format_args!("instruments: the {count} with more than a month to run"));
        }
        let distant =
            bonds.iter().zip(&listed).filter_map(|(bond, &at)| DistantBond::of(bond, at, date));
        market
            .warnings
            .extend(distant.map(|bond| format!("no bond is near a listed maturity: {bond}")));
        let far = PriceWarning::of_distance(&bonds, &market.curve())?;
        market.warnings.extend(far.map(|warning| format!("instruments: {warning}")));
        Ok((bonds, listed))
    }
}

/// The priced bond of this name, or without prices the zero-coupon bond of this maturity. Among real
/// bonds a maturity names no holding, since the nearest today need not be the one that was bought.
fn bond_named(market: &Market, name: &str) -> Option<Instrument> {
    match market.prices {
        Some(_) => market.quote_of(name).cloned(),
        None => Instrument::zeros(&[parse_maturity(name).ok()?]).ok()?.pop(),
    }
}

/// The name of the instrument that a held bond is, which is added if there is none.
fn name_among(instruments: &mut Vec<Instrument>, bond: Instrument) -> String {
    let named = instruments.iter().find(|other| other.name() == bond.name());
    let alike = || instruments.iter().find(|other| other.cash_flows() == bond.cash_flows());
    if let Some(known) = named.or_else(alike) {
        return known.name().to_owned();
    }
    let name = bond.name().to_owned();
    instruments.push(bond);
    name
}
