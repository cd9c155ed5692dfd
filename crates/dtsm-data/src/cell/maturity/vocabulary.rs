//! The words and codes for lengths of time.

use crate::cell::{Token, mentions, tokens, words};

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
const CODES: [(&str, &str, f64); 12] = [
    // Swap rates, and generic government bonds, as terminals name them.
    (
        "eusa|eusw|eeswe|ussw|usswap|usosfr|usso|bpsw|bpsws|jysw|jyso|sfsw|adsw|cdsw|dswp|wswp|mswp",
        "",
        1.0,
    ),
    ("gdbr|gukg|gjgb|gfrn|gbtpgr|gacgb|gswiss", "", 1.0),
    ("dgs|gs|wgs|dfii|fii|sveny|svenpy|svenf|threefy|tipsy|riflgfcy", "", 1.0),
    ("dgs|gs|wgs", "mo|m", 12.0),
    ("riflgfcm|dtb|riflgfsm", "", 12.0),
    ("tb|wtb", "ms", 12.0),
    ("dtb|tb|wtb", "wk", 52.0),
    ("hqmcb|segvb", "yr|yrp|yc", 1.0),
    ("hqmcb|setb", "mt|mbench", 12.0),
    ("zc", "yr", 100.0),
    ("r", "xx", 1.0),
    ("r", "x", 10.0),
];

/// Names and codes that have a maturity but no number, with its years.
pub(super) const UNNUMBERED: [(&str, f64); 4] = [
    ("overnight|fedfunds|dff|effr|federal funds|翌日物|隔夜", 1.0 / 365.0),
    ("iudsnpy|iudsnzc", 5.0),
    ("iudmnpy|iudmnzc", 10.0),
    ("iudlnpy|iudlnzc", 20.0),
];

const BUSINESS_DAYS: &str = "business day*|working day*|trading day*|dias úteis|dias uteis|días hábiles|jours ouvrés|handelstage*";
/// As the markets that count in them have it.
pub(crate) const BUSINESS_DAYS_A_YEAR: f64 = 252.0;

/// How many of a unit make a year.
pub(super) fn per_year(word: &str) -> Option<f64> {
    let east_asian = [
        ("年", 1.0),
        ("ヶ月", 12.0),
        ("か月", 12.0),
        ("カ月", 12.0),
        ("ヵ月", 12.0),
        ("ケ月", 12.0),
        ("箇月", 12.0),
        ("个月", 12.0),
        ("個月", 12.0),
        ("月", 12.0),
        ("년", 1.0),
        ("개월", 12.0),
        ("周", 52.0),
        ("天", 365.0),
        ("週", 52.0),
        ("日", 365.0),
    ];
    let listed = UNITS
        .iter()
        .find(|(_, words)| words.split('|').any(|known| known == word))
        .map(|unit| unit.0);
    listed.or_else(|| east_asian.iter().find(|(stem, _)| word.starts_with(stem)).map(|unit| unit.1))
}

pub(crate) fn is_unit(word: &str) -> bool {
    per_year(&word.to_lowercase()).is_some()
}

/// The unit that a label such as "Maturity (months)" gives to bare numbers.
pub(crate) fn unit_named_in(label: &str) -> Option<f64> {
    if mentions(&words(label), BUSINESS_DAYS) {
        return Some(BUSINESS_DAYS_A_YEAR);
    }
    let label = label.to_lowercase();
    let spelt_out = |token: &Token| {
        token.text.len() > 2
            && !["mon", "let", "lat", "tag", "day", "jour", "日付", "日期", "年月日", "年月"]
                .contains(&token.text)
    };
    tokens(&label, false).filter(spelt_out).find_map(|token| per_year(token.text))
}

pub(super) fn amount(token: &Token) -> Option<f64> {
    let spelt = || NUMBER_WORDS.iter().find(|(word, _)| *word == token.text).map(|word| word.1);
    if token.is_number { token.text.replace(',', ".").parse().ok() } else { spelt() }
}

/// The years that a number means between the letters of a known series code.
pub(super) fn coded(prefix: &str, count: f64, suffix: &str) -> Option<f64> {
    let listed = |word: &str, list: &str| list.split('|').any(|known| known == word);
    let code = CODES.iter().find(|code| listed(prefix, code.0) && listed(suffix, code.1))?;
    Some(count / code.2)
}
