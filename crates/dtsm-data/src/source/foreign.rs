//! Files that hold no table, called what they are.

use dtsm_core::{Error, Result};

/// What a file is, by its first bytes.
const SIGNATURES: [(&[u8], &str); 10] = [
    (b"\x1F\x8B", "a gzip archive; unpack it first"),
    (b"BZh91AY", "a bzip2 archive; unpack it first"),
    (b"\xFD7zXZ", "an xz archive; unpack it first"),
    (b"\x28\xB5\x2F\xFD", "a zstd archive; unpack it first"),
    (b"7z\xBC\xAF", "a 7z archive; unpack it first"),
    (b"Rar!\x1A", "a rar archive; unpack it first"),
    (b"PK\x05\x06", "an empty zip archive"),
    (b"%PDF-", "a PDF document; save its table as CSV"),
    (b"PAR1\x15", "a Parquet file; save its table as CSV"),
    (b"\x89PNG", "a picture"),
];

/// The bytes of markup in which its kind and title are sought.
const HEAD: usize = 1 << 14;

fn this_is(what: &str) -> Result<()> {
    Err(Error::invalid_input(format!("this is {what}")))
}

pub(super) fn check_bytes(content: &[u8]) -> Result<()> {
    let known = SIGNATURES.iter().find(|known| content.starts_with(known.0));
    known.map_or(Ok(()), |known| this_is(known.1))
}

/// Whether a text is XML. A header such as `<DATE>,<CLOSE>` is not.
pub(super) fn is_xml(text: &str) -> bool {
    let text = text.trim();
    text.starts_with("<?xml") || text.starts_with('<') && text.contains("</")
}

/// Whether a text is a workbook in Excel's XML of 2003.
pub(super) fn is_spreadsheet(text: &str) -> bool {
    text.trim_start().starts_with('<')
        && text.contains("Workbook")
        && text.contains("office:spreadsheet")
}

pub(super) fn check_text(text: &str) -> Result<()> {
    let head: String = text.trim_start().chars().take(HEAD).collect();
    let lower = head.to_ascii_lowercase();
    let is_markup = |tags: &[&str]| head.starts_with('<') && tags.iter().any(|t| lower.contains(t));
    if is_spreadsheet(text) {
        return this_is("a workbook, which needs the `workbooks` feature");
    }
    if is_markup(&["<!doctype html", "<html", "<body", "<table"]) {
        let title = lower.find("<title>").and_then(|at| head[at + 7..].split('<').next());
        let title = title.map_or(String::new(), |title| format!(" titled {:?}", title.trim()));
        return this_is(&format!(
            "an HTML page{title}, which a failed download leaves; if it shows a table, save that as CSV"
        ));
    }
    let mut marks = head.chars().filter(|c| !c.is_whitespace());
    match (marks.next(), marks.next()) {
        (Some('{'), Some('"')) | (Some('['), Some('{' | '[')) => this_is("JSON, not a table"),
        _ => Ok(()),
    }
}
