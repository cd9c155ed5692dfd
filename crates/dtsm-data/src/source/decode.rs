use std::borrow::Cow;

use dtsm_core::{Error, Result};
use encoding_rs::{Encoding, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a file, in whichever encoding it has, with look-alike characters made plain.
pub(super) fn text(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let text = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) => encoding.decode_without_bom_handling(&bytes[mark..]).0,
        None => unmarked(bytes),
    };
    if text.contains('\0') {
        return Err(Error::invalid_input("this is neither a text file nor a workbook"));
    }
    Ok(if text.is_ascii() { text } else { Cow::Owned(plain(&text)) })
}

fn unmarked(bytes: &[u8]) -> Cow<'_, str> {
    // Most of a table is ASCII, so in UTF-16 every other byte is zero.
    let head = &bytes[..bytes.len().min(4096)];
    let zeros = |first| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    if 4 * zeros(0).max(zeros(1)) > head.len() {
        let encoding = if zeros(1) > zeros(0) { UTF_16LE } else { UTF_16BE };
        return encoding.decode_without_bom_handling(bytes).0;
    }
    if let Ok(text) = std::str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    // Accented Latin letters also decode as Shift-JIS, but not to the characters of a table.
    let japanese = |c: char| matches!(c, 'ぁ'..='ヶ' | '！'..='～' | '年' | '月' | '日' | '−');
    let shift_jis = SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes);
    shift_jis
        .filter(|text| text.contains(japanese))
        .unwrap_or_else(|| WINDOWS_1252.decode_without_bom_handling(bytes).0)
}

/// Maps full-width forms, dashes and unusual spaces to ASCII, and drops invisible marks.
pub(super) fn plain(text: &str) -> String {
    let plain = |c: char| match c {
        '！'..='～' => char::from_u32(c as u32 - 0xFEE0),
        '−' | '‐'..='―' => Some('-'),
        '\u{a0}' | '\u{2007}'..='\u{200a}' | '\u{202f}' | '\u{3000}' => Some(' '),
        '\u{85}' | '\u{2028}' => Some('\n'),
        '’' => Some('\''),
        '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' => None,
        _ => Some(c),
    };
    text.chars().filter_map(plain).collect()
}
