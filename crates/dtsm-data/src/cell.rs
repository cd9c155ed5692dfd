//! What the text of one cell can mean.

pub(crate) mod date;
pub(crate) mod maturity;
pub(crate) mod number;

/// A run of digits, with any decimal part, or of letters.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Token<'a> {
    text: &'a str,
    is_number: bool,
    /// Whether nothing stands between it and the token before.
    glued: bool,
    /// What does stand there.
    gap: &'a str,
}

/// Splits text into numbers and words. With `decimals`, a point or comma between digits stays
/// inside a number.
fn tokens(text: &str, decimals: bool) -> impl Iterator<Item = Token<'_>> {
    let mut rest = text;
    std::iter::from_fn(move || {
        let start = rest.find(|c: char| c.is_ascii_digit() || c.is_alphabetic())?;
        let glued = start == 0 && rest.len() < text.len();
        let gap = &rest[..start];
        rest = &rest[start..];
        let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
        let length = match digits(rest) {
            0 => rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()),
            whole => match rest[whole..].strip_prefix(['.', ',']).map(digits) {
                Some(fraction @ 1..) if decimals => whole + 1 + fraction,
                _ => whole,
            },
        };
        let token = Token { text: &rest[..length], is_number: digits(rest) > 0, glued, gap };
        rest = &rest[length..];
        Some(token)
    })
}

/// The words of a text in lower case, with a space around each, so that a phrase is found by
/// `contains(" zero coupon ")`.
pub(crate) fn words(text: &str) -> String {
    tokens(&text.to_lowercase(), false)
        .fold(" ".to_owned(), |words, token| words + token.text + " ")
}

/// Whether [`words`] holds any of some phrases, separated by `|`. One that ends in `*` is a stem.
pub(crate) fn mentions(words: &str, phrases: &str) -> bool {
    phrases.split('|').any(|phrase| {
        let (stem, open) =
            phrase.strip_suffix('*').map_or((phrase, !phrase.is_ascii()), |stem| (stem, true));
        words.match_indices(stem).any(|(at, _)| {
            let starts = words[..at].ends_with(' ') || !stem.starts_with(|c: char| c.is_ascii());
            starts && (open || words[at + stem.len()..].starts_with(' '))
        })
    })
}

/// Whether a cell is a number, a date or a maturity.
pub(crate) fn is_value(text: &str) -> bool {
    number::parse(text, None).is_some()
        || date::parse(text).is_some()
        || maturity::parse_maturity(text).is_ok()
}

/// Whether a cell has swallowed several values with the separators between them. In a sentence,
/// such as "May 18, 2002, to May 9, 2006", a space follows each comma.
pub(crate) fn holds_a_row(text: &str, separators: &[char]) -> bool {
    let parts = || text.split(['\r', '\n']).flat_map(|line| line.split(separators));
    let is_prose = parts().any(|part| part.starts_with(' ') && part.split_whitespace().count() > 2);
    let values =
        parts().filter(|part| !(is_prose && part.starts_with(' ')) && is_value(part.trim()));
    text.contains(separators) && values.count() > 1
}

/// Whether a label is that of a total or an average.
pub(crate) fn is_summary(label: &str) -> bool {
    const SUMMARIES: &str = "total*|subtotal|sum|summe|gesamt*|average|avg|mean|mittel*|durchschnitt*|moyenne|media|min|minimum|max|maximum|合計|平均";
    mentions(&words(label), SUMMARIES)
}
