//! OpenDocument spreadsheets, read as a stream so that repeated empty cells cost nothing.

use dtsm_core::{Date, Error, Result};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::format::Format;
use super::sheet::{Position, Sheet, damaged};
use crate::grid::Grid;
use crate::source::markup::{attribute, push_text};

pub(super) fn sheets(xml: &str) -> Result<Vec<Grid>> {
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    let (mut grids, mut epoch_shift) = (Vec::<Grid>::new(), 0);
    loop {
        // The sheets share one stream, so nothing can be trusted after a break in it.
        let event = reader.read_event();
        match event.map_err(|error| {
            grids.last().and_then(|grid| grid.fault.clone()).unwrap_or_else(|| damaged(error))
        })? {
            Event::Start(tag) if tag.local_name().as_ref() == "null-date" => {
                if let Some(Ok(epoch)) =
                    attribute(&tag, "date-value").map(|day| day.parse::<Date>())
                {
                    epoch_shift = epoch.days_since(Date::new(1899, 12, 30)?) as i32;
                }
            }
            Event::Start(tag) if tag.local_name().as_ref() == "table" => {
                let name = attribute(&tag, "name").unwrap_or_default();
                let mut grid = Sheet::read(&name, |sheet| table(&mut reader, sheet));
                grid.epoch_shift = epoch_shift;
                grids.push(grid);
            }
            Event::Eof => return Ok(grids),
            _ => {}
        }
    }
}

fn cut_short() -> Error {
    damaged("it ends in the middle of a sheet")
}

fn count(tag: &BytesStart, name: &str) -> u32 {
    attribute(tag, name).and_then(|count| count.parse().ok()).unwrap_or(1).max(1)
}

fn table(reader: &mut Reader<&[u8]>, sheet: &mut Sheet) -> Result<()> {
    let (mut at, mut rows): (Position, u32) = ((0, 0), 0);
    loop {
        match reader.read_event().map_err(damaged)? {
            Event::Start(tag) => match tag.local_name().as_ref() {
                "table-row" => {
                    at = (at.0.saturating_add(rows), 0);
                    rows = count(&tag, "number-rows-repeated");
                }
                "table-cell" | "covered-table-cell" => {
                    let corner = |rows: u32, columns: u32| {
                        (at.0.saturating_add(rows.max(1) - 1), at.1.saturating_add(columns - 1))
                    };
                    let columns = count(&tag, "number-columns-repeated");
                    let (text, is_formula) = (cell(reader, &tag)?, attribute(&tag, "formula"));
                    if text.is_none() && is_formula.is_some() {
                        sheet.uncomputed.push(at);
                    }
                    sheet.fill(at, corner(rows, columns), &text.unwrap_or_default())?;
                    let spanned = ["rows", "columns"]
                        .map(|way| count(&tag, &format!("number-{way}-spanned")));
                    if spanned != [1, 1] {
                        sheet.merges.push((at, corner(spanned[0], spanned[1])));
                    }
                    // One short of the largest number, which leaves room to count past it.
                    at.1 = at.1.saturating_add(columns).min(u32::MAX - 1);
                }
                "shapes" => _ = reader.read_to_end(tag.name()).map_err(damaged)?,
                _ => {}
            },
            Event::End(tag) if tag.local_name().as_ref() == "table" => return Ok(()),
            Event::Eof => return Err(cut_short()),
            _ => {}
        }
    }
}

/// The text of the cell that `tag` opens, if it stores any.
fn cell(reader: &mut Reader<&[u8]>, tag: &BytesStart) -> Result<Option<String>> {
    let mut shown: Option<String> = None;
    loop {
        match reader.read_event().map_err(damaged)? {
            Event::Start(inner) => match inner.local_name().as_ref() {
                "p" | "s" | "tab" | "line-break" => shown.get_or_insert_default().push(' '),
                "span" | "a" => {}
                // Comments and drawings are no part of the value.
                _ => _ = reader.read_to_end(inner.name()).map_err(damaged)?,
            },
            Event::End(end) if end.name() == tag.name() => break,
            Event::Eof => return Err(cut_short()),
            event => shown.iter_mut().for_each(|shown| push_text(shown, &event)),
        }
    }
    let number = attribute(tag, "value").and_then(|value| value.parse().ok());
    Ok(match (attribute(tag, "value-type").as_deref(), number) {
        // A formula's error is stored as zero.
        _ if shown
            .as_ref()
            .is_some_and(|text| text.contains(['!', '/']) && text.starts_with(" #")) =>
        {
            shown
        }
        (Some("percentage"), Some(number)) => Some(Format::Percent.show(number)),
        (Some("float"), Some(number)) => {
            Some(format_of(number, &shown.unwrap_or_default()).show(number))
        }
        (Some("currency"), Some(number)) => Some(Format::Plain.show(number)),
        (Some("date"), _) => attribute(tag, "date-value").or(shown),
        _ => attribute(tag, "string-value").filter(|text| !text.is_empty()).or(shown),
    })
}

/// A unit counts only if it follows the number itself, and not its millions or hundredths.
fn format_of(number: f64, shown: &str) -> Format {
    let format = Format::from_shown(shown);
    let digits = shown.trim_matches(|c: char| !c.is_ascii_digit());
    let off = |scale: f64| {
        crate::cell::number::parse(digits, None).map(|shown| (shown - scale * number.abs()).abs())
    };
    match format {
        Format::Unit(unit) if unit == "%" && off(100.0) < off(1.0) => Format::Percent,
        Format::Unit(_) if off(1.0).is_some_and(|off| off <= 0.5) => format,
        _ => Format::Plain,
    }
}
