pub(crate) fn basis_points(value: f64) -> f64 {
    value * 1e4
}

pub(super) fn each_in_basis_points(values: &[Option<f64>]) -> Vec<Option<f64>> {
    values.iter().map(|value| value.map(basis_points)).collect()
}

pub(super) fn texts(items: &[impl ToString]) -> Vec<String> {
    items.iter().map(ToString::to_string).collect()
}
