//! Which of a workbook's tables of rates is meant.

use dtsm_core::{Convention, Result};

use super::several_sheets;
use crate::layout::Table;
use crate::layout::curves::{self, Wanted};
use crate::layout::kind::Label;
use crate::layout::vocabulary::Content;
use crate::reading::Basis;
use crate::selection;

/// A table, with the name of its sheet.
pub(super) type Sheet = (Option<String>, Table);

/// The table that is selected and of the kind preferred. Of zero curves, the one that reaches
/// furthest.
pub(super) fn choose(mut sheets: Vec<Sheet>, wanted: Wanted) -> Result<Sheet> {
    if let Some(text) = wanted.selection {
        let names: Vec<&str> =
            sheets.iter().map(|sheet| sheet.0.as_deref().unwrap_or("")).collect();
        let named = selection::matching(&names, text);
        sheets.iter_mut().zip(named).for_each(|(sheet, named)| sheet.1.selected |= named);
        if sheets.iter().any(|sheet| sheet.1.selected) {
            sheets.retain(|sheet| sheet.1.selected);
        }
    }
    let contents: Vec<_> = sheets.iter().map(|sheet| (0.0, content(sheet))).collect();
    let mut preferred = curves::prefer(&contents, wanted.kind).into_iter();
    sheets.retain(|_| preferred.next().unwrap_or(true));
    if sheets.iter().any(|sheet| content(sheet) != Some(Content::Factor)) {
        sheets.retain(|sheet| content(sheet) != Some(Content::Factor));
    }
    if sheets.iter().all(|sheet| content(sheet) == Some(Content::Zero)) {
        let reach =
            |sheet: &Sheet| sheet.1.series.iter().map(|series| series.maturity).fold(0.0, f64::max);
        let furthest = sheets.iter().map(reach).fold(0.0, f64::max);
        // Sheets named for different things are different curves, however far they reach.
        let is_part = |sheet: &Sheet| {
            Label::new(&[sheet.0.as_deref().unwrap_or("")]).content == Some(Content::Zero)
        };
        sheets.retain(|sheet| reach(sheet) == furthest || !is_part(sheet));
    }
    match sheets.len() {
        1 => Ok(sheets.remove(0)),
        _ => Err(several_sheets(&sheets)),
    }
}

/// What a sheet's name says that it holds, or else its longest series.
fn content((name, table): &Sheet) -> Option<Content> {
    Label::new(&[name.as_deref()?]).content.or_else(|| {
        let longest = table.series.iter().max_by(|a, b| a.maturity.total_cmp(&b.maturity))?;
        match longest.reading.convention {
            _ if longest.reading.basis != Basis::Stated => None,
            Convention::Zero(_) => Some(Content::Zero),
            Convention::Par(_) => Some(Content::Par),
            Convention::DiscountFactor => Some(Content::Factor),
            _ => None,
        }
    })
}
