use std::f64::consts::{FRAC_1_SQRT_2, TAU};
use std::fmt::Debug;
use std::iter::Sum;
use std::ops::Neg;

use num_dual::{Dual2_64, DualSVec64};
use num_traits::{NumAssignOps, NumOps, One, Zero};

/// A real number, or a dual number that carries derivatives along with it.
///
/// A formula written for any `T: Scalar` is differentiated exactly. Plain numbers go on the
/// right of an operator (`x * 2.0`), or through `T::from`; `T::zero()` and `T::one()` need no
/// import, nor do the [normal distribution's functions](NormalFunctions). The trait is sealed.
///
/// ```
/// use dtsm_numerics::Scalar;
///
/// fn slope_loading<T: Scalar>(decay: T, maturity: f64) -> T {
///     -(-decay * maturity).exp_m1() / (decay * maturity)
/// }
/// assert!((slope_loading(0.5, 2.0) - 0.632).abs() < 1e-3);
/// ```
pub trait Scalar:
    sealed::Chain
    + NormalFunctions
    + Copy
    + Debug
    + PartialEq
    + Send
    + Sync
    + 'static
    + From<f64>
    + Zero
    + One
    + Neg<Output = Self>
    + NumOps
    + NumOps<f64>
    + NumAssignOps
    + NumAssignOps<f64>
    + Sum
{
    /// The number without its derivatives, for comparisons and messages.
    fn value(self) -> f64;

    /// eˣ.
    #[inline]
    fn exp(self) -> Self {
        let exp = self.value().exp();
        self.chain(exp, exp, exp)
    }

    /// eˣ − 1, accurate near zero.
    #[inline]
    fn exp_m1(self) -> Self {
        let result = self.value().exp_m1();
        self.chain(result, result + 1.0, result + 1.0)
    }

    /// The natural logarithm.
    #[inline(always)]
    fn ln(self) -> Self {
        let x = self.value();
        self.chain(x.ln(), 1.0 / x, -1.0 / (x * x))
    }

    /// The square root.
    #[inline(always)]
    fn sqrt(self) -> Self {
        let (x, root) = (self.value(), self.value().sqrt());
        self.chain(root, 0.5 / root, -0.25 / (root * x))
    }

    /// xⁿ.
    #[inline(always)]
    fn powi(self, power: i32) -> Self {
        let (x, n) = (self.value(), f64::from(power));
        match power {
            0 => Self::one(),
            1 => self,
            2 => self * self,
            _ => {
                let lower = |by| x.powi(power.saturating_sub(by));
                self.chain(x.powi(power), n * lower(1), n * (n - 1.0) * lower(2))
            }
        }
    }

    /// xᵖ, for a plain exponent or one that carries derivatives.
    #[inline]
    fn powf(self, power: impl Into<Self>) -> Self {
        let power: Self = power.into();
        let (x, p) = (self.value(), power.value());
        // A derivative that vanishes does so at x = 0 too, where its power of x is infinite.
        let term = |factor: f64, by: f64| if factor == 0.0 { 0.0 } else { factor * x.powf(p - by) };
        let fixed = self.chain(x.powf(p), term(p, 1.0), term(p * (p - 1.0), 2.0));
        let change = power - p;
        if x != 0.0 && change.size() > 0.0 { fixed * (change * self.ln()).exp() } else { fixed }
    }

    /// ln(1 + x), accurate near zero.
    #[inline]
    fn ln_1p(self) -> Self {
        let slope = 1.0 / (1.0 + self.value());
        self.chain(self.value().ln_1p(), slope, -slope * slope)
    }

    /// 1/x.
    #[inline(always)]
    fn recip(self) -> Self {
        let inverse = self.value().recip();
        self.chain(inverse, -inverse * inverse, 2.0 * inverse * inverse * inverse)
    }

    /// |x|. Its slope at zero is that on the side of the zero's sign.
    #[inline]
    fn abs(self) -> Self {
        self.chain(self.value().abs(), self.value().signum(), 0.0)
    }

    /// The sine.
    #[inline]
    fn sin(self) -> Self {
        let (sin, cos) = self.value().sin_cos();
        self.chain(sin, cos, -sin)
    }

    /// The cosine.
    #[inline]
    fn cos(self) -> Self {
        let (sin, cos) = self.value().sin_cos();
        self.chain(cos, -sin, -cos)
    }

    /// The hyperbolic sine.
    #[inline]
    fn sinh(self) -> Self {
        let sinh = self.value().sinh();
        self.chain(sinh, self.value().cosh(), sinh)
    }

    /// The hyperbolic cosine.
    #[inline]
    fn cosh(self) -> Self {
        let cosh = self.value().cosh();
        self.chain(cosh, self.value().sinh(), cosh)
    }

    /// The hyperbolic tangent.
    #[inline]
    fn tanh(self) -> Self {
        // 1 − tanh² would cancel in the tails.
        let (tanh, slope) = (self.value().tanh(), self.value().cosh().powi(-2));
        self.chain(tanh, slope, -2.0 * tanh * slope)
    }

    /// Applies a function of your own, given its value and first two derivatives at
    /// [`value`](Self::value).
    #[inline]
    fn apply(self, value: f64, first: f64, second: f64) -> Self {
        self.chain(value, first, second)
    }
}

/// The standard normal distribution's functions, which every `T: Scalar` has with no import.
///
/// Only a plain `f64` needs this trait in scope. It stands apart from [`Scalar`] so as not to
/// clash with methods of these names that a program has given to `f64` itself.
pub trait NormalFunctions: sealed::Chain {
    /// Φ(x), accurate far into the lower tail.
    fn normal_cdf(self) -> Self;

    /// The density φ(x).
    fn normal_pdf(self) -> Self;
}

impl<T: Scalar> NormalFunctions for T {
    #[inline]
    fn normal_cdf(self) -> Self {
        let (x, density) = (self.value(), self.value().normal_pdf());
        self.chain(0.5 * libm::erfc(-x * FRAC_1_SQRT_2), density, -x * density)
    }

    #[inline]
    fn normal_pdf(self) -> Self {
        let x = self.value();
        let density = (-0.5 * x * x).exp() / TAU.sqrt();
        self.chain(density, -x * density, (x * x - 1.0) * density)
    }
}

pub(crate) mod sealed {
    #[allow(unreachable_pub)]
    pub trait Chain {
        /// How many orders of derivative the type carries.
        const ORDER: u32;

        /// The chain rule.
        fn chain(self, value: f64, first: f64, second: f64) -> Self;

        /// The sum of the magnitudes of the value and its derivatives.
        fn size(self) -> f64;
    }
}

pub(crate) type FirstOrder<const LANES: usize> = DualSVec64<LANES>;
pub(crate) type SecondOrder = Dual2_64;

impl Scalar for f64 {
    #[inline]
    fn value(self) -> f64 {
        self
    }
}

impl sealed::Chain for f64 {
    const ORDER: u32 = 0;

    #[inline]
    fn chain(self, value: f64, _: f64, _: f64) -> Self {
        value
    }

    #[inline]
    fn size(self) -> f64 {
        self.abs()
    }
}

#[doc(hidden)]
impl<const LANES: usize> Scalar for FirstOrder<LANES> {
    #[inline]
    fn value(self) -> f64 {
        self.re
    }
}

impl<const LANES: usize> sealed::Chain for FirstOrder<LANES> {
    const ORDER: u32 = 1;

    #[inline]
    fn chain(self, value: f64, first: f64, _: f64) -> Self {
        Self::new(value, self.eps * first)
    }

    #[inline]
    fn size(self) -> f64 {
        self.re.abs() + self.eps.0.map_or(0.0, |lanes| lanes.abs().sum())
    }
}

#[doc(hidden)]
impl Scalar for SecondOrder {
    #[inline]
    fn value(self) -> f64 {
        self.re
    }
}

impl sealed::Chain for SecondOrder {
    const ORDER: u32 = 2;

    #[inline]
    fn chain(self, value: f64, first: f64, second: f64) -> Self {
        Self::new(value, first * self.v1, first * self.v2 + second * self.v1 * self.v1)
    }

    #[inline]
    fn size(self) -> f64 {
        self.re.abs() + self.v1.abs() + self.v2.abs()
    }
}

#[cfg(test)]
mod tests;
