//! The parameter that a label names.

use std::fmt;

use crate::cell::words;

/// What a parameter does in the curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Coefficient,
    /// The years over which a term dies away.
    Time,
    /// Their reciprocal.
    Decay,
    /// Authors use the letter for either, and in months as well as years.
    Lambda,
}

const ROLES: [(Role, &str); 4] = [
    (Role::Coefficient, "beta|β|b"),
    (Role::Time, "tau|τ|t"),
    (Role::Decay, "decay"),
    (Role::Lambda, "lambda|λ"),
];

/// A parameter, with the number that its file gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Name {
    pub(super) role: Role,
    pub(super) number: u8,
}

impl Name {
    /// The parameter in `BETA0`, `Parameter Tau 1` or a series code such as `D.ZST.B2.EUR`.
    pub(super) fn within(label: &str) -> Option<Self> {
        let words = words(label);
        let words: Vec<&str> = words.split_whitespace().collect();
        let role = |word: &str| {
            ROLES
                .iter()
                .find(|role| role.1.split('|').any(|known| known == word))
                .map(|role| role.0)
        };
        let numbered = words.windows(2).find_map(|pair| {
            let number =
                pair[1].parse().ok().filter(|&number| number <= 4 && pair[1].len() == 1)?;
            Some(Self { role: role(pair[0])?, number })
        });
        // With one time constant, it needs no number.
        numbered.or_else(|| match words[..] {
            [word] if !["b", "t"].contains(&word) => role(word)
                .filter(|&role| role != Role::Coefficient)
                .map(|role| Self { role, number: 1 }),
            _ => None,
        })
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spellings = ROLES.iter().find(|role| role.0 == self.role).map_or("", |role| role.1);
        write!(f, "{}{}", spellings.split('|').next().unwrap_or_default(), self.number)
    }
}
