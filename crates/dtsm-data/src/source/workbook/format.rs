//! What a cell's format adds to the meaning of its number.

use crate::cell::maturity;

/// The part of a number format that matters. Rounding, colours and currencies do not.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Format {
    #[default]
    Plain,
    /// 0.0425 shows as 4.25%.
    Percent,
    /// The number is followed by a unit of time or of rates.
    Unit(String),
}

impl Format {
    /// From a code such as `0.00%` or `0"M"`.
    pub(super) fn from_code(code: &str) -> Self {
        let (mut before, mut after, mut digits) = (String::new(), String::new(), false);
        let code = code.replace("General", "0");
        let mut rest = code.chars();
        while let Some(c) = rest.next() {
            let literal = if digits { &mut after } else { &mut before };
            match c {
                ';' => break,
                '%' => return Self::Percent,
                '"' => literal.extend(rest.by_ref().take_while(|&c| c != '"')),
                '\\' => literal.extend(rest.next()),
                '[' => literal.extend(rest.by_ref().take_while(|&c| c != ']').find(|_| false)),
                '_' | '*' => drop(rest.next()),
                // A comma after the digits shows thousands or millions, which is what "m" then is.
                ',' if !rest.as_str().starts_with(['0', '#', '?']) => return Self::Plain,
                '0' | '#' | '?' | '.' | ',' => digits = true,
                _ => literal.push(c),
            }
        }
        Self::from_literals(&before, &after)
    }

    /// From the text that a number was shown as.
    pub(super) fn from_shown(text: &str) -> Self {
        let is_digit = |c: char| c.is_ascii_digit();
        match (text.find(is_digit), text.rfind(is_digit)) {
            (Some(first), Some(last)) => {
                Self::from_literals(text[..first].trim_end_matches('-'), &text[last + 1..])
            }
            _ => Self::Plain,
        }
    }

    fn from_literals(before: &str, after: &str) -> Self {
        let unit = match (before.trim(), after.trim()) {
            (unit, "") | ("", unit) => unit.to_lowercase(),
            _ => return Self::Plain,
        };
        let is_unit = ["%", "bp", "bps"].contains(&&unit[..])
            || !unit.is_empty() && maturity::named_in(&format!("1{unit}")).is_some();
        if is_unit { Self::Unit(unit) } else { Self::Plain }
    }

    /// A number in this format, with all its digits.
    pub(super) fn show(&self, number: f64) -> String {
        match self {
            Self::Plain => number.to_string(),
            // Moving the point is exact, where multiplying would make 0.07 into 7.000000000000001.
            Self::Percent => {
                format!("{}%", format!("{number}e2").parse().unwrap_or(100.0 * number))
            }
            Self::Unit(unit) => format!("{number}{unit}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_unit_changes_what_a_number_shows() {
        for (code, number, shown) in [
            ("0.0%", 0.07, "7%"),
            ("[Blue]0.00%;[Red]-0.00%", -0.004251, "-0.4251%"),
            ("0.00\\%", 4.25, "4.25%"),
            ("0\"M\"", 3.0, "3m"),
            ("General\\ \"Years\"", 10.0, "10years"),
            ("0\" bp\"", 425.0, "425bp"),
            ("#,##0.0,,\"m\"", 3e6, "3000000"),
            ("\"£\"0.0\"m\"", 3.5, "3.5"),
            ("_(* #,##0.00_);_(* (#,##0.00)", 1234.5, "1234.5"),
            ("0.00E+00", 0.5, "0.5"),
        ] {
            assert_eq!(Format::from_code(code).show(number), shown, "{code}");
        }
    }
}
