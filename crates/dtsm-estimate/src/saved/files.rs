use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::Path;

use dtsm_core::{Error, ErrorKind, Result};

/// An error of the system's, about a file.
pub(super) fn file_error(path: &Path, error: &io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("{}: {error}", path.display()))
}

/// Writes a file whole or not at all, so that a failure leaves what was there.
///
/// # Errors
/// If the file or its folder cannot be written.
pub fn write_atomically(path: &Path, content: &[u8]) -> Result<()> {
    replace(path, content).map_err(|error| file_error(path, &error))
}

fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    // A device or a pipe must be written to, not replaced.
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(path, content);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    let mut new = tempfile::Builder::new().make_in(path.parent().unwrap_or(&path), create)?;
    if let Some(old) = old {
        new.as_file().set_permissions(old.permissions())?;
    }
    new.write_all(content)?;
    new.as_file().sync_all()?;
    new.persist(&path)?;
    Ok(())
}
