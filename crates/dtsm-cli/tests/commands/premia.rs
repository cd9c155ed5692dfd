//! `decompose`, `simulate` and surveys.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::Value;

use crate::{Folder, number};

const YIELDS: &str = "--every month --maturities 3m,1y,2y,5y,10y";

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(number).collect()
}

fn last(list: &Value) -> &Value {
    list.as_array().unwrap().last().unwrap()
}

/// A folder with `model.json`, and the sample's month-ends in `yields.csv`.
fn with_saved(model: &str) -> Folder {
    let folder =
        Folder::with(&[("yields.csv", &Folder::with(&[]).run(&format!("data {YIELDS}")).output)]);
    folder.json(&format!("fit {model} yields.csv --std-errors none --save model.json"));
    folder
}

#[test]
fn the_parts_add_up_and_the_table_is_the_record_in_percent() {
    let folder = with_saved("jsz");
    let line = "decompose --load model.json --at 7y,30y --bands 0.9 --report page.html";
    let (record, run) = (folder.json(line), folder.run(line));
    let [fitted, neutral, premium, lower, upper] =
        ["fitted", "risk_neutral", "term_premium", "lower", "upper"]
            .map(|key| number(&last(&record[key])[0]));
    assert!((fitted - neutral - premium).abs() < 1e-15 && lower < premium && premium < upper);
    let cell = |line: Option<&str>| line.unwrap().split(',').nth(5).unwrap().to_owned();
    assert_eq!(cell(run.output.lines().next()), "term_premium_7y");
    assert!(
        (cell(run.output.lines().last()).parse::<f64>().unwrap() - 100.0 * premium).abs() < 1e-11
    );
    assert!(run.notes.contains("beyond the data to 30y"), "{}", run.notes);
    let page = std::fs::read_to_string(folder.0.path().join("page.html")).unwrap();
    assert!(page.contains("The 7y premium and its bands"));
}

#[test]
fn later_yields_do_not_move_what_was_estimated_before_them() {
    let folder = with_saved("jsz");
    let early = folder.json("decompose jsz yields.csv --at 10y --to 2008-12-31");
    let whole = folder.json("decompose jsz yields.csv --at 10y --estimate-to 2008-12-31");
    let [early, whole] = [&early, &whole].map(|record| record["term_premium"].as_array().unwrap());
    assert!(whole.len() > early.len() + 30);
    assert!(early.iter().zip(whole).all(|(a, b)| (number(&a[0]) - number(&b[0])).abs() < 1e-14));
}

#[test]
fn a_short_rate_stands_in_for_acm_alone() {
    let rates = (0..156).map(|t| format!("{}-{:02}-01,{}\n", 2000 + t / 12, t % 12 + 1, 2 + t % 5));
    let folder =
        Folder::with(&[("funds.csv", &format!("date,FUNDS\n{}", rates.collect::<String>()))]);
    let premium = |flags: &str| {
        number(
            &folder.json(&format!("decompose acm --every month --at 5y {flags}"))["term_premium"]
                [0][0],
        )
    };
    let from = |date: &str| premium(&format!("--short-rate funds.csv --short-rate-before {date}"));
    assert!((from("1990-01-01") - premium("")).abs() < 1e-10);
    assert!((from("2004-01-01") - premium("")).abs() > 1e-4);
    folder.assert_fails("decompose jsz --short-rate funds.csv", 2, "no other model");
    folder.assert_fails("decompose factors-2", 2, "no premium");
}

#[test]
fn risk_neutral_discount_factors_average_to_prices() {
    for model in ["afns", "jsz"] {
        let folder = with_saved(model);
        let split = folder.json("decompose --load model.json --at 2y");
        let observed = number(&last(&folder.json("data yields.csv")["yields"])[2]);
        for (flag, rate) in
            [("", number(&last(&split["fitted"])[0])), ("--from-observed", observed)]
        {
            let paths = folder.json(&format!(
                "simulate --load model.json --paths 1000 --steps 24 --at 2y --measure risk-neutral {flag}"
            ));
            assert!((number(&paths["yields"][999][0][0]) - rate).abs() < 1e-12, "{model} {flag}");
            let ends =
                paths["discount_factors"].as_array().unwrap().iter().map(|path| number(&path[24]));
            let errors: Vec<f64> = ends.map(|end| end - (-2.0 * rate).exp()).collect();
            let spread = errors.iter().map(|error| error * error).sum::<f64>().sqrt();
            assert!(errors.iter().sum::<f64>().abs() < 3.5 * spread, "{model} {flag}");
        }
    }
}

#[test]
fn scenarios_follow_the_seed_and_end_quietly_on_a_closed_pipe() {
    let folder = with_saved("jsz");
    let line = "simulate --load model.json --steps 2 --at 1y,5y";
    let table = |flags: &str| folder.run(&format!("{line} {flags}")).output;
    assert!(table("--paths 3").starts_with(&table("--paths 2")));
    assert_ne!(table("--paths 2"), table("--paths 2 --seed 1"));
    let rates = numbers(&folder.json(&format!("{line} --paths 2"))["yields"][1][2]);
    let cell: f64 =
        table("--paths 2").lines().last().unwrap().split(',').nth(5).unwrap().parse().unwrap();
    assert!((cell - 100.0 * rates[1]).abs() < 1e-11);

    let mut endless = folder.command(&format!("{line} --paths 4000000000"));
    let mut child = endless.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let header = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert_eq!(header, "path,step,time,date,1y,5y,discount_factor");
    assert!(child.wait().unwrap().success());
}

#[test]
fn surveys_are_saved_and_brought_up_to_date() {
    let folder = with_saved("jsz");
    let answers = (0..48)
        .map(|t| format!("{},{},{}\n", 2000 + t / 4, t % 4 + 1, 4.0 + 0.1 * f64::from(t % 7)));
    let survey = format!("YEAR,QUARTER,TBILL6\n{}", answers.collect::<String>());
    std::fs::write(folder.0.path().join("survey.csv"), survey).unwrap();
    let flags = "--surveys survey.csv --at 10y";
    let direct = folder.json(&format!(
        "decompose dns yields.csv {flags} --estimate-to 2008-12-31 --std-errors none --save dns.json"
    ));
    assert_eq!(direct["over"], "expected_short_rates");
    let premium = |record: &Value| number(&last(&record["term_premium"])[0]);
    let loaded = |flags: &str| {
        premium(&folder.json(&format!("decompose --load dns.json yields.csv {flags}")))
    };
    assert!((loaded(flags) - premium(&direct)).abs() < 1e-12);
    assert_ne!(loaded("--at 10y"), premium(&direct));
    folder.assert_fails("fit jsz yields.csv --surveys survey.csv", 1, "cannot observe surveys");
    folder.assert_fails("forecast --load model.json --surveys survey.csv", 1, "without surveys");
}

#[test]
fn yields_beyond_ten_years_are_hedged_by_acm_but_not_forecast() {
    let table = Folder::with(&[]).run("data --every month").output;
    let longer = table.lines().enumerate().map(|(row, line)| match row {
        0 => format!("{line},30y\n"),
        _ => format!("{line},{}\n", line.rsplit(',').next().unwrap()),
    });
    let folder = Folder::with(&[("yields.csv", &longer.collect::<String>())]);
    let record = folder.json("forecast acm yields.csv --horizons 1 --evaluate-from 2011-10-01");
    let maturities = numbers(&record["maturities"]);
    assert_eq!(maturities.last(), Some(&10.0));
    assert_eq!(numbers(&record["horizons"][0]["rmse_bp"]).len(), maturities.len());

    std::fs::write(folder.0.path().join("due.csv"), "maturity,amount\n25,100\n").unwrap();
    let hedge = folder.run("hedge yields.csv --cash-flows due.csv --strategy acm");
    assert!(hedge.status == 0 && !hedge.notes.contains("extrapolated"), "{}", hedge.notes);
}
