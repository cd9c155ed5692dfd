use std::fmt;

use super::algebra::{ExpPoly, Term};

impl ExpPoly {
    /// The formula, with each decay that is a small sum of the named ones written by their
    /// names: `τ·e^(−2aτ)`.
    pub fn formula(&self, decays: &[(&str, f64)]) -> String {
        let mut text = String::new();
        for term in &self.terms {
            text += match (text.is_empty(), term.coefficient < 0.0) {
                (true, false) => "",
                (true, true) => "−",
                (false, false) => " + ",
                (false, true) => " − ",
            };
            text += &unsigned(term, decays);
        }
        if text.is_empty() { "0".into() } else { text }
    }
}

/// Prints a formula such as `2·τ·e^(−0.5τ) − τ^2`, to six significant digits.
impl fmt::Display for ExpPoly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.formula(&[]))
    }
}

fn unsigned(term: &Term, decays: &[(&str, f64)]) -> String {
    let mut factors: Vec<String> = multiplier(term.coefficient).into_iter().collect();
    match term.power {
        0 => {}
        1 => factors.push("τ".into()),
        power => factors.push(format!("τ^{power}")),
    }
    if term.decay != 0.0 {
        let sign = if term.decay > 0.0 { "−" } else { "" };
        let rate = named(term, decays).or_else(|| multiplier(term.decay)).unwrap_or_default();
        factors.push(format!("e^({sign}{rate}τ)"));
    }
    if factors.is_empty() { "1".into() } else { factors.join("·") }
}

/// A term's decay as one named decay, twice one, or the sum of two.
fn named(term: &Term, decays: &[(&str, f64)]) -> Option<String> {
    let is = |decay: f64| decay > 0.0 && term.same_decay(&Term { decay, ..*term });
    let single = decays.iter().find(|(_, decay)| is(*decay)).map(|(name, _)| (*name).to_owned());
    let mut pairs = decays
        .iter()
        .enumerate()
        .flat_map(|(index, first)| decays[index..].iter().map(move |second| (first, second)));
    single.or_else(|| {
        let ((first, _), (second, _)) = pairs.find(|(first, second)| is(first.1 + second.1))?;
        Some(if first == second { format!("2{first}") } else { format!("({first}+{second})") })
    })
}

/// The magnitude of a number, unless it is one.
fn multiplier(number: f64) -> Option<String> {
    let rounded: f64 = format!("{:.5e}", number.abs()).parse().unwrap_or(number);
    (rounded != 1.0).then(|| rounded.to_string())
}
