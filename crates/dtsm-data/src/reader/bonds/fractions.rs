//! Coupons and prices as bond markets write them.

use crate::cell::number;

const GLYPHS: [(char, &str); 7] = [
    ('⅛', " 1/8"),
    ('¼', " 1/4"),
    ('⅜', " 3/8"),
    ('½', " 1/2"),
    ('⅝', " 5/8"),
    ('¾', " 3/4"),
    ('⅞', " 7/8"),
];

fn digits(text: &str) -> Option<u32> {
    text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok())?
}

/// `4 1/2`, `4-1/2`, `4½` or `1/8`. Only halving makes a fraction, so that `5/15` is none.
fn mixed(text: &str) -> Option<f64> {
    let text = GLYPHS
        .iter()
        .fold(text.replace('⁄', "/"), |text, &(glyph, spelled)| text.replace(glyph, spelled));
    let (rest, below) = text.trim_matches([' ', '%']).split_once('/')?;
    let (whole, above) = rest.rsplit_once([' ', '-']).unwrap_or(("0", rest));
    let (whole, above, below) = (digits(whole.trim())?, digits(above)?, digits(below)?);
    (below.is_power_of_two() && above < below)
        .then(|| f64::from(whole) + f64::from(above) / f64::from(below))
}

/// A number, perhaps with a fraction.
pub(super) fn coupon(text: &str) -> Option<f64> {
    number::parse(text, None).or_else(|| mixed(text))
}

/// The coupon in a name such as `4¼% Treasury Gilt 2032`, `T 4 1/2 05/15/38` or `2,500 Bund 14`.
pub(super) fn coupon_in_name(name: &str) -> Option<f64> {
    let (before, is_marked) = name.split_once('%').map_or((name, false), |parts| (parts.0, true));
    let parts: Vec<&str> = before.split_whitespace().take(12).collect();
    // In a name, 06/32 is a month.
    let is_month = |part: &str| part.split_once('/').is_some_and(|(_, below)| below.len() > 1);
    let pair = |at: usize| {
        parts.get(at..at + 2).filter(|two| !is_month(two[1])).and_then(|two| mixed(&two.join(" ")))
    };
    if is_marked || parts.len() == 1 && digits(parts[0]).is_none_or(|whole| whole < 20) {
        let last = parts.len().checked_sub(1)?;
        return last.checked_sub(1).and_then(pair).or_else(|| coupon(parts[last]));
    }
    // A whole number may be a year or a series, unless the maturity follows it.
    let single = |at: usize| {
        let is_before_month = parts.get(at + 1).is_some_and(|next| is_month(next));
        coupon(parts[at])
            .filter(|_| !is_month(parts[at]) && (digits(parts[at]).is_none() || is_before_month))
    };
    (0..parts.len()).find_map(|at| pair(at).or_else(|| single(at)))
}

/// `100-29`, `100:29`, `100'29`, and finer as `100-13+`, `100-132` (eighths) or `100-13 1/4`.
fn thirty_seconds(text: &str) -> Option<f64> {
    let (whole, rest) = text.split_once(['-', ':', '\''])?;
    let (whole, count) = (digits(whole)?, digits(rest.get(..2)?)?);
    let finer = match rest[2..].trim() {
        "" => 0.0,
        "+" => 0.5,
        eighths if eighths.len() == 1 => f64::from(digits(eighths).filter(|&n| n < 8)?) / 8.0,
        fraction => mixed(fraction)?,
    };
    // In 1'020 the mark groups thousands.
    let is_grouped = whole < 20 && text.contains('\'');
    (count < 32 && !is_grouped).then(|| f64::from(whole) + (f64::from(count) + finer) / 32.0)
}

/// A price in decimals, in 32nds or with a fraction.
pub(super) fn price(text: &str) -> Option<f64> {
    thirty_seconds(text).or_else(|| coupon(text))
}

/// The price that 100.284 is if it means 100 and 28 4/8 32nds, unless it cannot mean that.
pub(super) fn after_the_point(written: f64) -> Option<f64> {
    let thousandths = written.fract() * 1e3;
    let code = thousandths.round() as u32;
    let (count, eighths) = (code / 10, code % 10);
    ((thousandths - f64::from(code)).abs() < 1e-6 && count < 32 && eighths < 8)
        .then(|| written.trunc() + f64::from(8 * count + eighths) / 256.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fractions_are_read_in_every_form() {
        for text in ["100-13+", "100:134", "100'13+", "100-13 1/2", "100-13½", "100 27/64"] {
            assert_eq!(price(text), Some(100.0 + 13.5 / 32.0), "{text}");
        }
        for text in ["100-32", "100-138", "5/15", "100-1", "2024-01-31"] {
            assert_eq!(price(text), None, "{text}");
        }
        assert_eq!(coupon_in_name("UKT 4 01/32"), Some(4.0));
        for name in ["4¼% Gilt 2032", "Gilt 4 1/4 % 2032", "T 4 1/4 05/15/38", "4,250 Bund 14"] {
            assert_eq!(coupon_in_name(name), Some(4.25), "{name}");
        }
    }
}
