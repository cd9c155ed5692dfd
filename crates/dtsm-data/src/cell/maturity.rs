use dtsm_core::{Error, Result, check};

use super::{Token, mentions, tokens, words};

/// The words for each unit of time, with how many make a year.
const UNITS: [(f64, &str); 4] = [
    (
        1.0,
        "y|yr|yrs|year|years|j|jahr|jahre|jahren|jährig|jährige|jähriger|a|an|ans|année|années|annee|annees|año|años|ano|anos|anno|anni|jaar|jaren|år|ar|vuosi|vuotta|rok|roku|lata|lat|let|év|éves",
    ),
    (
        12.0,
        "m|mo|mos|mth|mths|mon|month|months|monat|monate|monaten|mois|mes|meses|mês|mese|mesi|maand|maanden|mnd|mån|månad|månader|måned|måneder|kk|kuukautta|miesiąc|miesiące|miesięcy|hónap",
    ),
    (
        52.0,
        "w|wk|wks|week|weeks|woche|wochen|semaine|semaines|semana|semanas|settimana|settimane|weken|vecka|veckor",
    ),
    (365.0, "d|day|days|tag|tage|jour|jours|día|días|dia|dias|giorno|giorni|dag|dagen|dagar"),
];

const NUMBER_WORDS: [(&str, f64); 15] = [
    ("one", 1.0),
    ("two", 2.0),
    ("three", 3.0),
    ("four", 4.0),
    ("five", 5.0),
    ("six", 6.0),
    ("seven", 7.0),
    ("eight", 8.0),
    ("nine", 9.0),
    ("ten", 10.0),
    ("twelve", 12.0),
    ("fifteen", 15.0),
    ("twenty", 20.0),
    ("thirty", 30.0),
    ("fifty", 50.0),
];

/// Series codes whose number is a maturity: the letters before and after it, and how many make
/// a year.
const CODES: [(&str, &str, f64); 8] = [
    ("dgs|gs|wgs|dfii|fii|sveny|svenpy|svenf|threefy|tipsy|riflgfcy", "", 1.0),
    ("dgs|gs|wgs", "mo|m", 12.0),
    ("riflgfcm|dtb|riflgfsm", "", 12.0),
    ("tb|wtb", "ms", 12.0),
    ("dtb|tb|wtb", "wk", 52.0),
    ("zc", "yr", 100.0),
    ("r", "xx", 1.0),
    ("r", "x", 10.0),
];

/// How many of a unit make a year.
fn per_year(word: &str) -> Option<f64> {
    let japanese = [
        ("年", 1.0),
        ("ヶ月", 12.0),
        ("か月", 12.0),
        ("カ月", 12.0),
        ("ヵ月", 12.0),
        ("ケ月", 12.0),
        ("箇月", 12.0),
        ("月", 12.0),
        ("週", 52.0),
        ("日", 365.0),
    ];
    let listed = UNITS
        .iter()
        .find(|(_, words)| words.split('|').any(|known| known == word))
        .map(|unit| unit.0);
    listed.or_else(|| japanese.iter().find(|(stem, _)| word.starts_with(stem)).map(|unit| unit.1))
}

pub(crate) fn is_unit(word: &str) -> bool {
    per_year(&word.to_lowercase()).is_some()
}

/// The unit that a label such as "Maturity (months)" gives to bare numbers.
pub(crate) fn unit_named_in(label: &str) -> Option<f64> {
    let label = label.to_lowercase();
    let spelt_out = |token: &Token| {
        token.text.len() > 2
            && !["mon", "let", "lat", "tag", "day", "jour", "日付", "年月日", "年月"]
                .contains(&token.text)
    };
    tokens(&label, false).filter(spelt_out).find_map(|token| per_year(token.text))
}

fn amount(token: &Token) -> Option<f64> {
    let spelt = || NUMBER_WORDS.iter().find(|(word, _)| *word == token.text).map(|word| word.1);
    if token.is_number { token.text.replace(',', ".").parse().ok() } else { spelt() }
}

/// A maturity that a header names.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Named {
    pub(crate) years: f64,
    /// False if it was picked out of an unknown code, and may be chance.
    pub(crate) plain: bool,
}

/// The one maturity that a header, a description or a series code names.
pub(crate) fn named_in(text: &str) -> Option<Named> {
    if text.len() > 2000 {
        return None;
    }
    let lower = text.to_lowercase();
    let tokens: Vec<Token> = tokens(&lower, true).collect();
    let mut found: Vec<Named> = Vec::new();
    let mut index = 0;
    while index < tokens.len() {
        let (before, after) = (index.checked_sub(1).map(|i| tokens[i]), tokens.get(index + 1));
        let prefix = before.filter(|_| tokens[index].glued).map_or("", |token| token.text);
        let suffix = after.filter(|token| token.glued).map_or("", |token| token.text);
        let listed = |word: &str, list: &str| list.split('|').any(|known| known == word);
        let code = CODES
            .iter()
            .find(|(prefixes, suffixes, _)| listed(prefix, prefixes) && listed(suffix, suffixes));
        let unit_after = after
            .and_then(|token| per_year(token.text).filter(|_| token.glued || token.text != "a"));
        let unit_before =
            before.and_then(|token| per_year(token.text)).filter(|_| tokens.len() == 2);
        if let Some(count) =
            amount(&tokens[index]).filter(|&count| count < 1900.0 || code.is_some())
        {
            if let Some(code) = code {
                found.push(Named { years: count / code.2, plain: true });
            } else if let Some(unit) = unit_after.or(unit_before) {
                let mut years = count / unit;
                // As in "10-year 6-month" and "10Y6M".
                if let [_, _, months, word, ..] = tokens[index..]
                    && let (1.0, Some(months @ ..12.0), Some(12.0)) =
                        (unit, amount(&months), per_year(word.text))
                {
                    years += months / 12.0;
                    index += 2;
                }
                let plain = prefix.len() <= 2 || !prefix.is_ascii();
                if plain || unit != 365.0 {
                    found.push(Named { years, plain });
                }
            }
        }
        index += 1;
    }
    let overnight = || {
        let named = mentions(&words(text), "overnight|fedfunds|dff|effr|federal funds|翌日物")
            || ["on", "o/n"].contains(&lower.as_str());
        named.then_some(Named { years: 1.0 / 365.0, plain: true })
    };
    if found.iter().any(|named| named.plain) {
        found.retain(|named| named.plain);
    }
    let first = found.first().copied().or_else(overnight)?;
    found.iter().all(|named| (named.years - first.years).abs() < 1e-9).then_some(first)
}

/// A maturity in years from a short label such as `90d`, `2w`, `3 Mo`, `1y6m`, `10 Jahre`, or a
/// bare number of years. A year has 12 months, 52 weeks or 365 days.
///
/// # Errors
/// If the text is no maturity, or a negative one.
pub fn parse_maturity(text: &str) -> Result<f64> {
    let text = text.trim();
    let labelled = || {
        let count =
            |numbers: bool| tokens(text, true).filter(|token| token.is_number == numbers).count();
        (count(true) <= count(false) && count(true) + count(false) <= 4).then_some(())?;
        let years = named_in(text).filter(|named| named.plain)?.years;
        let fraction = text.strip_prefix(['.', ',']).map(|rest| named_in(&format!("0.{rest}")));
        let years = fraction.map_or(Some(years), |named| named.map(|named| named.years))?;
        (!text.contains([';', '\t', '|', '/']) || text.eq_ignore_ascii_case("o/n"))
            .then_some(if text.starts_with('-') { -years } else { years })
    };
    let years = super::number::parse(text, None).filter(|_| !text.contains('%')).or_else(labelled);
    let years = years.ok_or_else(|| {
        Error::invalid_input(format!("{text:?} is not a maturity, such as 3m or 10y"))
    })?;
    check::years("a maturity", years)?;
    Ok(years)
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
        {
            assert_eq!(named_in(text), None, "{text}");
        }
    }
}
