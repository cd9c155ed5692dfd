//! Hedges that can be worked by hand, limits at their edge, and `--extend`.

use serde_json::Value;

use crate::{Folder, column, number};

const STRATEGIES: [&str; 5] = ["auto", "duration", "key-rate", "covariance", "nelson-siegel"];

fn folder() -> Folder {
    Folder::with(&[
        ("flat.csv", include_str!("textbook/flat-curve.csv")),
        ("ten.csv", include_str!("textbook/flat-ten.csv")),
        ("stub.csv", include_str!("textbook/last-date-overnight-only.csv")),
        ("zero.csv", include_str!("textbook/zero-pv.csv")),
        ("equal.csv", include_str!("textbook/pay-equal-values.csv")),
        ("pay.csv", include_str!("textbook/pay-4y-8y.csv")),
        ("owed.csv", "maturity,amount\n2,-3000\n10,1000\n"),
        ("long.csv", "maturity,amount\n5,100\n60,100\n"),
    ])
}

fn numbers(hedge: &Value, key: &str) -> Vec<f64> {
    column(&hedge["positions"], key).iter().map(number).collect()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_close = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_close && found.len() == expected.len(), "{found:?} against {expected:?}");
}

#[test]
fn from_one_curve_the_default_matches_duration_and_key_rates_warn() {
    let folder = folder();
    let hedge = |more: &str| folder.json(&format!("hedge ten.csv --cash-flows equal.csv {more}"));
    let is_open = |hedge: &Value| hedge["warnings"].to_string().contains("leaves duration open");
    let auto = hedge("--instruments 3y,12y");
    assert_close(&numbers(&auto, "weight"), &[2.0 / 3.0, 1.0 / 3.0], 1e-7);
    let rule = hedge("--instruments 3y,12y --strategy key-rate");
    assert_close(&numbers(&rule, "weight"), &[43.0 / 54.0, 11.0 / 54.0], 1e-7);
    assert!(is_open(&rule) && !is_open(&auto));
    for more in ["", "--long-only", "--max-positions 2"] {
        let weights = numbers(&hedge(&format!("--instruments 3y,7y,12y {more}")), "weight");
        let duration = 3.0 * weights[0] + 7.0 * weights[1] + 12.0 * weights[2];
        assert_close(&[weights.iter().sum(), duration], &[1.0, 6.0], 1e-6);
    }
    assert!(
        is_open(&hedge("--instruments 3y")) && is_open(&hedge("--instruments 1y,2y --long-only"))
    );
}

#[test]
fn books_worth_nothing_or_less_are_hedged_by_every_strategy() {
    let folder = folder();
    for strategy in &STRATEGIES[..3] {
        for limits in ["", "--max-gross 3", "--bound -2:2", "--max-positions 2"] {
            let hedge = folder.json(&format!("hedge flat.csv --cash-flows zero.csv --instruments 2y,10y --strategy {strategy} {limits}"));
            assert_close(&numbers(&hedge, "face"), &[-1083.29, 1491.82], 0.005);
        }
    }
    // The same on the sample's last curve, for the strategies that need a history.
    let value = |file: &str| {
        number(
            &folder.json(&format!("hedge --every month --window 3y --cash-flows {file}"))["present_value"],
        )
    };
    let write = |name: &str, text: &str| std::fs::write(folder.0.path().join(name), text).unwrap();
    write("2.csv", "maturity,amount\n2,1\n");
    write("10.csv", "maturity,amount\n10,1\n");
    let faces = [-1000.0 / value("2.csv"), 1000.0 / value("10.csv")];
    write("level.csv", &format!("maturity,amount\n2,{}\n10,{}\n", faces[0], faces[1]));
    for strategy in STRATEGIES {
        let hedge = |more: &str| {
            folder.json(&format!("hedge --every month --window 3y --instruments 2y,10y --objective variance --strategy {strategy} --cash-flows {more}"))
        };
        assert_close(&numbers(&hedge("level.csv"), "face"), &faces, 0.01);
        assert_close(&numbers(&hedge("owed.csv"), "face"), &[-3000.0, 1000.0], 0.01);
        if strategy != "duration" {
            assert_close(
                &numbers(&hedge("level.csv --max-gross 1"), "value"),
                &[-500.0, 500.0],
                0.01,
            );
        }
    }
}

#[test]
fn a_last_date_with_only_an_overnight_rate_gives_way_to_the_one_before() {
    let folder = folder();
    let hedge = folder.json("hedge stub.csv --cash-flows pay.csv");
    let earlier = folder.json("hedge stub.csv --cash-flows pay.csv --to 2022-04-01");
    assert_eq!(
        (&hedge["date"], &hedge["positions"]),
        (&"2022-04-01".into(), &earlier["positions"])
    );
    assert!(hedge["warnings"].to_string().contains("2022-05-01 has no yield beyond"), "{hedge}");
}

#[test]
fn limits_just_out_of_reach_are_named_and_those_just_within_are_met() {
    let folder = folder();
    for strategy in ["auto", "key-rate"] {
        let line = format!(
            "hedge ten.csv --cash-flows pay.csv --instruments 1y,2y,5y,10y --strategy {strategy}"
        );
        for gap in [1e-5, 1e-8, 0.0, -1e-8] {
            // Each limit, and the most that it allows of the gross exposure and of one weight.
            for (limit, cause, gross, most) in [
                (format!("--max-gross {}", 1.0 - gap), "gross exposure", 1.0 - gap, 1.0),
                (format!("--bound :{}", 0.25 - gap), "every weight", 2.0, 0.25 - gap),
                (format!("--bound {}:", 0.25 + gap), "every weight", 2.0, 0.251),
                (
                    format!("--long-only --bound 5y={}:", 1.0 + gap),
                    "no short sales and a weight in 5y",
                    1.0,
                    1.0,
                ),
            ] {
                let line = format!("{line} {limit}");
                if gap > 0.0 {
                    folder.assert_fails(&line, 1, cause);
                    continue;
                }
                let hedge = folder.json(&line);
                let weights = numbers(&hedge, "weight");
                assert_close(&[weights.iter().sum()], &[1.0], 1e-7);
                assert!(number(&hedge["gross_exposure"]) <= gross + 1e-7, "{line}");
                assert!(weights.iter().all(|&weight| weight <= most + 1e-7), "{line}");
            }
        }
    }
}

#[test]
fn the_curve_is_extended_as_asked() {
    let folder = folder();
    let line = |more: &str| format!("hedge --every month --window 3y --cash-flows long.csv {more}");
    let value = |more: &str, warning: &str| {
        let hedge = folder.json(&line(more));
        assert!(hedge["warnings"].to_string().contains(warning), "{hedge}");
        assert!(number(&hedge["duration_beyond_data"]) > number(&hedge["value_beyond_data"]));
        number(&hedge["present_value"])
    };
    assert_eq!(value("", "were flat"), value("--extend flat-yield", "were flat"));
    let wilson = |rate| value(&format!("--extend smith-wilson --ultimate-forward {rate}"), "Smith");
    assert!(wilson("0.04") == wilson("4%") && wilson("0.04") < wilson("0.03"));
    value("--extend flat-forward", "last forward rate");
    value("--extend model --strategy nelson-siegel", "the model's own curve");
    folder.assert_fails(&line("--extend model"), 1, "a strategy that is a model");
    folder.assert_fails(&line("--extend model --strategy factors-2"), 1, "gives no yields");
    folder.assert_fails(&line("--extend smith-wilson"), 2, "--ultimate-forward");
    folder.assert_fails(&line("--extend smith-wilson --ultimate-forward 3.3"), 2, "0.033 for 3.3%");
    folder.assert_fails(&line("--extend model --ultimate-forward 3%"), 1, "smith-wilson");
}
