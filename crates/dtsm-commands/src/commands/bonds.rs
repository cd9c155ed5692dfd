//! The flags about lists of bonds, and what is said on reading one.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ops::RangeBounds;

use dtsm::data::{BondList, BondOmission, BondReading, BondRow, LeftOutBond, Reader, Source};
use dtsm::hedge::PriceHistory;
use dtsm::{BondConventions, Date, ListedBonds, Panel, PricedBond, PricedList, Result};
use dtsm_core::counted;

use crate::host::{note, warn};
use crate::input::{Input, choices, maybe};

/// A line names this many bonds, and counts the rest.
const MOST_NAMED: usize = 60;

#[derive(Debug, clap::Args)]
pub(crate) struct BondFlags {
    /// The date on which bond prices settle
    #[arg(long, value_name = "DATE", help_heading = "Bonds")]
    settlement: Option<Date>,
    /// Or the weekdays after each quote [default: from the accrued interest, or 0]
    #[arg(long, value_name = "N", conflicts_with = "settlement", help_heading = "Bonds")]
    settlement_days: Option<u32>,
    /// The coupons in a year [default: from the accrued interest, or 2]
    #[arg(long, value_name = "N", help_heading = "Bonds")]
    frequency: Option<u32>,
    /// How days are counted [default: from the accrued interest, or actual-actual]
    #[arg(long, help_heading = "Bonds")]
    day_count: Option<DayCount>,
    /// The weekdays from the ex-dividend date to a coupon [default: from the accrued interest, or 0]
    #[arg(long, value_name = "N", help_heading = "Bonds")]
    ex_dividend_days: Option<u32>,
}

choices!(DayCount for dtsm::DayCount {
    ActualActual => ActualActual,
    Actual365 => Actual365,
    Thirty360 => Thirty360,
    Thirty360Us => Thirty360Us,
    Canadian => Canadian,
});

impl BondFlags {
    /// The terms that the flags give, and that the accrued interest shows.
    fn terms(&self, rows: &[BondRow]) -> BondConventions {
        let terms = maybe(BondConventions::default(), self.settlement, BondConventions::settlement);
        let terms = maybe(terms, self.settlement_days, BondConventions::settlement_days);
        let terms = maybe(terms, self.frequency, BondConventions::frequency);
        let terms = maybe(terms, self.ex_dividend_days, BondConventions::ex_dividend_days);
        maybe(terms, self.day_count, BondConventions::day_count).inferred(rows)
    }

    /// The files as one list, whose undated rows take the date of their file's title.
    fn read(&self, reader: &Reader, sources: &[Source]) -> Result<BondList> {
        let mut all = BondList::default();
        for source in sources {
            let mut list = reader.bond_list(source.clone())?;
            if !list.lines.is_complete() {
                note(format_args!("bonds: {}", list.lines));
            }
            let date = list.date.filter(|_| self.settlement.is_none());
            list.bonds.iter_mut().for_each(|row| row.date = row.date.or(date));
            all.bonds.append(&mut list.bonds);
            all.left_out.append(&mut list.left_out);
            list.readings.retain(|reading| !all.readings.contains(reading));
            all.readings.append(&mut list.readings);
        }
        Ok(all)
    }

    /// The bonds to which curves are fitted, by date.
    pub(crate) fn priced(
        &self,
        input: &Input,
        sources: &[Source],
    ) -> Result<BTreeMap<Date, Vec<PricedBond>>> {
        let mut list = self.read(&input.reader(), sources)?;
        list.bonds.retain(|row| row.date.is_none_or(|date| input.range().contains(&date)));
        let terms = self.terms(&list.bonds);
        let priced = terms.priced(&list.bonds)?;
        describe("input", &list, &priced, terms);
        Ok(priced.dates)
    }

    /// The prices of a file at months' ends, of its dates up to `last`.
    pub(crate) fn price_history(
        &self,
        input: &Input,
        source: Source,
        last: Date,
    ) -> Result<PriceHistory> {
        let mut list = self.read(&input.side_reader(), &[source])?;
        let first = list.bonds.iter().filter_map(|row| row.date).min();
        if let Some(first) = first.filter(|&first| first > last) {
            return Err(dtsm::Error::insufficient_data(format!(
                "the prices begin on {first}, after the yields end"
            )));
        }
        list.bonds.retain(|row| row.date.is_none_or(|date| date <= last));
        let terms = self.terms(&list.bonds);
        let (prices, priced) = terms.screened_history(&list.bonds)?;
        describe("prices", &list, &priced, terms);
        Ok(prices)
    }

    /// The last date that has both a price and yields, and the prices at months' ends up to it.
    pub(crate) fn prices_with(
        &self,
        input: &Input,
        source: Source,
        yields: &Panel,
    ) -> Result<(Date, PriceHistory)> {
        let mut list = self.read(&input.side_reader(), &[source])?;
        let date_of = |row: &BondRow| row.date.or(self.settlement).or(row.settlement);
        let priced = list.bonds.iter().filter(|row| row.price.is_some());
        let dates: BTreeSet<Date> = priced.filter_map(date_of).collect();
        let last = dates.iter().copied().rfind(|date| yields.dates().binary_search(date).is_ok());
        if let (None, Some(first), Some(end)) = (last, dates.first(), dates.last()) {
            return Err(dtsm::Error::insufficient_data(format!(
                "no date has both prices ({first} to {end}) and yields ({} to {})",
                yields.dates()[0],
                yields.last_date()
            )));
        }
        list.bonds.retain(|row| date_of(row).zip(last).is_none_or(|(date, last)| date <= last));
        let terms = self.terms(&list.bonds);
        let (prices, priced) = terms.screened_history(&list.bonds)?;
        describe("prices", &list, &priced, terms);
        Ok((last.unwrap_or(yields.last_date()), prices))
    }

    /// The bonds of a file on the last date of some yields, and every row that is left out.
    pub(crate) fn listed(
        &self,
        label: &str,
        input: &Input,
        source: Source,
        yields: &Panel,
    ) -> Result<ListedBonds> {
        let (mut list, today) = (self.read(&input.side_reader(), &[source])?, yields.last_date());
        // A price or accrued interest without a date is taken to be the hedge's.
        for row in &mut list.bonds {
            row.date = row.date.or(Some(today));
        }
        let terms = self.terms(&list.bonds);
        let mut listed = terms.listed(&list.bonds, today, &yields.last_curve())?;
        let percent = |bond: &BondRow| format!("{}%", (1e8 * bond.coupon).round() / 1e6);
        let has_prices = listed.bonds.iter().any(|bond| bond.0.price().is_some());
        note(format_args!(
            "{label}: {}{}, with coupons such as {}; {}{}",
            counted(listed.bonds.len(), "bond", "bonds"),
            listed.chosen_date.map_or(String::new(), |date| format!(" of {date}")),
            list.bonds.iter().take(8).map(percent).collect::<Vec<_>>().join(", "),
            if has_prices { terms } else { terms.settlement(today) },
            readings(&list.readings)
        ));
        listed.left_out.splice(..0, list.left_out);
        tell_of(listed.left_out.iter());
        Ok(listed)
    }
}

/// Says what was read, what was left out and what is suspect.
fn describe(label: &str, list: &BondList, priced: &PricedList, terms: BondConventions) {
    let PricedList { dates, left_out, outliers, .. } = priced;
    note(format_args!(
        "{label}: {} on {}, {terms}{}",
        counted(dates.values().map(Vec::len).sum(), "bond price", "bond prices"),
        counted(dates.len(), "date", "dates"),
        readings(&list.readings)
    ));
    tell_of(list.left_out.iter().chain(left_out));
    if let Some(first) = outliers.first() {
        warn(format_args!(
            "the yield is far from its neighbours' for {}; on {} the first has {:.2}% against {:.2}%",
            named(outliers.iter().map(|bond| &bond.name[..])),
            first.date,
            100.0 * first.own,
            100.0 * first.neighbours
        ));
    }
    let disputed = dates.values().flatten().filter(|bond| bond.disputed_accrued.is_some());
    let names = named(disputed.map(|bond| &bond.name[..]));
    if !names.is_empty() {
        warn(format_args!(
            "the file's accrued interest disagrees with ours for {names}; the difference is taken as an irregular next coupon"
        ));
    }
}

fn readings(readings: &[BondReading]) -> String {
    readings.iter().fold(String::new(), |text, reading| format!("{text}; {reading}"))
}

/// Each name once.
fn named<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let mut seen = HashSet::new();
    let names: Vec<&str> = names.filter(|&name| seen.insert(name)).collect();
    match names.split_at_checked(MOST_NAMED) {
        Some((first, rest @ [_, ..])) => format!("{} and {} more", first.join(", "), rest.len()),
        _ => names.join(", "),
    }
}

/// Counts and names the rows that were left out, on a line for each reason.
fn tell_of<'a>(rows: impl Iterator<Item = &'a LeftOutBond>) {
    let mut reasons = BTreeMap::<BondOmission, Vec<&str>>::new();
    for row in rows {
        reasons.entry(row.reason).or_default().push(&row.name);
    }
    for (reason, names) in reasons {
        let line = format!("left out {} {reason}: {}", names.len(), named(names.into_iter()));
        if reason == BondOmission::AbsurdYield {
            warn(format_args!("{line}; is a rate written in place of a price?"));
        } else {
            note(line);
        }
    }
}
