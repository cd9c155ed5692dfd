//! The manual shows examples as they are.

use std::path::Path;

/// After `<!-- include FILE -->`, a page has that file in a fenced block. Run this test with
/// `UPDATE_DOCS=1` to rewrite the blocks.
#[test]
fn included_sources_are_current() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let pages = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    for page in pages
        .chain([root.join("README.md")])
        .filter(|page| page.extension().is_some_and(|kind| kind == "md"))
    {
        let text = std::fs::read_to_string(&page).unwrap();
        let mut parts = text.split("<!-- include ");
        let mut current = parts.next().unwrap().to_owned();
        for part in parts {
            let (file, rest) = part.split_once(" -->\n```rust\n").unwrap();
            let source = std::fs::read_to_string(root.join(file)).unwrap();
            current += &format!(
                "<!-- include {file} -->\n```rust\n{source}{}",
                &rest[rest.find("```").unwrap()..]
            );
        }
        match std::env::var_os("UPDATE_DOCS") {
            Some(_) => std::fs::write(&page, current).unwrap(),
            None => assert!(current == text, "{} is out of date", page.display()),
        }
    }
}
