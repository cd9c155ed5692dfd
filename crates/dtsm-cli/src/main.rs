//! The `dtsm` command line: the commands, on a terminal.

mod terminal;

use std::io::{self, BufWriter, ErrorKind, Write};
use std::process::ExitCode;

use dtsm::Error;
use dtsm_commands::{Failure, Host, Invocation, Output};

use terminal::Terminal;

// A search makes many small matrices, on which the system's allocator spends a sixth of its time.
#[cfg(feature = "mimalloc")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn print(output: &Output) -> Result<(), Failure> {
    let mut out = BufWriter::new(io::stdout().lock());
    match output.write_to(&mut out).and_then(|()| out.flush()) {
        // A reader such as `head` has seen all that it wants.
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::external(error).context("standard output").into())
        }
        _ => Ok(()),
    }
}

fn main() -> ExitCode {
    let terminal = Terminal::open();
    let output =
        Invocation::parse(std::env::args_os()).and_then(|asked| asked.run(terminal.clone()));
    terminal.clear_for_output();
    let done = output.and_then(|output| print(&output));
    terminal.close();
    match done {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Usage(error)) => error.exit(),
        Err(failure) => {
            terminal.note(&format!("error: {failure}"));
            ExitCode::FAILURE
        }
    }
}
