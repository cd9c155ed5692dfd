use serde_json::json;

use crate::{Folder, column, number};

#[test]
fn one_bad_day_is_named_and_may_be_dropped() {
    let folder = Folder::with(&[("yields.csv", include_str!("outliers/one-bad-day.csv"))]);
    let kept = folder.json("fit dns yields.csv --std-errors none");
    let dropped =
        folder.json("fit dns yields.csv --std-errors none --outliers drop --save dns.json");
    for (fit, is_dropped, persistence) in [(&kept, false, -0.03), (&dropped, true, 0.92)] {
        let outlier =
            json!({ "date": "2020-03-25", "maturities": fit["maturities"], "dropped": is_dropped });
        assert_eq!(fit["outliers"], json!([outlier]));
        let found = number(&fit["parameters"]["autoregression_1"]["estimate"]);
        assert!((found - persistence).abs() < 0.02, "{found}");
    }

    assert!(column(&dropped["diagnostics"], "kurtosis").iter().all(|of| number(of) < 5.0));
    let notes = folder.run("forecast --load dns.json").notes;
    assert!(notes.contains("treated as missing on 2020-03-25"), "{notes}");
}
