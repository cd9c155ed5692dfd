/// The character that separates a number's whole part from its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

/// Whether a cell is one of the usual ways to say that there is no value.
pub(crate) fn is_missing(text: &str) -> bool {
    #[rustfmt::skip]
    const WORDS: [&str; 25] = [
        "na", "n/a", "#n/a", "#n/a n/a", "#na", "n.a.", "n.a", "n. a.", "nan", "nd", "n/d", "n.d.",
        "nc", "n/c", "null", "none", "nil", "missing", "x", "#nv", "k.a.", "s.o.", "<na>", "\\n", "no data",
    ];
    const SENTINELS: [&str; 7] =
        ["-999", "-9999", "-99999", "-999.99", "-999.9", "-999.0", "-99.99"];
    match text.as_bytes() {
        [b'0'..=b'9', ..] => false,
        bytes if bytes.iter().all(|byte| b".-:*/_?".contains(byte)) => true,
        _ => {
            text == "…"
                || SENTINELS.contains(&text)
                || WORDS.iter().any(|word| word.eq_ignore_ascii_case(text))
        }
    }
}

/// The number in a cell, less any currency, percent or basis-point sign. With no `mark`, one
/// point or comma is a decimal mark, as it is in any rate.
#[inline]
pub(crate) fn parse(text: &str, mark: Option<DecimalMark>) -> Option<f64> {
    let plain = (mark != Some(DecimalMark::Comma)).then(|| text.parse().ok()).flatten();
    plain.or_else(|| parse_dressed(text, mark)).filter(|number: &f64| number.is_finite())
}

/// The digits and marks of a number, and whether it is negative.
fn undress(text: &str) -> (&str, bool) {
    const SUFFIXES: [&str; 8] = ["bps", "bp", "USD", "EUR", "GBP", "JPY", "CHF", "円"];
    fn trim(text: &str) -> &str {
        let text = text.trim_matches([' ', '%', '$', '€', '£', '¥', '\'']);
        let stripped =
            SUFFIXES.iter().find_map(|unit| text.strip_suffix(unit).or(text.strip_prefix(unit)));
        stripped.unwrap_or(text).trim_matches([' ', '%', '$', '€', '£', '¥'])
    }
    let text = trim(text);
    let bracketed = text.strip_prefix('(').and_then(|text| text.strip_suffix(')'));
    match bracketed.or(text.strip_prefix(['-', '▲', '△'])).or(text.strip_suffix('-')) {
        Some(magnitude) => (trim(magnitude), true),
        None => (trim(text.strip_prefix('+').unwrap_or(text)), false),
    }
}

fn parse_dressed(text: &str, mark: Option<DecimalMark>) -> Option<f64> {
    if !text.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let (body, negative) = undress(text);
    let (body, exponent) = body.split_at(body.find(['e', 'E']).unwrap_or(body.len()));
    let point = match mark.or_else(|| evidence(text)) {
        Some(DecimalMark::Point) => body.find('.'),
        Some(DecimalMark::Comma) => body.find(','),
        None => body.find(['.', ',']),
    };
    let (whole, fraction) = point.map_or((body, ""), |at| (&body[..at], &body[at + 1..]));
    // Groups have three digits, or two in India, and the last always three.
    let groups: Vec<&str> = whole.split([',', '.', ' ', '\'']).collect();
    let grouped = match groups[..] {
        [first, ref middle @ .., last] => {
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && last.len() == 3
                && middle.iter().all(|group| (2..=3).contains(&group.len()))
        }
        _ => true,
    };
    let digits =
        groups.iter().chain([&fraction]).all(|part| part.bytes().all(|byte| byte.is_ascii_digit()));
    let sign = if negative { "-" } else { "" };
    (grouped && digits)
        .then(|| format!("{sign}{}.{fraction}{exponent}", groups.concat()).parse().ok())?
}

/// The decimal mark that a cell proves, if it does: `1,234` proves none.
pub(crate) fn evidence(text: &str) -> Option<DecimalMark> {
    let body = undress(text).0;
    let last = body.rfind(['.', ','])?;
    let (own, other) = match body.as_bytes()[last] {
        b'.' => (DecimalMark::Point, DecimalMark::Comma),
        _ => (DecimalMark::Comma, DecimalMark::Point),
    };
    let (before, after) = (&body[..last], &body[last + 1..]);
    if before.contains(&body[last..=last]) {
        return Some(other);
    }
    let could_group =
        after.len() == 3 && (1..=3).contains(&before.len()) && !before.starts_with('0');
    (!could_group).then_some(own)
}

/// `value` divided by a power of ten, rounded as if it had been written so: 4.07% is 0.0407.
pub(crate) fn shift(value: f64, divisor: f64) -> f64 {
    let whole = (value * 1e8).round();
    if whole / 1e8 == value && whole.abs() < 1e15 {
        whole / (1e8 * divisor)
    } else {
        value / divisor
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_in_any_dress() {
        let cases = [
            ("4,25", 4.25),
            ("4.25 %", 4.25),
            ("-,5", -0.5),
            ("1,5E-2", 0.015),
            ("1.234,5", 1234.5),
            ("1,234,567", 1_234_567.0),
            ("1 234,5", 1234.5),
            ("1'234.5", 1234.5),
            ("($1,234.50)", -1234.5),
            ("0.25-", -0.25),
            ("12 bp", 12.0),
        ];
        for (text, number) in cases {
            assert_eq!(parse(text, None), Some(number), "{text}");
        }
        assert_eq!(parse("1.234", Some(DecimalMark::Comma)), Some(1234.0));
    }

    #[test]
    fn other_text_is_not_a_number() {
        for text in [
            "",
            ".",
            "inf",
            "NaN",
            "4.2.1",
            "4..2",
            "1 2",
            "1e999",
            "4.5x",
            "--1",
            "1,2,3",
            "31.01.2024",
        ] {
            assert_eq!(parse(text, None), None, "{text}");
        }
    }
}
