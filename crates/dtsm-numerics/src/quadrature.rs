/// The `(node, weight)` pairs of the Gauss-Legendre rule on 0 to 1, by Newton's method on the
/// Legendre polynomial.
pub fn gauss_legendre(count: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    let node = |index: usize| {
        let mut x = (std::f64::consts::PI * (index as f64 + 0.75) / (n + 0.5)).cos();
        let mut slope = 0.0;
        for _ in 0..6 {
            let (mut value, mut previous) = (x, 1.0);
            for k in (2..=count).map(|k| k as f64) {
                (value, previous) =
                    (((2.0 * k - 1.0) * x * value - (k - 1.0) * previous) / k, value);
            }
            slope = n * (x * value - previous) / (x * x - 1.0);
            x -= value / slope;
        }
        ((1.0 - x) / 2.0, 1.0 / ((1.0 - x * x) * slope * slope))
    };
    (0..count).map(node).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_rule_is_exact_for_polynomials_of_its_degree() {
        for count in 1..=10 {
            let rule = super::gauss_legendre(count);
            let degree = 2 * count as i32 - 1;
            let integral: f64 = rule.iter().map(|(x, weight)| weight * x.powi(degree)).sum();
            assert!((integral * f64::from(degree + 1) - 1.0).abs() < 1e-14);
        }
    }
}
