use serde_json::json;

use crate::Folder;

#[test]
fn check_exits_with_zero_either_way_and_names_what_is_missing() {
    let check = |shape, dynamics| {
        Folder::with(&[]).json(&format!("check --shape {shape} --dynamics {dynamics}"))
    };
    assert_eq!(check("nelson-siegel", "hull-white")["missing"], json!(["e^(−2aτ)"]));
    for (shape, dynamics, consistent) in [
        ("ans", "hull-white", true),
        ("svensson", "hull-white", false),
        ("slsc", "slsc", true),
        ("rep3", "ehjm3", true),
    ] {
        assert_eq!(check(shape, dynamics)["consistent"], consistent);
    }
}

#[test]
fn derive_lists_the_basis() {
    let family = Folder::with(&[]).json("derive --dynamics hull-white --shape nelson-siegel");
    assert_eq!(
        (&family["dimension"], &family["basis"]),
        (&json!(4), &json!(["e^(−aτ)", "1", "τ·e^(−aτ)", "e^(−2aτ)"]))
    );
}
