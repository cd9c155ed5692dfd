use crate::Folder;

fn folder() -> Folder {
    Folder::with(&[("y.csv", include_str!("odd/few-overlapping-forecasts.csv"))])
}

#[test]
fn few_overlapping_forecasts_show_no_difference_or_get_no_p_value() {
    let json = folder().json("forecast dns y.csv --evaluate-from 2015-11-01 --horizons 12,21");
    let [year, longer] = [0, 1].map(|horizon| &json["horizons"][horizon]);
    assert_eq!((&year["count"], &longer["count"]), (&14.into(), &5.into()));
    assert!(year["pooled_dm_p_value"].as_f64().unwrap() > 0.1);
    assert!(longer["pooled_dm_p_value"].is_null());
    assert!(longer["dm_p_value"].as_array().unwrap().iter().all(|p| p.is_null()));
}

#[test]
fn auto_is_evaluated_against_any_rival_with_coverage() {
    let folder = folder();
    let line = "y.csv --evaluate-from 2016-06-01 --horizons 1 --level 0.8";
    let (auto, dns) = (
        folder.json(&format!("forecast auto {line} --against dns")),
        folder.json(&format!("forecast dns {line}")),
    );
    assert_eq!((&auto["against"], &dns["against"]), (&"dns".into(), &"random-walk".into()));
    for key in ["rmse_bp", "coverage", "interval_score_bp"] {
        assert_eq!(auto["horizons"][0][format!("against_{key}")], dns["horizons"][0][key]);
        assert!(auto["horizons"][0][key][0].is_f64());
    }
    folder.assert_fails("forecast auto y.csv --correlated", 1, "no correlated to set");
    folder.assert_fails("forecast atuo y.csv", 2, "use auto, random-walk or a model");
    folder.assert_fails(&format!("forecast auto {line} --against hjm2"), 2, "cannot forecast");
}

#[test]
fn a_random_walk_stays_put_and_its_report_has_a_fan() {
    let folder = folder();
    let json = folder.json("forecast random-walk y.csv --report fan.html");
    assert_eq!(json["horizons"][2]["mean"], json["last"]);
    let page = std::fs::read_to_string(folder.0.path().join("fan.html")).unwrap();
    assert!(page.contains("<polygon") && page.contains("y.csv"));
}

#[test]
fn the_report_of_an_evaluation_has_its_periods_and_its_verdict() {
    let folder = folder();
    let json = folder
        .json("forecast dns y.csv --evaluate-from 2016-06-01 --horizons 1 --report page.html");
    assert_eq!(json["frequency"], "monthly");
    let ratio = json["horizons"][0]["relative_rmse"].as_f64().unwrap();
    let page = std::fs::read_to_string(folder.0.path().join("page.html")).unwrap();
    assert!(page.contains("Horizon 1 (monthly)"));
    assert!(page.contains(&format!("<td>1</td><td>{ratio:.3}</td>")));
}

#[test]
fn a_loaded_model_doubts_yields_of_another_market() {
    let text = include_str!("odd/few-overlapping-forecasts.csv");
    let (header, rows) = text.split_once('\n').unwrap();
    let twisted = rows.lines().map(|row| {
        let (others, last) = row.rsplit_once(',').unwrap();
        format!("\n{others},{}", last.parse::<f64>().unwrap() + 3.0)
    });
    let other = header.to_owned() + &twisted.collect::<String>();
    let folder = Folder::with(&[("y.csv", text), ("other.csv", &other)]);
    folder.json("fit dns y.csv --to 2015-12-31 --save dns.json");
    let notes = |input: &str| folder.run(&format!("forecast --load dns.json {input}")).notes;
    assert!(!notes("y.csv").contains("check the market"));
    // Three points at one maturity of eight are 300/√8 basis points.
    assert!(notes("other.csv").contains("are 106 bp RMS from those"));
    assert!(notes("other.csv --from 2016-01-01").contains("misses the yields after 2015-12-31"));
}
