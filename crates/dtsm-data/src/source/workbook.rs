use std::io::{Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, Reader, Sheets};
use dtsm_core::{Error, Result, check};

use super::decode;
use crate::grid::Grid;
use crate::limits;

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::invalid_input(format!("the workbook is damaged: {error}"))
}

/// A table for each sheet.
pub(super) fn sheets(content: &[u8]) -> Result<Vec<Grid>> {
    if content.starts_with(b"PK") {
        check_unpacked_size(content)?;
    }
    // The parser indexes by offsets that a damaged file gives it.
    catch_unwind(AssertUnwindSafe(|| parse(content)))
        .unwrap_or_else(|_| Err(damaged("its offsets are wrong")))
}

fn check_unpacked_size(content: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(content)).map_err(damaged)?;
    let check = |size: u64| {
        check::at_most("bytes once unpacked", size.try_into().unwrap_or(usize::MAX), limits::BYTES)
    };
    let mut total: u64 = 0;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged)?;
        let declared = entry.size();
        total = total.saturating_add(declared);
        check(total)?;
        if std::io::copy(&mut entry.take(declared + 1), &mut std::io::sink()).map_err(damaged)?
            > declared
        {
            return Err(damaged("a part unpacks to more than it declares"));
        }
    }
    Ok(())
}

fn parse(content: &[u8]) -> Result<Vec<Grid>> {
    let mut workbook =
        calamine::open_workbook_auto_from_rs(Cursor::new(content)).map_err(damaged)?;
    let mut grids = Vec::new();
    for name in workbook.sheet_names() {
        let mut sheet = Sheet { grid: Grid::new(None), row: 0, cells: Vec::new() };
        // Cell by cell, since one in the far corner would make a dense range enormous.
        if let Sheets::Xlsx(workbook) = &mut workbook {
            let Ok(mut reader) = workbook.worksheet_cells_reader(&name) else { continue };
            while let Some(cell) = reader.next_cell().map_err(damaged)? {
                let (row, column) = cell.get_position();
                sheet.set(row as usize, column as usize, &cell.get_value().clone().into())?;
            }
        } else {
            let range = workbook.worksheet_range(&name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                sheet.set(top as usize + row, left as usize + column, value)?;
            }
        }
        sheet.end_row()?;
        sheet.grid.sheet = Some(name);
        grids.push(sheet.grid);
    }
    Ok(grids)
}

struct Sheet {
    grid: Grid,
    row: usize,
    cells: Vec<String>,
}

impl Sheet {
    fn set(&mut self, row: usize, column: usize, value: &Data) -> Result<()> {
        if row != self.row {
            self.end_row()?;
            self.row = row;
        }
        let text = match value {
            Data::Empty => return Ok(()),
            Data::DateTime(time) if time.is_datetime() => {
                let (year, month, day, ..) = time.to_ymd_hms_milli();
                format!("{year:04}-{month:02}-{day:02}")
            }
            Data::String(text) => decode::plain(text).trim().to_owned(),
            other => other.to_string(),
        };
        check::at_most("columns", column, limits::COLUMNS)?;
        self.cells.resize(self.cells.len().max(column + 1), String::new());
        self.cells[column] = text;
        Ok(())
    }

    fn end_row(&mut self) -> Result<()> {
        self.grid.push_row(self.row + 1, self.cells.iter().map(String::as_str))?;
        self.cells.clear();
        Ok(())
    }
}
