//! Excel's XML of 2003, which some publishers still serve under the name of an xls file.

use std::collections::HashMap;

use dtsm_core::Result;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::format::Format;
use super::sheet::{Sheet, damaged};
use crate::grid::Grid;
use crate::source::markup::{attribute, push_text};

pub(in crate::source) fn sheets(xml: &str) -> Result<Vec<Grid>> {
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    // Such files are often written from templates, with a bare ampersand in a name.
    reader.config_mut().allow_dangling_amp = true;
    let (mut grids, mut formats, mut style) = (Vec::new(), HashMap::new(), String::new());
    loop {
        match reader.read_event().map_err(damaged)? {
            Event::Start(tag) => match tag.local_name().as_ref() {
                "Style" => style = attribute(&tag, "ID").unwrap_or_default(),
                "NumberFormat" => {
                    let format = match attribute(&tag, "Format").unwrap_or_default().as_str() {
                        "Percent" => Format::Percent,
                        code => Format::from_code(code),
                    };
                    formats.insert(style.clone(), format);
                }
                "Worksheet" => {
                    let name = attribute(&tag, "Name").unwrap_or_default();
                    grids.push(Sheet::read(&name, |sheet| table(&mut reader, &formats, sheet)));
                }
                _ => {}
            },
            Event::Eof => return Ok(grids),
            _ => {}
        }
    }
}

fn number(tag: &BytesStart, name: &str) -> Option<u32> {
    // Far beyond any sheet, and small enough to add.
    attribute(tag, name)?.parse().ok().filter(|&number| number < 1 << 24)
}

fn table(
    reader: &mut Reader<&[u8]>,
    formats: &HashMap<String, Format>,
    sheet: &mut Sheet,
) -> Result<()> {
    // The row and the last column taken are counted from 1, as the file counts them.
    let (mut row, mut column, mut at) = (0_u32, 0_u32, (0, 0));
    let (mut text, mut format, mut is_number, mut is_uncomputed) =
        (String::new(), None, false, false);
    loop {
        match reader.read_event().map_err(damaged)? {
            Event::Start(tag) => match tag.local_name().as_ref() {
                "Row" => (row, column) = (number(&tag, "Index").unwrap_or(row + 1), 0),
                "Cell" => {
                    let first = number(&tag, "Index").unwrap_or(column.saturating_add(1));
                    let [down, across] =
                        ["MergeDown", "MergeAcross"].map(|way| number(&tag, way).unwrap_or(0));
                    (at, column) = (
                        (row.saturating_sub(1), first.saturating_sub(1)),
                        first.saturating_add(across),
                    );
                    if down + across > 0 {
                        sheet.merges.push((at, (at.0 + down, column.saturating_sub(1))));
                    }
                    format = attribute(&tag, "StyleID").and_then(|style| formats.get(&style));
                    is_uncomputed = attribute(&tag, "Formula").is_some();
                }
                "Data" => {
                    is_number = attribute(&tag, "Type").is_some_and(|kind| kind == "Number");
                    is_uncomputed = false;
                    text.clear();
                }
                "Comment" => _ = reader.read_to_end(tag.name()).map_err(damaged)?,
                _ => {}
            },
            Event::End(tag) => match (tag.local_name().as_ref(), format, text.trim().parse()) {
                ("Data", Some(format), Ok(value)) if is_number => {
                    sheet.set(at, &format.show(value))?
                }
                ("Data", ..) => sheet.set(at, &text)?,
                ("Cell", ..) if is_uncomputed => sheet.uncomputed.push(at),
                ("Worksheet", ..) => return Ok(()),
                _ => {}
            },
            Event::Eof => return Err(damaged("it ends in the middle of a sheet")),
            event => push_text(&mut text, &event),
        }
    }
}
