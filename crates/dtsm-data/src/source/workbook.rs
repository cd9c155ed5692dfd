//! The sheets of a workbook, with their cells as they show.

mod excel;
mod format;
mod ods;
mod sheet;
pub(super) mod spreadsheet_ml;
mod xls_formats;

use std::io::{Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use dtsm_core::{Error, Result, check};
use zip::ZipArchive;

use crate::grid::Grid;
use crate::limits;
use sheet::{damaged, encrypted};

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// A table for each sheet. One that cannot be read carries its fault.
pub(super) fn sheets(content: &[u8]) -> Result<Vec<Grid>> {
    let parse = || if content.starts_with(b"PK") { zipped(content) } else { compound(content) };
    // The parser indexes by offsets that a damaged file gives it.
    catch_unwind(AssertUnwindSafe(parse)).unwrap_or_else(|_| Err(damaged("its offsets are wrong")))
}

fn zipped(content: &[u8]) -> Result<Vec<Grid>> {
    let mut archive = ZipArchive::new(Cursor::new(content))
        .map_err(|error| damaged(format_args!("{error}; its download may have been cut short")))?;
    let mut names = Vec::new();
    for index in 0..archive.len() {
        names.push(
            archive.by_index_raw(index).map_err(damaged)?.name().map_err(damaged)?.to_string(),
        );
    }
    let find = |end: &str| names.iter().find(|name| name.to_lowercase().ends_with(end));
    let Some(main) = find("workbook.xml").or(find("workbook.bin")).or(find("content.xml")) else {
        let some = &names[..names.len().min(5)];
        return Err(Error::invalid_input(format!(
            "this is a zip archive, not a workbook; unpack it first. It holds {some:?}"
        )));
    };
    check_unpacked_size(&mut archive)?;
    if main.ends_with("bin") {
        return excel::xlsb(content);
    }
    if !main.ends_with("content.xml") {
        let settings = part(&mut archive, main)?;
        return excel::xlsx(content, settings.contains("fullCalcOnLoad=\"1\""));
    }
    if part(&mut archive, "META-INF/manifest.xml").is_ok_and(|xml| xml.contains("encryption-data"))
    {
        return Err(encrypted());
    }
    ods::sheets(&part(&mut archive, main)?)
}

fn part(archive: &mut Archive, name: &str) -> Result<String> {
    let mut bytes = Vec::new();
    archive.by_name(name).map_err(damaged)?.read_to_end(&mut bytes).map_err(damaged)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// An xls file, or the envelope of an encrypted xlsx file.
fn compound(content: &[u8]) -> Result<Vec<Grid>> {
    // The parser of cells forgives some faults of the container, so none is reported here.
    let mut records = Vec::new();
    if let Ok(mut file) = cfb::CompoundFile::open(Cursor::new(content)) {
        if file.exists("/EncryptedPackage") {
            return Err(encrypted());
        }
        if let Ok(stream) = file.open_stream("/Workbook").or_else(|_| file.open_stream("/Book")) {
            stream.take(content.len() as u64).read_to_end(&mut records).map_err(damaged)?;
        }
    }
    excel::xls(content, &records)
}

fn check_unpacked_size(archive: &mut Archive) -> Result<()> {
    let mut total: u64 = 0;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged)?;
        let (name, declared) = (entry.name().map_err(damaged)?.to_string(), entry.size());
        total = total.saturating_add(declared);
        let size = total.try_into().unwrap_or(usize::MAX);
        check::at_most("bytes once unpacked", size, limits::BYTES)?;
        let unpacked = std::io::copy(&mut entry.take(declared + 1), &mut std::io::sink())
            .map_err(|error| damaged(format_args!("{name}: {error}")))?;
        if unpacked > declared {
            return Err(damaged(format_args!("{name} unpacks to more than it declares")));
        }
    }
    Ok(())
}
