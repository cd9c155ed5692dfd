//! Saved models, reports, and how a command ends.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::{Folder, column};

fn with_yields() -> Folder {
    let yields = Folder::with(&[]).run("data --every week").output;
    Folder::with(&[
        ("yields.csv", &yields),
        ("<b>&.csv", &yields),
        ("flows.csv", "maturity,amount\n4,100\n"),
    ])
}

fn read(folder: &Folder, name: &str) -> String {
    std::fs::read_to_string(folder.0.path().join(name)).unwrap()
}

#[test]
fn a_loaded_model_repeats_its_results_and_follows_newer_yields() {
    let (folder, early) = (with_yields(), "yields.csv --to 2003-06-30");
    folder.json(&format!("fit afns {early} --correlated --save afns.json"));
    let direct = folder.json(&format!("forecast afns {early} --correlated"));
    assert_eq!(folder.json(&format!("forecast --load afns.json {early}")), direct);
    assert_eq!(folder.json("forecast --load afns.json"), direct);
    assert_eq!(
        folder.json("forecast yields.csv --load afns.json --from 2003-07-01 --to 2005-01-01")["date"],
        "2004-12-29"
    );
    assert!(
        folder
            .run("forecast --load afns.json --to 2002-01-01")
            .notes
            .contains("estimated on later yields")
    );
    for model in ["slsc", "ans", "slsc-changes"] {
        folder.json(&format!("fit {model} {early} --save model.json"));
        let hedge = |how: &str| {
            folder.json(&format!("hedge {early} --cash-flows flows.csv --objective variance {how}"))
        };
        assert_eq!(hedge("--load model.json"), hedge(&format!("--strategy {model}")));
    }
    folder.assert_fails("forecast yields.csv --load model.json", 1, "filtered model");
    folder.assert_fails("forecast --load flows.csv", 1, "not a saved model");
    folder.assert_fails("forecast nonsense", 2, "no model");
}

#[test]
fn an_output_never_replaces_an_input_and_a_failed_fit_leaves_the_old_file() {
    let folder = with_yields();
    folder.assert_fails("fit dns yields.csv --save ./yields.csv", 1, "would replace");
    folder.assert_fails("fit dns yields.csv --report nowhere/page.html", 1, "does not exist");
    folder.assert_fails("fit dns --report flows.csv yields.csv", 1, "not a report");
    folder.json("fit dns yields.csv --save model.json");
    let old = read(&folder, "model.json");
    folder.assert_fails("fit dns yields.csv --maturities 1y --save model.json", 1, "too few");
    assert_eq!(read(&folder, "model.json"), old);
}

#[test]
fn an_output_replaces_only_a_file_of_its_own_kind() {
    let folder = with_yields();
    let both = "fit dns yields.csv --save model --report page";
    folder.json(both);
    folder.json(both);
    folder.assert_fails("fit dns yields.csv --save page", 1, "not a saved model");
    folder.assert_fails("fit dns yields.csv --report model", 1, "not a report");
    for (name, text) in
        [("own.json", r#"{"format": "mine"}"#), ("own.html", "<!doctype html>\n<p>Mine")]
    {
        std::fs::write(folder.0.path().join(name), text).unwrap();
        folder.assert_fails(&format!("fit dns yields.csv --save {name}"), 1, "would replace");
        folder.assert_fails(&format!("fit dns yields.csv --report {name}"), 1, "would replace");
        assert_eq!(read(&folder, name), text);
    }
}

#[test]
fn reports_are_self_contained_and_keep_names_as_text() {
    let folder = with_yields();
    let backtest =
        folder.json("backtest <b>&.csv --strategies duration,auto --report backtest.html");
    folder.json("fit afns <b>&.csv --every month --report afns.html");
    folder.json("fit hjm2 <b>&.csv --report hjm2.html");
    for (name, charts) in [("backtest.html", 2), ("afns.html", 5), ("hjm2.html", 4)] {
        let page = read(&folder, name);
        assert_eq!(page.matches("<svg").count(), charts);
        assert!(
            page.contains("&lt;b&gt;&amp;.csv")
                && ["<b>", "<script", "src=", "href=", "NaN"]
                    .iter()
                    .all(|text| !page.contains(text))
        );
    }
    let rmse = crate::number(&column(&backtest["strategies"], "rmse_bp")[0]);
    assert!(
        read(&folder, "backtest.html").contains(&format!("<td>duration</td><td>{rmse:.2}</td>"))
    );
}

#[test]
fn a_name_cannot_command_the_terminal() {
    let folder = Folder::with(&[
        ("bonds.csv", "name,coupon,maturity\nA\x1b[2J,2,3\nB,4,9\n"),
        ("flows.csv", "maturity,amount\n4,100\n"),
    ]);
    let output = folder.run("hedge --cash-flows flows.csv --instruments bonds.csv").output;
    assert!(output.contains("[2J") && !output.contains('\x1b'));
}

#[test]
fn every_command_has_an_example_and_completions() {
    let folder = Folder::with(&[]);
    let completions = folder.run("completions bash").output;
    assert!(completions.contains(" afgns") && completions.contains("key-rate"));
    for command in ["", "backtest", "hedge", "fit", "forecast", "curve", "check", "derive", "data"]
    {
        assert!(
            folder.run(&format!("{command} --help")).output.contains("Example")
                && completions.contains(command)
        );
    }
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let folder = Folder::with(&[]);
    let mut child =
        folder.command("data").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let done = child.wait_with_output().unwrap();
    assert!(done.status.success() && !String::from_utf8_lossy(&done.stderr).contains("error"));
}

#[test]
#[cfg(unix)]
fn an_interruption_ends_a_command_and_writes_nothing() {
    let folder = Folder::with(&[]);
    let mut child =
        folder.command("fit lrsq-3-3 --save model.json").stderr(Stdio::piped()).spawn().unwrap();
    // The first note shows that the command is under way.
    let mut notes = BufReader::new(child.stderr.take().unwrap()).lines();
    notes.next();
    std::process::Command::new("sh")
        .args(["-c", &format!("kill -INT {}", child.id())])
        .status()
        .unwrap();
    // Death by the signal, and not a status that looks like it, is what stops a loop in a shell.
    assert_eq!(std::os::unix::process::ExitStatusExt::signal(&child.wait().unwrap()), Some(2));
    assert_eq!(
        (&notes.last().unwrap().unwrap()[..], folder.0.path().read_dir().unwrap().count()),
        ("interrupted", 0)
    );
}
