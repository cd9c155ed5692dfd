//! The flags, names and JSON keys of version 0.1.0, which every later version must keep.
//!
//! The lists were made with that version's binary. Mend the command line, not the lists.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::{Folder, column, number};

const FILES: [(&str, &str); 7] = [
    ("flows.csv", "maturity,amount\n4,1000000\n40,1000\n"),
    (
        "points.csv",
        "maturity,yield\n1y,0.4\n2y,0.6\n3y,1\n4y,1.3\n5y,1.7\n6y,1.9\n7y,2.1\n8y,2.3\n10y,2.6\n15y,3\n20y,3.2\n25y,3.3\n",
    ),
    ("curve.csv", "date,1y,5y,10y\n2024-01-31,3,3.5,4\n"),
    ("bonds.csv", include_str!("released/bonds.csv")),
    ("afns.json", include_str!("../../../dtsm/tests/models/saved/version-1-afns.json")),
    ("levels.json", include_str!("../../../dtsm/tests/models/saved/version-1-nelson-siegel.json")),
    ("changes.json", include_str!("../../../dtsm/tests/models/saved/version-1-slsc-changes.json")),
];

/// The paragraphs of a list: a command line, and the words on the lines below it.
fn entries(list: &str) -> impl Iterator<Item = (&str, impl Iterator<Item = &str>)> {
    list.split("\n\n").map(|entry| {
        let (line, words) = entry.split_once('\n').expect("a command and its words");
        (line, words.split_whitespace())
    })
}

/// Adds `path:type` for all that a value holds, and the bare path, which stands for a null.
fn keys(value: &Value, path: &str, found: &mut BTreeSet<String>) {
    let kind = match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(number) if number.is_f64() => "float",
        Value::Number(_) => "integer",
        Value::String(_) => "string",
        Value::Array(items) => {
            items.iter().for_each(|item| keys(item, &format!("{path}[]"), found));
            "array"
        }
        Value::Object(fields) => {
            fields.iter().for_each(|(key, field)| keys(field, &format!("{path}.{key}"), found));
            "object"
        }
    };
    found.extend([path.to_owned(), format!("{path}:{kind}")]);
}

fn assert_keys(list: &str) {
    let folder = Folder::with(&FILES);
    for (line, released) in entries(list) {
        let mut found = BTreeSet::new();
        keys(&folder.json(line), "", &mut found);
        let lost: Vec<&str> = released.filter(|key| !found.contains(*key)).collect();
        assert!(lost.is_empty(), "{line} no longer gives {lost:?}");
    }
}

#[test]
fn every_flag_and_each_of_its_words_is_accepted() {
    let folder = Folder::with(&[]);
    // The parser reads each argument in turn, so the help comes only if those before it are good.
    folder.assert_fails("data --unit=bp --help", 2, "--unit");
    folder.assert_fails("data --units=pb --help", 2, "pb");
    for (command, arguments) in entries(include_str!("released/flags.txt")) {
        for argument in arguments {
            let run = folder.run(&format!("{command} {argument} --help"));
            assert_eq!(run.status, 0, "{command} {argument}: {}", run.notes);
        }
    }
}

#[test]
fn every_name_runs() {
    let folder = Folder::with(&FILES);
    for (line, names) in entries(include_str!("released/names.txt")) {
        for line in names.map(|name| line.replace("NAME", name)) {
            let run = folder.run(&line);
            assert_eq!(run.status, 0, "{line}: {}", run.notes);
        }
    }
}

#[test]
fn every_json_key_keeps_its_type() {
    assert_keys(include_str!("released/keys.txt"));
}

#[test]
fn every_model_keeps_the_names_of_its_parameters() {
    assert_keys(include_str!("released/parameters.txt"));
}

#[test]
fn saved_files_of_version_one_give_the_same_hedges_and_forecasts() {
    let folder = Folder::with(&FILES);
    let released: Value = serde_json::from_str(include_str!("released/loaded.json")).unwrap();
    for (line, numbers) in released.as_object().unwrap() {
        // Version 1 gave bonds no noise, and intervals as the model has them.
        let earlier =
            if line.starts_with("hedge") { "--bond-noise 0" } else { "--intervals model" };
        let json = folder.json(&format!("{line} {earlier}"));
        let found = match json.get("positions") {
            Some(positions) => column(positions, "weight"),
            None => json["horizons"][0]["upper"].as_array().unwrap().clone(),
        };
        let numbers = numbers.as_array().unwrap();
        let agree = found.iter().zip(numbers).all(|(a, b)| (number(a) - number(b)).abs() < 1e-8);
        assert!(found.len() == numbers.len() && agree, "{line}: {found:?}");
    }
}
