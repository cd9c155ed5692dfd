//! The files that commands write.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dtsm::report::Origin;
use dtsm::{Error, ErrorKind, Result};

use crate::host::{host, settings_and_notes};
use crate::output::{Output, Page};

/// What a command can write.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Model,
    Report,
}

/// The bytes at the head of a page in which a report's mark is sought.
const HEAD: u64 = 4096;
/// A report names its generator. Those of version 0.1 are known by their style.
const REPORT_MARKS: [&str; 2] = [
    "<meta name=\"generator\" content=\"dtsm\">",
    "color: #1c2430; background: #fff; max-width: 64rem;",
];

impl Kind {
    fn is_of(self, file: File) -> bool {
        match self {
            Self::Model => serde_json::from_reader(BufReader::new(file))
                .is_ok_and(|json: serde_json::Value| json["format"] == "dtsm-model"),
            Self::Report => {
                let mut head = Vec::new();
                let is_read = file.take(HEAD).read_to_end(&mut head).is_ok();
                let head = String::from_utf8_lossy(&head);
                is_read
                    && head.starts_with("<!doctype html>")
                    && REPORT_MARKS.iter().any(|mark| head.contains(mark))
            }
        }
    }

    /// Refuses to replace a file of another kind. Forgetting the name after --report would
    /// otherwise cost the first file of yields. An empty file, a pipe or a device has nothing to lose.
    fn check_replaceable(self, path: &Path) -> Result<()> {
        let has_content = path.metadata().is_ok_and(|old| old.is_file() && old.len() > 0);
        if !has_content || File::open(path).is_ok_and(|file| self.is_of(file)) {
            return Ok(());
        }
        let kind = match self {
            Self::Model => "a saved model",
            Self::Report => "a report",
        };
        Err(refusal(
            path,
            &format!(
                "writing it would replace a file that is not {kind}; give another name, or remove it"
            ),
        ))
    }
}

/// What a report says of the files behind it, how they were read, and the flags.
pub(crate) fn origin<'a>(
    is_simulated: bool,
    files: impl IntoIterator<Item = &'a PathBuf>,
) -> Origin {
    let names = files.into_iter().filter_map(|path| Some(path.file_name()?.to_string_lossy()));
    let origin = if is_simulated { Origin::simulated() } else { Origin::named(names) };
    let (settings, notes) = settings_and_notes();
    let origin = notes.iter().fold(origin, |origin, note| {
        let (subject, text) = note.split_once(": ").unwrap_or(("note", note));
        origin.with_setting(subject, text)
    });
    settings
        .iter()
        .fold(origin, |origin, own| origin.with_setting(format!("--{}", own.flag), &own.value))
}

fn refusal(path: &Path, cause: &str) -> Error {
    Error::new(ErrorKind::Io, format!("{}: {cause}", path.display()))
}

/// Refuses, before any long work, outputs that cannot be written or that would replace another
/// file of the command, or one of another kind.
pub(crate) fn check<'a>(
    outputs: &[(Kind, &Option<PathBuf>)],
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let mut taken: Vec<PathBuf> =
        inputs.into_iter().filter_map(|input| input.canonicalize().ok()).collect();
    for &(kind, output) in outputs {
        let Some(output) = output else { continue };
        let refusal = |cause| refusal(output, cause);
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
        kind.check_replaceable(output)?;
        taken.push(path);
    }
    Ok(())
}

pub(crate) fn write(kind: Kind, path: &Path, content: &str) -> Result<()> {
    // A file may have appeared during a long fit.
    kind.check_replaceable(path)?;
    host().write(path, content)?;
    host().note(&format!("wrote {}", path.display()));
    Ok(())
}

/// Gives a result its page, and writes that if it was asked for.
pub(crate) fn report(
    output: Output,
    path: &Option<PathBuf>,
    draw: impl Fn() -> Result<String> + Send + Sync + 'static,
) -> Result<Output> {
    if let Some(path) = path {
        write(Kind::Report, path, &draw()?)?;
    }
    Ok(output.with_page(Page(Arc::new(draw))))
}
