use std::collections::BTreeMap;
use std::fmt;

use dtsm_core::{Bond, CashFlows, Date, DayCount, Error, Frequency, Result, Setting};
use dtsm_data::{BondRow, Price, Redemption};
use dtsm_estimate::PriceQuote;
use dtsm_hedge::Instrument;

/// Accrued interest that differs by less than this is the same, rounded to two decimals in 100.
const ROUNDING: f64 = 6e-5;

/// The terms that a list of bonds leaves unsaid. It prints as one line.
///
/// Unless set, a quote settles on its own date and coupons are half-yearly; but if the list gives
/// accrued interest, [`inferred`](Self::inferred) finds the terms that reproduce it.
///
/// ```
/// use dtsm::data::{Reader, Source};
///
/// let list = Source::bytes("bonds.csv", "name,coupon,maturity,price\nA,4.5,2034-05-15,101.25");
/// let terms = dtsm::BondConventions::default().settlement("2024-08-15".parse()?);
/// for (date, bonds) in terms.prices(&Reader::new().bonds(list)?)? {
///     println!("{date}: {:.4}", bonds[0].yield_to_maturity);
/// }
/// # Ok::<(), dtsm::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BondConventions {
    settlement: Option<Date>,
    settlement_days: Option<u32>,
    frequency: Option<u32>,
    day_count: Option<DayCount>,
    ex_dividend_days: u32,
}

/// A bond from a list, on its day of settlement.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PricedBond {
    /// Its name.
    pub name: String,
    /// Its payments and its price with accrued interest.
    pub quote: PriceQuote,
    /// Its accrued interest by our schedule.
    pub accrued: f64,
    /// The list's accrued interest, if that differs, as it does after an irregular first coupon
    /// that the list does not describe. The difference is then added to the next coupon.
    pub disputed_accrued: Option<f64>,
    /// Its yield to maturity, compounded at the coupon frequency.
    pub yield_to_maturity: f64,
}

impl BondConventions {
    /// Settles every quote on this date.
    #[must_use]
    pub fn settlement(self, date: Date) -> Self {
        Self { settlement: Some(date), ..self }
    }

    /// Settles each quote this many weekdays after its date.
    #[must_use]
    pub fn settlement_days(self, weekdays: u32) -> Self {
        Self { settlement_days: Some(weekdays), ..self }
    }

    /// Sets the coupons in a year, for bonds whose row does not.
    #[must_use]
    pub fn frequency(self, frequency: u32) -> Self {
        Self { frequency: Some(frequency), ..self }
    }

    /// Sets how days are counted.
    #[must_use]
    pub fn day_count(self, day_count: DayCount) -> Self {
        Self { day_count: Some(day_count), ..self }
    }

    /// Sets the weekdays before a coupon from which a buyer no longer receives it.
    #[must_use]
    pub fn ex_dividend_days(self, weekdays: u32) -> Self {
        Self { ex_dividend_days: weekdays, ..self }
    }

    /// Fills in the lag, frequency and day count that reproduce the most of a list's accrued
    /// interest, preferring the defaults.
    #[must_use]
    pub fn inferred(self, rows: &[BondRow]) -> Self {
        let agreeing = |terms: &Self| {
            let agrees = |row: &&BondRow| {
                let ours = terms.bond(row).and_then(|(bond, settlement)| bond.accrued(settlement));
                ours.ok()
                    .zip(row.accrued)
                    .is_some_and(|(ours, theirs)| (ours - theirs).abs() < ROUNDING)
            };
            rows.iter().take(200).filter(agrees).count()
        };
        let counts = [DayCount::Thirty360, DayCount::Actual365, DayCount::ActualActual];
        let candidates = counts.into_iter().flat_map(|count| {
            [4, 1, 2]
                .into_iter()
                .flat_map(move |frequency| (0..=3).rev().map(move |lag| (count, frequency, lag)))
        });
        let complete = |(count, frequency, lag)| Self {
            settlement_days: self.settlement_days.or(Some(lag)),
            frequency: self.frequency.or(Some(frequency)),
            day_count: self.day_count.or(Some(count)),
            ..self
        };
        candidates.map(complete).max_by_key(agreeing).unwrap_or(self)
    }

    /// A row's bond, and its day of settlement.
    fn bond(&self, row: &BondRow) -> Result<(Bond, Date)> {
        let lagged = row
            .date
            .map(|date| {
                Frequency::Daily.date_after(date, self.settlement_days.unwrap_or(0) as usize)
            })
            .transpose()?;
        let settlement = self.settlement.or(row.settlement).or(lagged);
        let settlement = settlement.ok_or_else(|| {
            Error::invalid_input("the list has no dates").settled_by(Setting::Settlement)
        })?;
        let maturity = match row.redemption {
            Redemption::On(date) => date,
            Redemption::After(years) if (years * 12.0).fract() == 0.0 => {
                settlement.add_months((years * 12.0) as i64)?
            }
            Redemption::After(years) => settlement.add_days((years * 365.25).round() as i64)?,
            other => return Err(Error::invalid_input(format!("{other:?} is no date of maturity"))),
        };
        let bond = Bond::new(row.coupon, maturity)
            .frequency(row.frequency.or(self.frequency).unwrap_or(2));
        let bond = bond
            .day_count(self.day_count.unwrap_or_default())
            .ex_dividend_days(self.ex_dividend_days);
        let bond = row
            .first_coupon
            .into_iter()
            .fold(row.issue.into_iter().fold(bond, Bond::issued), Bond::first_coupon);
        Ok((bond, settlement))
    }

    fn price(&self, row: &BondRow, price: Price) -> Result<(Date, PricedBond)> {
        let (bond, settlement) = self.bond(row)?;
        let (accrued, cash_flows) = (bond.accrued(settlement)?, bond.cash_flows(settlement)?);
        let disputed_accrued = row.accrued.filter(|theirs| (theirs - accrued).abs() >= ROUNDING);
        let dirty = match price {
            Price::Clean(clean) => clean + row.accrued.unwrap_or(accrued),
            Price::Dirty(dirty) => dirty,
            other => return Err(Error::invalid_input(format!("{other:?} is no amount of money"))),
        };
        let extra = disputed_accrued.map_or(0.0, |theirs| theirs - accrued);
        let mut payments: Vec<(f64, f64)> =
            cash_flows.payments().iter().map(|part| (part.maturity, part.amount)).collect();
        payments[0].1 = (payments[0].1 + extra).max(0.0);
        let (quote, yield_to_maturity) = (
            PriceQuote::new(CashFlows::new(payments)?, dirty)?,
            bond.yield_to_maturity(settlement, dirty - extra)?,
        );
        Ok((
            row.date.unwrap_or(settlement),
            PricedBond {
                name: row.name.clone(),
                quote,
                accrued,
                disputed_accrued,
                yield_to_maturity,
            },
        ))
    }

    /// The bonds that have a price, by the date of their quote.
    ///
    /// # Errors
    /// If none has a price or a date, a bond has matured, or one settlement date is set for
    /// quotes of several dates. The message names the bond.
    pub fn prices(&self, rows: &[BondRow]) -> Result<BTreeMap<Date, Vec<PricedBond>>> {
        let mut dates = BTreeMap::<Date, Vec<PricedBond>>::new();
        for (row, price) in rows.iter().filter_map(|row| Some((row, row.price?))) {
            let (date, bond) = self.price(row, price).map_err(|error| error.context(&row.name))?;
            dates.entry(date).or_default().push(bond);
        }
        dtsm_core::check::at_least("bonds with a price", dates.len(), 1)?;
        if dates.len() > 1 && self.settlement.is_some() {
            return Err(Error::invalid_input("quotes of several dates cannot settle on one")
                .settled_by(Setting::SettlementDays));
        }
        Ok(dates)
    }

    /// The bonds as instruments of a hedge on a date.
    ///
    /// # Errors
    /// If a bond has matured or its terms are invalid. The message names the bond.
    pub fn instruments(&self, rows: &[BondRow], today: Date) -> Result<Vec<Instrument>> {
        let instrument = |row: &BondRow| {
            let cash_flows = match row.redemption {
                Redemption::After(years) => CashFlows::coupon_bond(
                    years,
                    row.coupon,
                    row.frequency.or(self.frequency).unwrap_or(2),
                ),
                _ => self.settlement(today).bond(row).and_then(|(bond, _)| bond.cash_flows(today)),
            };
            Ok(Instrument::new(&row.name, cash_flows.map_err(|error| error.context(&row.name))?))
        };
        rows.iter().map(instrument).collect()
    }
}

impl fmt::Display for BondConventions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} coupons a year, {:?}, ",
            self.frequency.unwrap_or(2),
            self.day_count.unwrap_or_default()
        )?;
        match self.settlement {
            Some(date) => write!(f, "settling on {date}"),
            None => write!(f, "settling after {} weekdays", self.settlement_days.unwrap_or(0)),
        }
    }
}
