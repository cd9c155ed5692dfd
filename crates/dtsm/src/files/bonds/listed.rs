//! The bonds of a list as they stand on the date of a hedge.

use std::collections::{BTreeSet, HashMap};
use std::fmt;

use dtsm_core::{CashFlows, Curve, Date, Result, counted};
use dtsm_data::{BondOmission, BondRow, LeftOutBond, Price};
use dtsm_hedge::Instrument;

use super::conventions::{BondConventions, has_matured};
use super::outliers::{self, Standing};

/// A government's bonds seldom lie further than this from its curve.
const FAR_SPREAD: f64 = 0.005;
/// A gap in price that is no fault, though it is a large one in a short bill's yield.
const FAR_PRICE: f64 = 0.002;
/// The days in which any market settles, holidays and all.
const LONGEST_LAG: i64 = 7;

/// The bonds of a list on the date of a hedge, with their prices.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ListedBonds {
    /// Each bond that is still to be repaid, and the face amount held if the list gives it.
    pub bonds: Vec<(Instrument, Option<f64>)>,
    /// The date of the rows that were taken, if the list is a history.
    pub chosen_date: Option<Date>,
    /// The bonds that have matured.
    pub left_out: Vec<LeftOutBond>,
    /// Reasons to doubt the prices.
    pub warnings: Vec<PriceWarning>,
}

/// A reason to doubt the prices of a list.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum PriceWarning {
    /// They are not of the curve's date.
    OtherDate {
        /// The date of the prices.
        prices: Date,
        /// That of the curve.
        curve: Date,
    },
    /// Some are more than 50 basis points of yield from the curve.
    FarFromCurve {
        /// How many.
        count: usize,
        /// The name of the furthest.
        furthest: String,
        /// Its spread over the curve.
        spread: f64,
    },
    /// Some bonds have no price, or one with an absurd yield, and are priced off the curve.
    Unpriced {
        /// How many.
        count: usize,
        /// The name of the first.
        first: String,
    },
}

impl fmt::Display for PriceWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OtherDate { prices, curve } => {
                write!(f, "the prices are of {prices}, and the curve is of {curve}")
            }
            Self::FarFromCurve { count, furthest, spread } => write!(
                f,
                "{} far from the curve, {furthest} by {:+.0} bp of yield; are they of its date and market?",
                counted(*count, "price is", "prices are"),
                1e4 * spread
            ),
            Self::Unpriced { count, first } => write!(
                f,
                "the curve prices {} with no price or an absurd one, such as {first}",
                counted(*count, "bond", "bonds")
            ),
        }
    }
}

impl BondConventions {
    /// A list's bonds for a hedge on the date of a curve, each with its price if it has one.
    ///
    /// Of a history it takes that date, or else the last before it, or else the first. A price
    /// without a date is today's, and one that settled before today keeps its clean price.
    ///
    /// # Errors
    /// If a bond's terms or price are invalid. The message names the bond.
    pub fn listed(&self, rows: &[BondRow], today: Date, curve: &Curve) -> Result<ListedBonds> {
        let chosen_date = date_of_history(rows, today);
        let is_chosen = |row: &&BondRow| chosen_date.is_none() || row.date == chosen_date;
        let rows: Vec<BondRow> = rows.iter().filter(is_chosen).cloned().collect();
        let (rows, mut left_out) = Self::outstanding(&rows, today);

        let (mut bonds, mut unpriced) = (Vec::new(), Vec::new());
        for row in &rows {
            let mut dated = row.clone();
            dated.date = row.date.or(Some(today));
            if row.price.is_some() && has_matured(row, self.settles(&dated)?) {
                left_out.push(row.left_out(BondOmission::Matured));
                continue;
            }
            let quoted = self.quoted(&dated, today).map_err(|error| error.context(&row.name))?;
            bonds.push((row, quoted));
        }
        let quotes = bonds.iter().filter_map(|bond| bond.1.as_ref());
        let points =
            quotes.map(|(flows, price)| Ok((flows.maturity(), flows.yield_at_price(*price)?)));
        let mut standings = outliers::standings(&points.collect::<Result<Vec<_>>>()?).into_iter();
        let mut list = ListedBonds { chosen_date, left_out, ..ListedBonds::default() };
        for (row, quoted) in bonds {
            let bond = match quoted.filter(|_| standings.next() != Some(Standing::Absurd)) {
                Some((flows, price)) => Instrument::new(&row.name, flows).with_price(price),
                None => {
                    unpriced.push(&row.name);
                    self.instruments(std::slice::from_ref(row), today)?.remove(0)
                }
            };
            list.bonds.push((bond, row.face));
        }

        let priced = || rows.iter().filter(|row| row.price.is_some());
        let dates = priced().filter_map(|row| {
            // Undated prices are known by their settlement.
            let settlement = self.settlement.or(row.settlement);
            let is_apart = |date: &Date| !(0..=LONGEST_LAG).contains(&date.days_since(today));
            row.date.filter(|&date| date != today).or(settlement.filter(is_apart))
        });
        let other = dates.min();
        list.warnings.extend(other.map(|prices| PriceWarning::OtherDate { prices, curve: today }));
        if let Some(&first) = unpriced.first().filter(|_| priced().next().is_some()) {
            list.warnings
                .push(PriceWarning::Unpriced { count: unpriced.len(), first: first.clone() });
        }
        list.warnings
            .extend(PriceWarning::of_distance(list.bonds.iter().map(|bond| &bond.0), curve)?);
        Ok(list)
    }

    /// A row's payments and its price with accrued interest, settling today or later.
    fn quoted(&self, row: &BondRow, today: Date) -> Result<Option<(CashFlows, f64)>> {
        let Some(price) = row.price else { return Ok(None) };
        let (_, mut bond) = self.price(row, price)?;
        if self.settles(row)? < today {
            let clean = bond.quote.price() - row.accrued.unwrap_or(bond.accrued);
            let mut row = row.clone();
            row.accrued = None;
            (_, bond) = self.settlement(today).price(&row, Price::Clean(clean))?;
        }
        Ok(Some((bond.quote.cash_flows().clone(), bond.quote.price())))
    }
}

impl PriceWarning {
    /// The warning that some of these bonds' prices are far from a curve, if they are.
    ///
    /// # Errors
    /// If no shift of the curve gives a bond its price.
    pub fn of_distance<'a>(
        bonds: impl IntoIterator<Item = &'a Instrument>,
        curve: &Curve,
    ) -> Result<Option<Self>> {
        let mut far = Vec::new();
        for bond in bonds {
            let Some(price) = bond.price() else { continue };
            let values = bond.cash_flows().payments().iter().map(|part| {
                Ok((part.maturity, part.amount * curve.discount_factor(part.maturity)?))
            });
            let spread = CashFlows::new(values.collect::<Result<Vec<_>>>()?)?.yield_at_price(price);
            let spread = spread.map_err(|error| error.context(bond.name()))?;
            let gap = price - bond.cash_flows().present_value(curve)?;
            far.extend(
                (spread.abs() > FAR_SPREAD && gap.abs() > FAR_PRICE).then_some((bond, spread)),
            );
        }
        let furthest = far.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        Ok(furthest.map(|&(bond, spread)| Self::FarFromCurve {
            count: far.len(),
            furthest: bond.name().to_owned(),
            spread,
        }))
    }
}

/// The date to take, if the rows are a history: most of them are bonds that have another date too.
/// Otherwise dates are of each bond's last trade, and every row counts.
fn date_of_history(rows: &[BondRow], today: Date) -> Option<Date> {
    let mut dates = HashMap::<_, BTreeSet<Date>>::new();
    rows.iter().for_each(|row| dates.entry(&row.name).or_default().extend(row.date));
    let repeated: usize = dates.values().map(BTreeSet::len).filter(|&count| count > 1).sum();
    let all = || rows.iter().filter_map(|row| row.date);
    all().filter(|&date| date <= today).max().or(all().min()).filter(|_| 2 * repeated > rows.len())
}
