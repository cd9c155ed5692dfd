//! Work that leaves Python free, and stops on Ctrl-C.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use dtsm::{Error, ErrorKind, ProgressCallback};
use dtsm_commands::{Failure, Given, Host};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// How often Python is asked whether it was interrupted: sooner than a person notices.
const HEARTBEAT: Duration = Duration::from_millis(50);

pub(crate) fn value_error(cause: impl Display) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

/// What a command said beside its result.
#[derive(Debug, Default)]
pub(crate) struct Remarks {
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

pub(crate) struct Done<T> {
    pub(crate) result: T,
    pub(crate) remarks: Remarks,
}

struct Notebook {
    inputs: BTreeMap<PathBuf, Given>,
    remarks: Mutex<Remarks>,
    is_cancelled: Arc<AtomicBool>,
}

impl Notebook {
    fn remarks<R>(&self, change: impl FnOnce(&mut Remarks) -> R) -> R {
        change(&mut self.remarks.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Host for Notebook {
    fn note(&self, line: &str) {
        self.remarks(|remarks| remarks.notes.push(line.to_owned()));
    }

    fn warn(&self, line: &str) {
        self.remarks(|remarks| remarks.warnings.push(line.to_owned()));
    }

    fn progress(&self, _: &str, _: bool) -> ProgressCallback {
        let is_cancelled = self.is_cancelled.clone();
        ProgressCallback::new(move |_| match is_cancelled.load(Relaxed) {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        })
    }

    fn write(&self, path: &Path, content: &str) -> dtsm::Result<()> {
        if self.is_cancelled.load(Relaxed) {
            return Err(Error::new(ErrorKind::Cancelled, "cancelled"));
        }
        dtsm::estimate::write_atomically(path, content.as_bytes())
    }

    fn given(&self, name: &Path) -> Option<Given> {
        self.inputs.get(name).cloned()
    }

    fn takes_values(&self) -> bool {
        true
    }
}

/// Does some work on a thread of its own, without the interpreter's lock. On Ctrl-C it returns at
/// once; the work ends at its next step, and writes nothing.
pub(crate) fn attended<T: Send + 'static>(
    py: Python,
    inputs: BTreeMap<PathBuf, Given>,
    work: impl FnOnce(Arc<dyn Host>) -> Result<T, Failure> + Send + 'static,
) -> PyResult<Done<T>> {
    let notebook =
        Arc::new(Notebook { inputs, remarks: Mutex::default(), is_cancelled: Arc::default() });
    let ((sender, mut receiver), host) = (channel(), notebook.clone());
    std::thread::Builder::new().spawn(move || _ = sender.send(work(host)))?;
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(HEARTBEAT)) {
            Ok(result) => {
                return Ok(Done {
                    result: result.map_err(value_error)?,
                    remarks: notebook.remarks(std::mem::take),
                });
            }
            Err(RecvTimeoutError::Timeout) => {
                py.check_signals().inspect_err(|_| notebook.is_cancelled.store(true, Relaxed))?;
            }
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("dtsm stopped on a fault of its own"));
            }
        }
    }
}
