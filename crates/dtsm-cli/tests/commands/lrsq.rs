use crate::Folder;

const SAMPLE: &str = "--from 2010-01-01 --maturities 1y,5y,10y";

#[test]
fn observations_are_months_and_threads_change_nothing() {
    let folder = Folder::with(&[]);
    let [one, two] =
        [1, 2].map(|threads| folder.json(&format!("fit lrsq-1-0 {SAMPLE} --threads {threads}")));
    let months = folder.json(&format!("data {SAMPLE} --every month"));
    assert_eq!(one["observations"], months["dates"].as_array().unwrap().len());
    assert_eq!(one["variance_rmse_bp"].as_array().unwrap().len(), 3);
    assert_eq!(one["parameters"], two["parameters"]);
}

#[test]
fn a_saved_model_splits_forecasts_simulates_and_hedges() {
    let folder = Folder::with(&[("flows.csv", "maturity,amount\n7,100\n")]);
    let fitted =
        folder.json(&format!("decompose lrsq-1-0 {SAMPLE} --climbs 1 --at 2y --save model.json"));
    let loaded = folder.json("decompose --load model.json --at 2y --over expected");
    assert_eq!(fitted["over"], "expected_short_rates");
    assert_eq!(fitted["term_premium"], loaded["term_premium"]);
    let split = "decompose --load model.json --at 1m";
    folder.assert_fails(&format!("{split} --bands 0.9"), 1, "no bands");
    folder.assert_fails(&format!("{split} --bias-correct analytic"), 1, "bias corrections");
    folder.assert_fails(&format!("{split} --over risk-neutral"), 1, "--over expected");
    for (command, key) in [
        ("forecast", "horizons"),
        ("simulate --paths 2", "yields"),
        ("hedge --cash-flows flows.csv", "present_value"),
    ] {
        assert!(!folder.json(&format!("{command} --load model.json"))[key].is_null(), "{command}");
    }
}

#[test]
fn wrong_data_and_flags_are_named() {
    let folder = Folder::with(&[]);
    folder.assert_fails("fit lrsq-3-1 --every week", 1, "daily");
    folder.assert_fails("fit lrsq-3-4", 2, "n ≤ m");
    folder.assert_fails("fit dns --full-kappa", 1, "lrsq");
}
