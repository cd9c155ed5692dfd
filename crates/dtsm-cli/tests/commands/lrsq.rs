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
fn wrong_data_and_flags_are_named() {
    let folder = Folder::with(&[]);
    folder.assert_fails("fit lrsq-3-1 --every week", 1, "daily");
    folder.assert_fails("fit lrsq-3-4", 2, "n ≤ m");
    folder.assert_fails("fit dns --full-kappa", 1, "lrsq");
}
