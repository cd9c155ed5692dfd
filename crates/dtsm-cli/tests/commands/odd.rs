//! Thin and odd histories.

use serde_json::Value;

use crate::{Folder, number};

fn folder() -> Folder {
    let filled = include_str!("odd/seven-day-week.csv");
    let weekdays = filled.lines().enumerate().filter(|(line, _)| *line == 0 || (line - 1) % 7 < 5);
    let weekdays: Vec<&str> = weekdays.map(|(_, text)| text).collect();
    Folder::with(&[
        ("once.csv", include_str!("odd/maturity-seen-once.csv")),
        ("quarterly.csv", include_str!("odd/mostly-quarterly.csv")),
        ("filled.csv", filled),
        ("weekdays.csv", &weekdays.join("\n")),
        ("pay.csv", "maturity,amount\n4,100\n8.5,100\n"),
    ])
}

fn warns(result: &Value, words: &str) -> bool {
    result["warnings"].to_string().contains(words)
}

#[test]
fn a_maturity_seen_once_is_named_and_left_out() {
    let folder = folder();
    for model in ["dns", "nelson-siegel", "slsc-changes"] {
        let fit = folder.json(&format!("fit {model} once.csv"));
        let without =
            folder.json(&format!("fit {model} once.csv --maturities 1y,2y,3y,5y,10y,20y"));
        assert!(warns(&fit, "25y"), "{fit}");
        assert_eq!(fit["log_likelihood"], without["log_likelihood"]);
    }
    assert!(folder.run("forecast dns once.csv").notes.contains("25y has a yield on only 1"));
    folder.json("forecast dns once.csv --evaluate-from 2021-10-01 --horizons 1");
}

#[test]
fn quarters_that_turn_monthly_are_months_with_gaps() {
    let folder = folder();
    let fit = folder.json("fit dns quarterly.csv --every month --save dns.json");
    assert!(warns(&fit, "taken as monthly") && fit["observations"] == 74, "{fit}");
    assert!(folder.run("forecast --load dns.json").output.contains("monthly periods ahead"));
}

#[test]
fn filled_weekends_change_nothing() {
    let folder = folder();
    let volatility = |fit: &Value| number(&fit["parameters"]["volatility_2"]["estimate"]);
    let fit = folder.json("fit afns filled.csv");
    assert!(warns(&fit, "118 in all") && (volatility(&fit) - 0.0115).abs() < 3e-4, "{fit}");
    assert_eq!(volatility(&fit), volatility(&folder.json("fit afns weekdays.csv")));
    assert!((volatility(&folder.json("fit afns filled.csv --verbatim")) - 0.0096).abs() < 1e-4);
    for flags in ["", "--strategy nelson-siegel --every day"] {
        let [filled, weekdays] = ["filled", "weekdays"].map(|file| {
            folder.json(&format!(
                "hedge {file}.csv --cash-flows pay.csv --instruments 1y,3y,5y,10y {flags}"
            ))
        });
        assert!(warns(&filled, "weekends") && filled["positions"].is_array(), "{filled}");
        assert_eq!(filled["positions"], weekdays["positions"]);
    }
}

/// Loading checks the likelihood. The numbers are the forecasts of version 0.1.0.
#[test]
fn version_1_files_keep_the_steps_with_which_they_were_estimated() {
    for (file, upper) in [
        (include_str!("odd/version-1-filled.json"), 0.0501108776563),
        (include_str!("odd/version-1-turning.json"), 0.0603170542594),
        (include_str!("odd/version-1-traded.json"), 0.0508251463289),
        (include_str!("odd/version-1-quarterly.json"), 0.056628197975),
    ] {
        let forecast = Folder::with(&[("old.json", file)])
            .json("forecast --load old.json --horizons 3 --intervals model");
        assert!((number(&forecast["horizons"][0]["upper"][3]) / upper - 1.0).abs() < 1e-8);
    }
}
