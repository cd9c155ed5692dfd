use std::fmt;

use super::{ExpPoly, Term};

/// Prints a formula such as `2·τ·e^(−0.5τ) − τ^2`, to six significant digits.
impl fmt::Display for ExpPoly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        for term in &self.terms {
            text += match (text.is_empty(), term.coefficient < 0.0) {
                (true, false) => "",
                (true, true) => "−",
                (false, false) => " + ",
                (false, true) => " − ",
            };
            text += &unsigned(term);
        }
        f.pad(if text.is_empty() { "0" } else { &text })
    }
}

fn unsigned(term: &Term) -> String {
    let mut factors: Vec<String> = multiplier(term.coefficient).into_iter().collect();
    match term.power {
        0 => {}
        1 => factors.push("τ".into()),
        power => factors.push(format!("τ^{power}")),
    }
    if term.decay != 0.0 {
        let sign = if term.decay > 0.0 { "−" } else { "" };
        factors.push(format!("e^({sign}{}τ)", multiplier(term.decay).unwrap_or_default()));
    }
    if factors.is_empty() { "1".into() } else { factors.join("·") }
}

/// The magnitude of a number, unless it is one.
fn multiplier(number: f64) -> Option<String> {
    let rounded: f64 = format!("{:.5e}", number.abs()).parse().unwrap_or(number);
    (rounded != 1.0).then(|| rounded.to_string())
}
