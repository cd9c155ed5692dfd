//! The maturity that a header, a description or a series code names.

use super::vocabulary::{UNNUMBERED, amount, coded, per_year};
use crate::cell::{Token, mentions, tokens, words};

/// No bond is longer, so a code whose number would be is no maturity.
const LONGEST_CODED: f64 = 100.0;
/// A count from here on is a calendar year, unless it counts days.
const FIRST_CALENDAR_YEAR: f64 = 1900.0;
/// A longer text is a note, and not worth searching.
const LONGEST_TEXT: usize = 2000;
/// In a label of more tokens, a unit before a number is chance, as in "per year 2".
const MOST_TOKENS_UNIT_FIRST: usize = 6;

/// The words between the two ends of a range of maturities.
const RANGE_LINKS: &str = "to|bis|à|a|al|tot|till|and|und|et";
/// The words before the one end of an open range.
const OPEN_RANGES: &str = "over|above|under|below|über|unter|than";

/// A maturity that a header names.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Named {
    pub(crate) years: f64,
    /// False if it was picked out of an unknown code, and may be chance.
    pub(crate) plain: bool,
}

/// What a number in a label turns out to be.
enum Mention {
    /// A maturity, and how many further tokens it took.
    Maturity(Named, usize),
    /// Part of a range, a spread or a forward period, so that the label has no one maturity.
    Span,
    Nothing,
}

/// The one maturity that a text names. A spread, a range or a forward period names none.
pub(crate) fn named_in(text: &str) -> Option<Named> {
    if text.len() > LONGEST_TEXT {
        return None;
    }
    let lower = text.to_lowercase();
    let tokens: Vec<Token> = tokens(&lower, true).collect();
    if let Some(years) = unit_first(&tokens) {
        return Some(Named { years, plain: true });
    }
    let (mut found, mut index) = (Vec::new(), 0);
    while index < tokens.len() {
        match mention(&tokens[..index], &tokens[index..]) {
            Mention::Maturity(named, taken) => {
                found.push(named);
                index += taken;
            }
            Mention::Span => return None,
            Mention::Nothing => {}
        }
        index += 1;
    }
    let unnumbered = || {
        let words = words(if ["on", "o/n"].contains(&lower.as_str()) { "overnight" } else { text });
        let listed = UNNUMBERED.iter().find(|(phrases, _)| mentions(&words, phrases));
        listed.map(|&(_, years)| Named { years, plain: true })
    };
    if found.iter().any(|named| named.plain) {
        found.retain(|named| named.plain);
    }
    let first = found.first().copied().or_else(unnumbered)?;
    found.iter().all(|named| (named.years - first.years).abs() < 1e-9).then_some(first)
}

/// A label that ends with each unit before its count, as `Y10`, `J01M6` and `year_1_month_6` do.
fn unit_first(tokens: &[Token]) -> Option<f64> {
    let pair = |pair: &[Token]| Some((per_year(pair[0].text)?, amount(&pair[1])?));
    let pairs: Vec<(f64, f64)> = tokens.rchunks_exact(2).map_while(pair).collect();
    let (lead, own) = tokens.split_at(tokens.len() - 2 * pairs.len());
    // A lone letter is a unit only if it opens the label, or more units follow.
    let is_clear = lead.is_empty()
        || tokens.len() <= MOST_TOKENS_UNIT_FIRST
            && !lead.iter().any(|token| amount(token).is_some())
            && (pairs.len() > 1 || own.first()?.text.len() > 3);
    let years: f64 = pairs.iter().map(|(unit, count)| count / unit).sum();
    let descends = pairs.is_sorted_by(|later, earlier| later.0 > earlier.0);
    (!pairs.is_empty() && is_clear && descends && years <= LONGEST_CODED).then_some(years)
}

/// Reads the first of the tokens `from` here on, given those `before` it.
fn mention(before: &[Token], from: &[Token]) -> Mention {
    let Some(count) = amount(&from[0]) else { return Mention::Nothing };
    let prefix = before.last().filter(|_| from[0].glued).map_or("", |token| token.text);
    let suffix = from.get(1).filter(|token| token.glued).map_or("", |token| token.text);
    if let Some(years) = coded(prefix, count, suffix) {
        let named = Named { years, plain: true };
        return if years <= LONGEST_CODED { Mention::Maturity(named, 0) } else { Mention::Span };
    }
    let unit = from.get(1).filter(|token| token.glued || token.text != "a");
    let Some(unit) = unit.and_then(|token| per_year(token.text)) else { return Mention::Nothing };
    let (in_days, plain) = (unit == 365.0, prefix.len() <= 2 || !prefix.is_ascii());
    if if in_days { !plain } else { count >= FIRST_CALENDAR_YEAR } {
        return Mention::Nothing;
    }
    if let Some(count) = with_underscore_for_point(before, &from[0], unit) {
        return Mention::Maturity(Named { years: count / unit, plain }, 1);
    }
    if ends_a_range(before, &from[0], count) {
        return Mention::Span;
    }
    let years = count / unit;
    let second = match from {
        [_, _, count, unit, ..] => amount(count).zip(per_year(unit.text)).map(|it| (it, count.gap)),
        _ => None,
    };
    match second {
        // "10Y6M" and "10-year 6-month" add up. "10Y_3M" and "T10Y3M" are spreads.
        Some(((months @ ..12.0, 12.0), "" | " ")) if unit == 1.0 && prefix != "t" => {
            Mention::Maturity(Named { years: years + months / 12.0, plain }, 3)
        }
        Some((_, "")) => Mention::Span,
        _ => Mention::Maturity(Named { years, plain }, 1),
    }
}

/// The number that stands alone just before another, and not as the end of a code.
fn lone_number_before(before: &[Token]) -> Option<f64> {
    before.last().filter(|token| !token.glued).and_then(amount)
}

/// Names that may hold no point write 1.5 months as `1_5MONTH`, and 0.25 years as `0_25Y`.
fn with_underscore_for_point(before: &[Token], fraction: &Token, unit: f64) -> Option<f64> {
    let whole = lone_number_before(before)?;
    (fraction.gap == "_"
        && (whole == 0.0 || unit == 12.0)
        && ["5", "25", "75"].contains(&fraction.text))
    .then(|| format!("{whole}.{}", fraction.text).parse().ok())?
}

/// Whether a count is the far end of `1-3Y`, `1 to 3 years`, `1YTO3Y` or `over 10 years`.
fn ends_a_range(before: &[Token], end: &Token, count: f64) -> bool {
    let is_among = |word: &str, list: &str| list.split('|').any(|known| known == word);
    let starts = |tokens: &[Token]| lone_number_before(tokens).is_some_and(|start| start < count);
    let Some((link, earlier)) = before.split_last() else { return false };
    let unit_and_link = link.text.strip_suffix("to").is_some_and(|unit| per_year(unit).is_some());
    ["-", "–", "_", "~"].contains(&end.gap) && starts(before)
        || (is_among(link.text, RANGE_LINKS) || link.text == "x") && starts(earlier)
        || unit_and_link
        || is_among(link.text, OPEN_RANGES)
        || end.gap.contains(['<', '>'])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn maturities_are_found_in_labels_codes_and_descriptions() {
        let cases = [
            ("90d", 90.0 / 365.0),
            ("13 WEEKS", 0.25),
            ("1.5 Month", 0.125),
            ("30yr", 30.0),
            ("M9M", 0.75),
            ("Y10", 10.0),
            ("0,5 Jahre", 0.5),
            ("2 années", 2.0),
            ("3ヶ月", 0.25),
            ("10年物", 10.0),
            ("DGS6MO", 0.5),
            ("SVENY07", 7.0),
            ("H15/H15/RIFLGFCM03_N.B", 0.25),
            ("ZC025YR", 0.25),
            ("BD.CDN.2YR.DQ.YLD", 2.0),
            ("Ten-year bond", 10.0),
            ("J01M0", 1.0),
            ("J10M6", 10.5),
            ("year_1_month_6", 1.5),
            ("yield_month_3", 0.25),
            ("EUSA10 Index", 10.0),
            ("BC_1_5MONTH", 0.125),
            ("7300d", 20.0),
            ("6个月", 0.5),
            ("1y 6m", 1.5),
            (
                "Spot rate, 10-year 6-month maturity - rating triple A (YC.B.U2.EUR.4F.G_N_A.SR_10Y6M)",
                10.5,
            ),
        ];
        for (text, years) in cases {
            assert_eq!(named_in(text).map(|named| named.years), Some(years), "{text}");
        }
    }

    #[test]
    fn spreads_and_other_headers_name_none() {
        for text in
            ["T10Y2Y", "10y-2y", "BETA0", "TAU1", "SVEN1F04", "Date", "FCMYGBAG2D", "2024 year"]
                .into_iter()
                .chain(["10Y_3M", "10y-3m", "T10Y3M", "2s10s", "5Y5Y", "EUSA0102", "A1100"])
                .chain(["1YTO3Y", "1-3Y", "3 to 5 year", "über 9 bis 10 Jahre", "Over 10 years"])
        {
            assert_eq!(named_in(text), None, "{text}");
        }
    }
}
