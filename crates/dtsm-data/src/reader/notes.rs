//! What the line on a reading says of the things that were passed over.

/// A label is cut to this many characters.
const LONGEST_LABEL: usize = 40;

pub(super) fn left_out(labels: &[&String]) -> Option<String> {
    let (first, rest) = labels.split_first()?;
    let more =
        if rest.is_empty() { String::new() } else { format!(" and {} more series", rest.len()) };
    Some(format!("leaving out {:?}{more}", first.chars().take(LONGEST_LABEL).collect::<String>()))
}

/// One selection goes to every file, so a file with a single curve need not have its text.
pub(super) fn unselected(selection: Option<&str>, selected: bool) -> Option<String> {
    let text = selection.filter(|_| !selected)?;
    Some(format!("ignoring the selection {text:?}, which the one curve's labels lack"))
}
