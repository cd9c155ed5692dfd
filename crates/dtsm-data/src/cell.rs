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
