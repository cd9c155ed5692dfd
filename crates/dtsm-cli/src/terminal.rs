//! Standard error, its progress bar, and Ctrl-C.

use std::io::{IsTerminal, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use dtsm::{ProgressCallback, Result};
use dtsm_commands::{Host, printable};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Work that ends sooner than this shows no progress.
const PATIENCE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

pub(crate) struct Terminal {
    bar: ProgressBar,
    /// Held while a file is written, so that an interruption leaves nothing half done.
    writing: Mutex<()>,
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_spinner())
}

impl Terminal {
    pub(crate) fn open() -> Arc<Self> {
        let terminal = Arc::new(Self { bar: ProgressBar::hidden(), writing: Mutex::new(()) });
        terminal.progress_ended();
        let (bar, interrupted) = (terminal.bar.clone(), terminal.clone());
        if std::io::stderr().is_terminal() {
            std::thread::spawn(move || {
                std::thread::sleep(PATIENCE);
                if !bar.is_finished() {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(TICK);
                }
            });
        }
        // Without a handler the signal still ends the process, so a failure here is no error.
        let _ = ctrlc::set_handler(move || interrupted.interrupt());
        terminal
    }

    /// Ends the process by the signal itself, which tells a shell to leave its loop too.
    fn interrupt(&self) {
        let _no_write_begins = self.writing.lock();
        self.close();
        self.note("\ninterrupted");
        let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGINT);
        std::process::exit(130);
    }

    /// A long result that goes to a file is still work in progress; one that is shown needs the room.
    pub(crate) fn clear_for_output(&self) {
        if std::io::stdout().is_terminal() {
            self.close();
        }
    }

    pub(crate) fn close(&self) {
        self.bar.finish_and_clear();
    }
}

impl Host for Terminal {
    fn note(&self, line: &str) {
        // Standard error may be closed.
        let _ = self.bar.suspend(|| writeln!(std::io::stderr().lock(), "{}", printable(line)));
    }

    fn warn(&self, line: &str) {
        self.note(&format!("warning: {line}"));
    }

    fn progress(&self, unit: &str, is_counted: bool) -> ProgressCallback {
        self.bar.set_position(0);
        self.bar.reset_eta();
        self.bar.set_style(style(&match is_counted {
            true => format!("{{wide_bar}} {{pos}}/{{len}} {unit}, {{eta}} left"),
            false => format!("{{spinner}} {{pos}} {unit}, {{elapsed}}"),
        }));
        let bar = self.bar.clone();
        ProgressCallback::new(move |progress| {
            if is_counted {
                bar.set_length(progress.total as u64);
            }
            bar.inc(1);
            ControlFlow::Continue(())
        })
    }

    fn progress_ended(&self) {
        self.bar.set_style(style("{spinner} working, {elapsed}"));
    }

    fn write(&self, path: &Path, content: &str) -> Result<()> {
        let _not_interrupted = self.writing.lock();
        dtsm::estimate::write_atomically(path, content.as_bytes())
    }
}
