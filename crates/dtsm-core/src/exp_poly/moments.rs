//! The integrals φₙ(x) = ∫₀¹ sⁿ e^(−xs) ds, whose derivative is −φₙ₊₁.

/// φₙ, φₙ₊₁ and φₙ₊₂ at one point, as far as they were asked for.
pub(super) struct Moments {
    /// φₙ(0) where it is held apart from the first value, near zero; else 0.
    pub(super) at_zero: f64,
    pub(super) values: [f64; 3],
}

impl Moments {
    #[inline]
    pub(super) fn new(power: u32, x: f64, derivatives: u32) -> Self {
        let order = f64::from(power);
        if x == 0.0 {
            let values = [0.0, 1.0 / (order + 2.0), 1.0 / (order + 3.0)];
            return Self { at_zero: 1.0 / (order + 1.0), values };
        }
        if x.abs() < 0.03 {
            return Self::near_zero(order, x);
        }
        let top = power + derivatives;
        let exp = (-x).exp();
        let mut values = [0.0; 3];
        let mut keep = |n: u32, value| {
            if n >= power {
                values[(n - power) as usize] = value;
            }
        };
        // Going up multiplies the rounding error by n/x at each step, and going down by x/n.
        if x.abs() >= 0.25 * f64::from(top) * f64::from(top.min(2)) {
            let inverse = 1.0 / x;
            let mut value = (1.0 - exp) * inverse;
            keep(0, value);
            for n in 1..=top {
                value = (f64::from(n) * value - exp) * inverse;
                keep(n, value);
            }
        } else {
            let mut value = exp * kummer_series(f64::from(top), x);
            keep(top, value);
            for n in (power..top).rev() {
                value = (x * value + exp) / f64::from(n + 1);
                keep(n, value);
            }
        }
        Self { at_zero: 0.0, values }
    }

    /// Taylor's series Σ (−x)ᵏ / (k!·(n+k+1)), with no exponential to cancel against.
    fn near_zero(order: f64, x: f64) -> Self {
        let mut values = [0.0, 1.0 / (order + 2.0), 1.0 / (order + 3.0)];
        let mut term = 1.0;
        for k in 1..=8 {
            term *= -x / f64::from(k);
            for (shift, value) in (1..).zip(&mut values) {
                *value += term / (order + f64::from(k + shift));
            }
        }
        Self { at_zero: 1.0 / (order + 1.0), values }
    }
}

/// eˣ·φₙ(x) = Σ xᵏ·n!/(n+k+1)!, whose terms at least halve where it is used.
fn kummer_series(order: f64, x: f64) -> f64 {
    let mut term = 1.0 / (order + 1.0);
    let (mut sum, mut divisor) = (term, order + 2.0);
    while term.abs() > 1e-17 * sum {
        term *= x / divisor;
        sum += term;
        divisor += 1.0;
    }
    sum
}
