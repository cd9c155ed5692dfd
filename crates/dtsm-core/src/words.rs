/// A maturity as people write it: `2w`, `3m`, `10y`.
pub fn maturity_label(years: f64) -> String {
    let whole = |count: f64| (count - count.round()).abs() < 1e-6;
    let units = [(1.0, "y"), (12.0, "m"), (52.0, "w"), (365.0, "d")];
    match units.into_iter().find(|(per_year, _)| whole(years * per_year)) {
        Some((per_year, unit)) => format!("{}{unit}", (years * per_year).round()),
        None => format!("{}y", (years * 1e6).round() / 1e6),
    }
}

/// A count with its noun: `1 date`, `2 dates`.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
