//! A dual number laid out for vector instructions.

use std::array::from_fn;
use std::iter::Sum;
use std::ops::{
    Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, RemAssign, Sub, SubAssign,
};

use num_traits::{One, Zero};

use crate::scalar::{Scalar, sealed};

/// The value and its derivatives fill whole vector registers.
const WIDTH: usize = 16;

/// A number with its first derivatives in several directions, for long computations.
///
/// It has no branch and no indirection, so a loop over these numbers is as quick as the
/// processor's vectors allow.
///
/// ```
/// use dtsm_numerics::Scalar;
/// use dtsm_numerics::derivative::Dual;
///
/// let product = Dual::variable(2.0, 0) * Dual::variable(3.0, 1);
/// assert_eq!((product.value(), &product.slopes()[..2]), (6.0, &[3.0, 2.0][..]));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(32))]
pub struct Dual([f64; WIDTH]);

impl Dual {
    /// How many directions it carries. A later version may change that.
    pub const DIRECTIONS: usize = WIDTH - 1;

    /// A number that moves in one direction, or in none if that is not among the
    /// [`DIRECTIONS`](Self::DIRECTIONS).
    pub fn variable(value: f64, direction: usize) -> Self {
        Self(from_fn(|lane| if lane == 0 { value } else { f64::from(lane - 1 == direction) }))
    }

    /// The derivative in each direction.
    pub fn slopes(&self) -> &[f64] {
        &self.0[1..]
    }

    #[inline(always)]
    fn each(mut self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        for lane in 0..WIDTH {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }
}

/// One for each derivative, and zero for the value. Multiplying by it treats all lanes alike, where
/// setting the value apart would break up a vector.
const SLOPES: Dual = {
    let mut lanes = [1.0; WIDTH];
    lanes[0] = 0.0;
    Dual(lanes)
};

macro_rules! operator {
    ($trait:ident $method:ident, $assign:ident $assigning:ident, $right:ty, |$a:ident, $b:ident| $result:expr) => {
        impl $trait<$right> for Dual {
            type Output = Self;

            #[inline(always)]
            #[allow(clippy::suspicious_arithmetic_impl)]
            fn $method(self, $b: $right) -> Self {
                let $a = self;
                $result
            }
        }

        impl $assign<$right> for Dual {
            #[inline(always)]
            fn $assigning(&mut self, other: $right) {
                *self = self.$method(other);
            }
        }
    };
}

operator!(Add add, AddAssign add_assign, Dual, |a, b| a.each(b, |a, b| a + b));
operator!(Sub sub, SubAssign sub_assign, Dual, |a, b| a.each(b, |a, b| a - b));
operator!(Mul mul, MulAssign mul_assign, Dual, |a, b| a * b.0[0] + b.each(SLOPES * a.0[0], |b, a| b * a));
operator!(Div div, DivAssign div_assign, Dual, |a, b| a * b.recip());
operator!(Rem rem, RemAssign rem_assign, Dual, |a, b| a - b * (a.0[0] / b.0[0]).trunc());
operator!(Add add, AddAssign add_assign, f64, |a, b| a + Dual::from(b));
operator!(Sub sub, SubAssign sub_assign, f64, |a, b| a - Dual::from(b));
operator!(Mul mul, MulAssign mul_assign, f64, |a, b| a.each(a, |a, _| a * b));
operator!(Div div, DivAssign div_assign, f64, |a, b| a * b.recip());
operator!(Rem rem, RemAssign rem_assign, f64, |a, b| a % Dual::from(b));

impl Neg for Dual {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl From<f64> for Dual {
    #[inline(always)]
    fn from(value: f64) -> Self {
        let mut lanes = [0.0; WIDTH];
        lanes[0] = value;
        Self(lanes)
    }
}

impl Zero for Dual {
    #[inline(always)]
    fn zero() -> Self {
        Self([0.0; WIDTH])
    }

    fn is_zero(&self) -> bool {
        *self == Self::zero()
    }
}

impl One for Dual {
    #[inline(always)]
    fn one() -> Self {
        Self::from(1.0)
    }
}

impl Sum for Dual {
    #[inline(always)]
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        let mut sum = Self::zero();
        for term in terms {
            sum += term;
        }
        sum
    }
}

impl Scalar for Dual {
    #[inline(always)]
    fn value(self) -> f64 {
        self.0[0]
    }
}

impl sealed::Chain for Dual {
    const ORDER: u32 = 1;

    #[inline(always)]
    fn chain(self, value: f64, first: f64, _: f64) -> Self {
        // A constant has no slope, even where the function's own is infinite.
        let mut result = match first.is_finite() {
            true => self * first,
            false => Self(self.0.map(|slope| if slope == 0.0 { 0.0 } else { slope * first })),
        };
        result.0[0] = value;
        result
    }

    #[inline]
    fn size(self) -> f64 {
        self.0.iter().map(|lane| lane.abs()).sum()
    }
}
