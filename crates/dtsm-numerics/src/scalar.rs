use std::fmt::Debug;
use std::iter::Sum;
use std::ops::Neg;

use num_dual::{Dual2_64, DualSVec64};
use num_traits::{NumAssignOps, NumOps, One, Zero};

/// A real number, or a dual number that carries derivatives along with it.
///
/// A formula written for any `T: Scalar` is differentiated exactly. Plain numbers go on the
/// right of an operator (`x * 2.0`), or through `T::from`; `T::zero()` and `T::one()` need no
/// import. The trait is sealed.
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
    #[inline]
    fn ln(self) -> Self {
        let x = self.value();
        self.chain(x.ln(), 1.0 / x, -1.0 / (x * x))
    }

    /// The square root.
    #[inline]
    fn sqrt(self) -> Self {
        let (x, root) = (self.value(), self.value().sqrt());
        self.chain(root, 0.5 / root, -0.25 / (root * x))
    }

    /// xⁿ.
    #[inline]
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

    /// Applies a function of your own, given its value and first two derivatives at
    /// [`value`](Self::value).
    #[inline]
    fn apply(self, value: f64, first: f64, second: f64) -> Self {
        self.chain(value, first, second)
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
