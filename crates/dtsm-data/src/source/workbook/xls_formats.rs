//! The number formats of an xls file, which the parser of its cells does not hand on.

use std::collections::HashMap;

use super::format::Format;
use super::sheet::Position;

// The kinds of record, as the [MS-XLS] specification numbers them.
const BEGIN: u16 = 0x0809;
const END: u16 = 0x000A;
const SHEET: u16 = 0x0085;
const FORMAT: u16 = 0x041E;
const STYLE: u16 = 0x00E0;
const NUMBERS: [u16; 3] = [0x0203, 0x027E, 0x0006];
const RUN_OF_NUMBERS: u16 = 0x00BD;
/// The version in which text became Unicode.
const EXCEL_97: u16 = 0x0600;
const BUILT_IN_PERCENT: [u16; 2] = [9, 10];

fn word(data: &[u8], at: usize) -> u16 {
    data.get(at..at + 2).map_or(0, |bytes| u16::from_le_bytes([bytes[0], bytes[1]]))
}

/// The kind and data of each record, to the end of the part that `stream` begins.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    let mut depth = 0_usize;
    std::iter::from_fn(move || {
        let kind = word(stream, 0);
        let (data, rest) = stream.get(4..)?.split_at_checked(word(stream, 2).into())?;
        stream = rest;
        depth = (depth + usize::from(kind == BEGIN)).saturating_sub(usize::from(kind == END));
        (depth > 0).then_some((kind, data))
    })
}

fn code(data: &[u8], version: u16) -> String {
    let from = |start: usize| data.get(start..).unwrap_or_default();
    let narrow = |bytes: &[u8]| bytes.iter().copied().map(char::from).collect();
    match data.get(4) {
        _ if version < EXCEL_97 => narrow(from(3)),
        Some(flags) if flags & 1 == 1 => encoding_rs::UTF_16LE.decode(from(5)).0.into_owned(),
        _ => narrow(from(5)),
    }
}

/// For each sheet in order, the cells whose format is not plain.
pub(super) fn by_sheet(stream: &[u8]) -> Vec<HashMap<Position, Format>> {
    let mut formats: HashMap<_, _> = BUILT_IN_PERCENT.map(|id| (id, Format::Percent)).into();
    let (mut version, mut styles, mut starts) = (EXCEL_97, Vec::new(), Vec::new());
    for (kind, data) in records(stream) {
        match kind {
            BEGIN => version = word(data, 0),
            FORMAT => drop(formats.insert(word(data, 0), Format::from_code(&code(data, version)))),
            STYLE => styles.push(word(data, 2)),
            SHEET => starts.push(usize::from(word(data, 0)) | usize::from(word(data, 2)) << 16),
            _ => {}
        }
    }
    formats.retain(|_, format| *format != Format::Plain);
    let sheet = |start: usize| {
        let mut cells = HashMap::new();
        for (kind, data) in records(stream.get(start..).unwrap_or_default()) {
            // After the row and the first column, each number of a run takes six bytes.
            let count = match kind {
                RUN_OF_NUMBERS => data.len().saturating_sub(6) / 6,
                _ => usize::from(NUMBERS.contains(&kind)),
            };
            for index in 0..count {
                let at = (word(data, 0).into(), u32::from(word(data, 2)) + index as u32);
                let id = styles.get(usize::from(word(data, 4 + 6 * index)));
                cells.extend(id.and_then(|id| formats.get(id)).map(|format| (at, format.clone())));
            }
        }
        cells
    };
    starts.into_iter().map(sheet).collect()
}
