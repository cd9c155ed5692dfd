//! From a file to tables of text.

mod decode;
mod delimited;
mod feed;
mod foreign;
mod markup;
mod spaced;
#[cfg(feature = "workbooks")]
mod workbook;

use std::borrow::Cow;
use std::io::Read;
use std::path::{Path, PathBuf};

use dtsm_core::{Error, ErrorKind, Result, check};

use crate::grid::Grid;
use crate::limits;

/// A file, or its content. Any path converts into one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    name: PathBuf,
    content: Option<Vec<u8>>,
}

impl Source {
    /// Content in memory, with the name by which errors call it.
    pub fn bytes(name: impl Into<PathBuf>, content: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), content: Some(content.into()) }
    }

    /// The content of a stream, read now.
    ///
    /// # Errors
    /// If reading fails, or goes beyond [`limits::BYTES`] or [`limits::LINE_BYTES`].
    pub fn stream(name: impl Into<PathBuf>, stream: impl Read) -> Result<Self> {
        let name = name.into();
        let content = read_bounded(stream).map_err(|error| error.context(name.display()))?;
        Ok(Self::bytes(name, content))
    }

    pub(crate) fn name(&self) -> &Path {
        &self.name
    }

    /// A table for a text file, or one for each sheet of a workbook.
    pub(crate) fn grids(&self) -> Result<Vec<Grid>> {
        let content = match &self.content {
            Some(content) => Cow::Borrowed(content),
            None => {
                let file = std::fs::File::open(&self.name).map_err(io_error)?;
                let size = file.metadata().map_or(0, |metadata| metadata.len());
                check::at_most("bytes", size.try_into().unwrap_or(usize::MAX), limits::BYTES)?;
                Cow::Owned(read_bounded(file)?)
            }
        };
        check::at_most("bytes", content.len(), limits::BYTES)?;
        if is_workbook(&content) {
            #[cfg(feature = "workbooks")]
            return workbook::sheets(&content);
            #[cfg(not(feature = "workbooks"))]
            return Err(Error::invalid_input("a workbook needs the `workbooks` feature"));
        }
        foreign::check_bytes(&content)?;
        let text = decode::text(&content)?;
        #[cfg(feature = "workbooks")]
        if foreign::is_spreadsheet(&text) {
            return workbook::spreadsheet_ml::sheets(&text);
        }
        foreign::check_text(&text)?;
        Ok(vec![if foreign::is_xml(&text) {
            feed::table(&text)?
        } else {
            delimited::split(&text)?
        }])
    }
}

impl<P: AsRef<Path>> From<P> for Source {
    fn from(path: P) -> Self {
        Self { name: path.as_ref().to_owned(), content: None }
    }
}

fn is_workbook(content: &[u8]) -> bool {
    content.starts_with(b"PK\x03\x04") || content.starts_with(b"\xD0\xCF\x11\xE0")
}

fn io_error(error: std::io::Error) -> Error {
    Error::new(ErrorKind::Io, error.to_string())
}

/// Reads to the end, but gives up on an endless stream as soon as it breaks a limit.
fn read_bounded(mut stream: impl Read) -> Result<Vec<u8>> {
    let (mut content, mut lines) = (Vec::new(), 0);
    loop {
        let before = content.len();
        let read = stream
            .by_ref()
            .take(limits::LINE_BYTES as u64)
            .read_to_end(&mut content)
            .map_err(io_error)?;
        check::at_most("bytes", content.len(), limits::BYTES)?;
        if read < limits::LINE_BYTES {
            return Ok(content);
        }
        foreign::check_bytes(&content)?;
        // XML needs no line ends.
        if !is_workbook(&content) && !content.starts_with(b"<") {
            let count = |end: u8| content[before..].iter().filter(|&&byte| byte == end).count();
            let ends = count(b'\n').max(count(b'\r'));
            lines += ends;
            check::at_most(
                "bytes in a line",
                if ends == 0 { read + 1 } else { 0 },
                limits::LINE_BYTES,
            )?;
            check::at_most("rows", lines, limits::ROWS)?;
        }
    }
}
