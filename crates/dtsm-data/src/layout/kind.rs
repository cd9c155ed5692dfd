//! What kind of rate a text describes.

use crate::QuoteKind;
use crate::cell::{mentions, words};

/// What a column or a sheet holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Yields(QuoteKind),
    /// Forward rates, real yields, spreads and the like.
    Other,
}

const ZERO: &str = "zero|spot|sveny|zc|zéro|nullkupon*|zerobond*|cupón cero";
const PAR: &str = "par yield*|par rate*|par curve*|par coupon|par bond*|svenpy|constant maturit*|h 15|cmt|dgs|gs|wgs|riflgfcy|riflgfcm";
const DISCOUNT: &str = "discount basis|bank discount|tb|dtb|wtb|riflgfsm";
const MONEY_MARKET: &str = "fedfunds|dff|effr|federal funds";
const OTHER: &str =
    "forward*|fwd*|svenf|inflation|breakeven|dfii|fii|tipsy|spread*|change|chg|volume|flag*";

/// What a column's own headers, or a sheet's name and title, say that it holds.
pub(crate) fn stated(text: &str) -> Option<Content> {
    let words = words(text);
    // Alone, "par" is a kind of yield; in a sentence it may be French.
    let par_alone = words.contains(" par ")
        && words.split_whitespace().count() <= 4
        && !words.contains(" taux ");
    let kinds = [
        (ZERO, QuoteKind::Zero),
        (DISCOUNT, QuoteKind::Discount),
        (MONEY_MARKET, QuoteKind::MoneyMarket),
        (PAR, QuoteKind::Par),
    ];
    if mentions(&words, OTHER) {
        return Some(Content::Other);
    }
    let kind =
        kinds.into_iter().find(|(phrases, _)| mentions(&words, phrases)).map(|(_, kind)| kind);
    kind.or(par_alone.then_some(QuoteKind::Par)).map(Content::Yields)
}

/// The kind of the columns that do not state their own, from the text around them.
pub(crate) fn implied<'a>(
    context: &str,
    mut labels: impl ExactSizeIterator<Item = &'a str>,
) -> QuoteKind {
    let words = words(context);
    // The US Treasury's downloads have no title, but nobody else spells their headers so.
    let is_treasury = |label: &str| {
        label.split_once(' ').is_some_and(|(_, unit)| ["Mo", "Month", "Yr"].contains(&unit))
    };
    let par = mentions(&words, PAR)
        || context.to_lowercase().contains("(par)")
        || labels.len() > 1 && labels.all(is_treasury);
    if par && !mentions(&words, ZERO) { QuoteKind::Par } else { QuoteKind::Zero }
}

/// Which columns to read, where a table holds several kinds: zero yields before par yields,
/// unless par yields are `wanted`, and anything else only if it is all there is.
pub(crate) fn choose(contents: &[Option<Content>], wanted: Option<QuoteKind>) -> Vec<bool> {
    let has = |kind| contents.contains(&Some(Content::Yields(kind)));
    let loser = if wanted == Some(QuoteKind::Par) { QuoteKind::Zero } else { QuoteKind::Par };
    let any_yields = contents.iter().any(|&content| content != Some(Content::Other));
    let keep = |content: &Option<Content>| match content {
        Some(Content::Other) => !any_yields,
        Some(Content::Yields(kind)) => {
            !(*kind == loser && has(QuoteKind::Zero) && has(QuoteKind::Par))
        }
        None => true,
    };
    contents.iter().map(keep).collect()
}
