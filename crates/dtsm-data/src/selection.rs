//! The choice among several curves, prices or columns of amounts.

use dtsm_core::{Error, ErrorKind, Result, Setting};

use crate::cell::words;

/// A list of choices names this many, and counts the rest.
const MOST_LISTED: usize = 12;

/// Which labels contain the wanted text, in any case. The closest kind of match wins: the whole
/// label, then whole words, then any part. So `US` does not also take `Australia`.
pub(crate) fn matching(labels: &[impl AsRef<str>], wanted: &str) -> Vec<bool> {
    let (text, own_words) = (wanted.trim().to_lowercase(), words(wanted));
    let closeness = |label: &str| {
        let lower = label.trim().to_lowercase();
        let has_words = !own_words.trim().is_empty() && words(label).contains(&own_words);
        u8::from(lower.contains(&text)) * (1 + u8::from(has_words) + u8::from(lower == text))
    };
    let scores: Vec<u8> = labels.iter().map(|label| closeness(label.as_ref())).collect();
    let best = scores.iter().copied().max().unwrap_or(0);
    scores.iter().map(|&score| score > 0 && score == best).collect()
}

/// The one label that is meant: the only one, or the only one that has the wanted text.
pub(crate) fn only(what: &str, labels: &[impl AsRef<str>], wanted: Option<&str>) -> Result<usize> {
    let chosen = wanted.map_or(vec![true; labels.len()], |wanted| matching(labels, wanted));
    match (0..labels.len()).filter(|&index| chosen[index]).collect::<Vec<_>>()[..] {
        [index] => Ok(index),
        [] => Err(none_has(what, labels, wanted.unwrap_or_default())),
        ref open => {
            Err(several(what, &open.iter().map(|&index| &labels[index]).collect::<Vec<_>>()))
        }
    }
}

/// The error that lists the choices. `what` is a plural.
pub(crate) fn several(what: &str, labels: &[impl AsRef<str>]) -> Error {
    let message = format!("there are several {what}: {}", listed(labels));
    Error::new(ErrorKind::Ambiguous, message).settled_by(Setting::Selection)
}

pub(crate) fn none_has(what: &str, labels: &[impl AsRef<str>], wanted: &str) -> Error {
    let message = format!("none of the {what} has {wanted:?} in its label: {}", listed(labels));
    Error::invalid_input(message).settled_by(Setting::Selection)
}

fn listed(labels: &[impl AsRef<str>]) -> String {
    let quoted =
        labels.iter().take(MOST_LISTED).map(|label| format!("{:?}", label.as_ref().trim()));
    let more =
        (labels.len() > MOST_LISTED).then(|| format!("and {} more", labels.len() - MOST_LISTED));
    quoted.chain(more).collect::<Vec<_>>().join(", ")
}
