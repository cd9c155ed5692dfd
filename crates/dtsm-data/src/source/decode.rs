use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use dtsm_core::{Error, Result};
use encoding_rs::{Encoding, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The lines beyond ASCII from which a legacy encoding is told.
const SAMPLE_LINES: usize = 200;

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
    legacy(bytes).decode_without_bom_handling(bytes).0
}

/// The encoding of a text that is not Unicode. A table has few words, too few for statistics alone.
fn legacy(bytes: &[u8]) -> &'static Encoding {
    let lines = bytes.split_inclusive(|byte| b"\r\n".contains(byte));
    let sample: Vec<u8> =
        lines.filter(|line| !line.is_ascii()).take(SAMPLE_LINES).flatten().copied().collect();
    // Accented Latin letters stand alone, and the bytes of other scripts in runs.
    let runs = || sample.split(u8::is_ascii).map(<[u8]>::len);
    let is_latin =
        runs().filter(|&run| run > 1).sum::<usize>() <= runs().filter(|&run| run == 1).count();
    // Other encodings also decode as Shift-JIS, but to rare kanji and half-width kana.
    let is_japanese = |text: Cow<str>| {
        text.contains(|c| matches!(c, 'ぁ'..='ヶ' | '！'..='～' | '年' | '月' | '日' | '−'))
            || !is_latin
                && !text.contains(|c| matches!(c, '｡'..='ﾟ'))
                && sample.iter().any(|lead| (0x88..=0x98).contains(lead))
    };
    if SHIFT_JIS
        .decode_without_bom_handling_and_without_replacement(&sample)
        .is_some_and(is_japanese)
    {
        return SHIFT_JIS;
    }
    if is_latin {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    detector.guess(None, Utf8Detection::Deny)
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
