use approx::assert_relative_eq;

use super::{Scalar, SecondOrder};

fn functions<T: Scalar>(x: T) -> Vec<T> {
    let powers = [x.abs().powf(1.7), x.powf(3.0), (x + 2.0).powf(x * x), T::from(2.0).powf(x)];
    let others = [x.ln_1p(), x.recip(), x.abs(), x.sin(), x.cos(), x.sinh(), x.cosh(), x.tanh()];
    [&powers[..], &others, &[x.normal_cdf(), x.normal_pdf()]].concat()
}

#[test]
fn values_match_plain_numbers_and_derivatives_match_differences() {
    let h = 1e-4;
    for x in [-0.6, 0.3, 1.9] {
        let [below, at, above] = [x - h, x, x + h].map(functions);
        for (i, dual) in functions(SecondOrder::new(x, 1.0, 0.0)).into_iter().enumerate() {
            assert_relative_eq!(dual.re, at[i], max_relative = 1e-15);
            assert_relative_eq!(dual.v1, (above[i] - below[i]) / (2.0 * h), max_relative = 1e-6);
            let bend = (above[i] + below[i] - 2.0 * at[i]) / (h * h);
            assert_relative_eq!(dual.v2, bend, max_relative = 1e-5, epsilon = 1e-7);
        }
    }
}

#[test]
fn powers_are_defined_at_zero() {
    let zero = SecondOrder::new(0.0, 1.0, 0.0);
    let parts = |power: f64| Scalar::powf(zero, power);
    let parts = [0.0, 1.0, 2.0].map(parts).map(|dual| [dual.re, dual.v1, dual.v2]);
    assert_eq!(parts, [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 2.0]]);
}

#[test]
fn the_normal_distribution_matches_its_tables() {
    use super::NormalFunctions;
    assert_relative_eq!(1.96.normal_cdf(), 0.975_002_104_851_779_5, max_relative = 1e-15);
    assert_relative_eq!((-10.0).normal_cdf() * 1e24, 7.619_853_024_160_5, max_relative = 1e-13);
    assert_relative_eq!(1.0.normal_pdf(), 0.241_970_724_519_143_37, max_relative = 1e-15);
}

#[test]
fn methods_that_a_program_added_for_itself_stay_unambiguous() {
    trait Own: Scalar {
        fn tanh(self) -> Self {
            ((self * 2.0).exp() - 1.0) / ((self * 2.0).exp() + 1.0)
        }
        fn normal_cdf(self) -> Self {
            self
        }
    }
    impl<T: Scalar> Own for T {}
    fn generic<T: Scalar>(x: T) -> T {
        x.tanh()
    }
    assert_relative_eq!(generic(0.5), Own::tanh(0.5), max_relative = 1e-15);
    assert_eq!(0.25_f64.normal_cdf(), 0.25);
}
