//! Excel's three kinds of file.

use std::io::Cursor;

use calamine::{
    Data, DataRef, Dimensions, Reader, SheetType, Xls, XlsError, XlsOptions, Xlsb, Xlsx,
};
use dtsm_core::Result;

use super::format::Format;
use super::sheet::{Position, Sheet, damaged, encrypted};
use super::xls_formats;
use crate::grid::Grid;

/// The days from the start of Excel's usual calendar to that of its 1904 one.
const DAYS_TO_1904: i32 = 1462;
/// The parser of xls files keeps empty cells too, so it may have this many and one for each byte.
const XLS_SPARE_CELLS: usize = 4_000_000;

type Bytes<'a> = Cursor<&'a [u8]>;

/// Reads an xlsx file, which is `stale` if it asks to be recalculated when it is opened.
pub(super) fn xlsx(content: &[u8], stale: bool) -> Result<Vec<Grid>> {
    let mut workbook = Xlsx::new(Cursor::new(content)).map_err(damaged)?;
    let from_1904 = workbook.has_1904_epoch();
    Ok(each_sheet(&mut workbook, from_1904, |workbook, name, sheet| {
        let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        let codes = reader.styles().iter().map(|style| style.number_format.as_ref());
        let formats: Vec<Format> = codes
            .map(|code| code.map_or(Format::Plain, |code| Format::from_code(&code.format_code)))
            .collect();
        let mut any_blank = false;
        while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
            any_blank |= is_blank(cell.get_value(), stale);
            let text = shown(&cell.get_value().clone().into(), formats.get(style));
            sheet.set(cell.get_position(), &text)?;
        }
        drop(reader);
        if any_blank {
            sheet.uncomputed = uncomputed(workbook, name, stale)?;
        }
        sheet.merges = corners(workbook.merge_cells_by_sheet_name(name).map_err(damaged)?);
        Ok(())
    }))
}

/// Programs that write formulas without computing them store nothing, or else zero.
fn is_blank(value: &DataRef, or_zero: bool) -> bool {
    match value {
        DataRef::Empty => true,
        DataRef::Float(number) => or_zero && *number == 0.0,
        DataRef::DateTime(time) => or_zero && time.as_f64() == 0.0,
        _ => false,
    }
}

fn uncomputed(workbook: &mut Xlsx<Bytes>, name: &str, stale: bool) -> Result<Vec<Position>> {
    let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let (mut empty, mut zero, mut any_computed) = (Vec::new(), Vec::new(), false);
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
        match cell.formula {
            None => {}
            Some(_) if is_blank(&cell.value, false) => empty.push(cell.pos),
            Some(_) if is_blank(&cell.value, stale) => zero.push(cell.pos),
            Some(_) => any_computed = true,
        }
    }
    Ok(if any_computed { empty } else { [empty, zero].concat() })
}

pub(super) fn xlsb(content: &[u8]) -> Result<Vec<Grid>> {
    let mut workbook = Xlsb::new(Cursor::new(content)).map_err(damaged)?;
    let from_1904 = workbook.has_1904_epoch();
    Ok(each_sheet(&mut workbook, from_1904, |workbook, name, sheet| {
        sheet.merges = corners(workbook.merge_cells_by_sheet_name(name).map_err(damaged)?);
        let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(cell) = reader.next_cell().map_err(damaged)? {
            sheet.set(cell.get_position(), &shown(&cell.get_value().clone().into(), None))?;
        }
        Ok(())
    }))
}

/// Reads an xls file, with the formats that its `records` give.
pub(super) fn xls(content: &[u8], records: &[u8]) -> Result<Vec<Grid>> {
    let mut options = XlsOptions::default();
    options.max_cells = content.len() + XLS_SPARE_CELLS;
    let mut workbook =
        Xls::new_with_options(Cursor::new(content), options).map_err(|error| match error {
            XlsError::Password => encrypted(),
            error => damaged(error),
        })?;
    let (formats, from_1904) = (xls_formats::by_sheet(records), workbook.has_1904_epoch());
    let names = workbook.sheet_names();
    Ok(each_sheet(&mut workbook, from_1904, |workbook, name, sheet| {
        let formats = names.iter().zip(&formats).find(|pair| pair.0 == name).map(|pair| pair.1);
        let range = workbook.worksheet_range(name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let at = (top + row as u32, left + column as u32);
            sheet.set(at, &shown(value, formats.and_then(|formats| formats.get(&at))))?;
        }
        sheet.merges = corners(workbook.merge_cells_by_sheet_name(name).map_err(damaged)?);
        Ok(())
    }))
}

/// The tables that `fill` makes of the sheets that have cells, which charts do not.
fn each_sheet<'a, W: Reader<Bytes<'a>>>(
    workbook: &mut W,
    from_1904: bool,
    fill: impl Fn(&mut W, &str, &mut Sheet) -> Result<()>,
) -> Vec<Grid> {
    let listed = workbook.sheets_metadata().to_vec();
    let read = |listed: calamine::Sheet| {
        let mut grid = Sheet::read(&listed.name, |sheet| fill(workbook, &listed.name, sheet));
        grid.epoch_shift = if from_1904 { DAYS_TO_1904 } else { 0 };
        grid
    };
    listed.into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).map(read).collect()
}

fn corners(merges: Vec<Dimensions>) -> Vec<(Position, Position)> {
    merges.into_iter().map(|merge| (merge.start, merge.end)).collect()
}

fn shown(value: &Data, format: Option<&Format>) -> String {
    match (value, format) {
        (Data::DateTime(time), _) if time.is_datetime() => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}")
        }
        (Data::Float(number), Some(format)) => format.show(*number),
        (Data::Int(number), Some(format)) => format.show(*number as f64),
        _ => value.to_string(),
    }
}
