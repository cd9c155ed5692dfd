//! The binary, run as a script would run it.

mod advice;
mod bonds;
mod consistency;
mod curves;
mod desk;
mod files;
mod forecasts;
mod hedging;
mod lrsq;
mod odd;
mod outliers;
mod premia;
mod rates;
mod released;
mod textbook;

use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// A folder of input files, in which commands run.
struct Folder(TempDir);

struct Run {
    status: i32,
    output: String,
    notes: String,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        files
            .iter()
            .for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
        Self(folder)
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dtsm"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command
    }

    fn run(&self, line: &str) -> Run {
        let done = self.command(line).output().unwrap();
        let [output, notes] =
            [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { status: done.status.code().unwrap(), output, notes }
    }

    fn json(&self, line: &str) -> Value {
        let run = self.run(&format!("{line} --json"));
        assert_eq!(run.status, 0, "{}", run.notes);
        serde_json::from_str(&run.output).unwrap()
    }

    #[track_caller]
    fn assert_fails(&self, line: &str, status: i32, cause: &str) {
        let run = self.run(line);
        assert!(
            run.status == status && run.output.is_empty() && run.notes.contains(cause),
            "{line}: {} {}",
            run.status,
            run.notes
        );
    }
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

fn column(rows: &Value, key: &str) -> Vec<Value> {
    rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}
