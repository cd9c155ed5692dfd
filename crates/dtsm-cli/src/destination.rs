//! The files that commands write.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use dtsm::{Error, ErrorKind, Result};

use crate::output::note;

/// Held while a file is written, so that an interruption leaves nothing half done.
static WRITING: Mutex<()> = Mutex::new(());

/// Makes Ctrl-C end the command with the status that shells expect.
pub(crate) fn end_on_interruption() {
    // Without a handler the signal still ends the process, so a failure here is no error.
    let _ = ctrlc::set_handler(|| {
        let _no_write_begins = WRITING.lock();
        note("\ninterrupted");
        std::process::exit(130);
    });
}

/// Refuses, before any long work, outputs that cannot be written or that would replace another
/// file of the command.
pub(crate) fn check<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let mut taken: Vec<PathBuf> =
        inputs.into_iter().filter_map(|input| input.canonicalize().ok()).collect();
    for output in outputs {
        let refusal = |cause| Error::new(ErrorKind::Io, format!("{}: {cause}", output.display()));
        let path = output
            .canonicalize()
            .or_else(|_| std::path::absolute(output))
            .map_err(Error::external)?;
        if path.is_dir() {
            return Err(refusal("it is a folder"));
        }
        if !path.parent().is_some_and(Path::is_dir) {
            return Err(refusal("its folder does not exist"));
        }
        if taken.contains(&path) {
            return Err(refusal("writing it would replace another file of this command"));
        }
        // Forgetting the name after --report would otherwise cost the first file of yields.
        let is_table = |kind: &std::ffi::OsStr| {
            ["csv", "tsv", "xls", "xlsx", "ods"]
                .iter()
                .any(|table| kind.eq_ignore_ascii_case(table))
        };
        if path.exists() && path.extension().is_some_and(is_table) {
            return Err(refusal("writing it would replace a table of data"));
        }
        taken.push(path);
    }
    Ok(())
}

pub(crate) fn write(path: &Path, content: &str) -> Result<()> {
    let _not_interrupted = WRITING.lock();
    dtsm::estimate::write_atomically(path, content.as_bytes())?;
    note(format_args!("wrote {}", path.display()));
    Ok(())
}
