//! Which of a table's series make up the one curve that is meant.

use std::collections::{HashMap, HashSet};

use dtsm_core::Result;
use dtsm_numerics::sort;

use super::is_number;
use super::kind::{Label, content_of};
use super::vocabulary::Content;
use crate::cell::maturity;
use crate::reading::QuoteKind;
use crate::selection;

/// Of two quotes at one maturity, the earlier kind is read: it takes less converting, or is
/// published with more digits.
const PREFERENCE: [Content; 7] = [
    Content::Zero,
    Content::Par,
    Content::BankDiscount,
    Content::LooseDiscount,
    Content::Bill,
    Content::Deposit,
    Content::Factor,
];

/// A column of a wide table, or the rows of a long one that are labelled alike.
pub(crate) struct Candidate<'a> {
    pub(crate) maturity: f64,
    pub(crate) cells: Vec<&'a str>,
    pub(crate) label: Label,
    /// Whether a number among the cells names a curve. In a header it is a maturity or a scale.
    has_identifiers: bool,
}

impl<'a> Candidate<'a> {
    pub(crate) fn new(maturity: f64, cells: Vec<&'a str>) -> Self {
        Self { maturity, label: Label::new(&cells), cells, has_identifiers: false }
    }

    pub(crate) fn with_identifiers(self) -> Self {
        Self { has_identifiers: true, ..self }
    }
}

/// What the caller wants of a table.
#[derive(Clone, Copy)]
pub(crate) struct Wanted<'a> {
    pub(crate) selection: Option<&'a str>,
    pub(crate) kind: Option<QuoteKind>,
    /// Whether several values for one date and maturity have been provided for.
    pub(crate) duplicates: bool,
}

/// The candidates that are read.
pub(crate) struct Choice {
    pub(crate) kept: Vec<usize>,
    /// Whether some label has the text of the selection.
    pub(crate) selected: bool,
}

/// Chooses by the selection, then by the kind of quote. `conflict` says whether two candidates
/// have different values on some date.
pub(crate) fn choose(
    candidates: &[Candidate],
    wanted: Wanted,
    conflict: impl Fn(usize, usize) -> bool,
) -> Result<Choice> {
    let mut kept: Vec<usize> = (0..candidates.len()).collect();
    let matched = wanted.selection.map(|text| matching(candidates, text)).unwrap_or_default();
    let selected = !matched.is_empty();
    if selected {
        kept = matched;
    }
    let of = |index: usize| (candidates[index].maturity, candidates[index].label.content);
    let mut preferred =
        prefer(&kept.iter().map(|&index| of(index)).collect::<Vec<_>>(), wanted.kind).into_iter();
    kept.retain(|_| preferred.next().unwrap_or(true));

    let curve: Vec<&Candidate> = kept.iter().map(|&index| &candidates[index]).collect();
    let names = names(&curve);
    if wanted.duplicates || !overlap(&curve, &names, |a, b| conflict(kept[a], kept[b])) {
        return Ok(Choice { kept, selected });
    }
    let mut seen = HashSet::new();
    let shown = names.iter().zip(curve).filter(|(name, _)| seen.insert(name.to_lowercase()));
    let choices: Vec<&String> =
        shown.map(|(name, own)| if name.is_empty() { &own.label.shown } else { name }).collect();
    Err(match wanted.selection.filter(|_| !selected) {
        Some(text) => selection::none_has("curves", &choices, text),
        None => selection::several("curves", &choices),
    })
}

/// The candidates that have a text in a cell, or in the name by which an error lists them.
fn matching(candidates: &[Candidate], text: &str) -> Vec<usize> {
    let names = names(&candidates.iter().collect::<Vec<_>>());
    let labels =
        candidates.iter().zip(&names).enumerate().flat_map(|(index, (candidate, name))| {
            candidate.cells.iter().copied().chain([&name[..]]).map(move |cell| (index, cell))
        });
    let (owners, cells): (Vec<usize>, Vec<&str>) = labels.unzip();
    let found = owners.into_iter().zip(selection::matching(&cells, text));
    let mut found: Vec<usize> = found.filter_map(|(index, found)| found.then_some(index)).collect();
    found.dedup();
    found
}

/// Which series to keep for their kind, from the maturity and content of each.
pub(crate) fn prefer(series: &[(f64, Option<Content>)], wanted: Option<QuoteKind>) -> Vec<bool> {
    let wanted = wanted.map(content_of);
    let rank = |content: Option<Content>| {
        let listed = PREFERENCE.iter().position(|&known| Some(known) == content)?;
        Some(if content == wanted { 0 } else { 1 + listed })
    };
    // Bills and deposits fill in a curve. Each of these is a whole curve by itself.
    let is_whole =
        |content| matches!(content, Some(Content::Zero | Content::Par | Content::Factor));
    let is_other = |content| matches!(content, Some(Content::Other(_)));
    let best_whole =
        series.iter().filter(|own| is_whole(own.1)).filter_map(|own| rank(own.1)).min();
    let mut best_at = HashMap::new();
    for (maturity, rank) in series.iter().filter_map(|own| Some((own.0, rank(own.1)?))) {
        let best = best_at.entry(maturity.to_bits()).or_insert(rank);
        *best = rank.min(*best);
    }
    let any_yields = series.iter().any(|own| !is_other(own.1));
    let keep = |&(maturity, content): &(f64, Option<Content>)| {
        let best = best_at.get(&maturity.to_bits()).copied();
        match rank(content) {
            _ if is_other(content) => !any_yields,
            // A series that says nothing gives way only to one that is what the caller asked for.
            None => best != Some(0) || wanted == Some(Content::Zero),
            own => own == best && (!is_whole(content) || own == best_whole),
        }
    };
    series.iter().map(keep).collect()
}

/// The words that tell each candidate's curve from the others: its label, less its maturity, a
/// code of its own, and whatever all have.
fn names(candidates: &[&Candidate]) -> Vec<String> {
    let mut uses: HashMap<&str, usize> = HashMap::new();
    for &cell in candidates.iter().flat_map(|candidate| &candidate.cells) {
        *uses.entry(cell).or_default() += 1;
    }
    let one_maturity = candidates.windows(2).all(|pair| pair[0].maturity == pair[1].maturity);
    let words: Vec<Vec<&str>> = (candidates.iter())
        .map(|candidate| {
            let mut words = Vec::new();
            for &cell in &candidate.cells {
                let parts =
                    |is_gap: fn(char) -> bool| cell.split(is_gap).filter(|part| !part.is_empty());
                if maturity::named_in(cell).is_some() {
                    // A unit is the word after a number: elsewhere "A" is a rating.
                    let is_unit = |part: &str| {
                        let before = &cell[..part.as_ptr().addr() - cell.as_ptr().addr()];
                        let counted = before
                            .trim_end_matches([' ', '-', '_'])
                            .ends_with(|c: char| c.is_ascii_digit());
                        (counted || !part.eq_ignore_ascii_case("a")) && maturity::is_unit(part)
                    };
                    words.extend(parts(|c| !c.is_alphabetic()).filter(|part| !is_unit(part)));
                } else if (one_maturity || uses[cell] > 1)
                    && (candidate.has_identifiers || !is_number(cell))
                {
                    words.extend(parts(char::is_whitespace));
                }
            }
            let mut seen = HashSet::new();
            words.retain(|&word| seen.insert(word));
            words
        })
        .collect();
    let mut holders: HashMap<&str, usize> = HashMap::new();
    words.iter().flatten().for_each(|&word| *holders.entry(word).or_default() += 1);
    let name = |own: &Vec<&str>| {
        own.iter()
            .copied()
            .filter(|word| holders[word] < candidates.len())
            .collect::<Vec<_>>()
            .join(" ")
    };
    words.iter().map(name).collect()
}

/// Whether candidates of different names share a maturity, or interleave as two curves would.
fn overlap(
    curve: &[&Candidate],
    names: &[String],
    conflict: impl Fn(usize, usize) -> bool,
) -> bool {
    let mut order: Vec<usize> = (0..curve.len()).collect();
    sort::ascending(&mut order, |&own| curve[own].maturity);
    let mut spans: HashMap<&str, (f64, f64)> = HashMap::new();
    for &index in &order {
        let maturity = curve[index].maturity;
        spans.entry(&names[index]).or_insert((maturity, maturity)).1 = maturity;
    }
    order.windows(2).any(|pair| {
        let (a, b) = (pair[0], pair[1]);
        let (first, second) = (spans[&names[a][..]], spans[&names[b][..]]);
        let interleave = first.0 < first.1 && second.0 < second.1 && first.1 > curve[b].maturity;
        !names[a].eq_ignore_ascii_case(&names[b])
            && (curve[a].maturity == curve[b].maturity || interleave)
            && conflict(a, b)
    })
}
