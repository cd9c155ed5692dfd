use std::iter::Sum;
use std::ops::{Add, Mul, Neg, Sub};

use dtsm_numerics::Scalar;
use dtsm_numerics::derivative::magnitude;

use crate::error::{Error, Result};
use crate::{check, limits};

/// Decays this close, relatively, are one decay reached by two roundings.
const SAME_DECAY: f64 = 1e-12;
/// A sum this small beside its parts is a cancellation.
const CANCELLED: f64 = 1e-13;

/// One term c·τⁿ·e^(−rτ) of an [`ExpPoly`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Term<T = f64> {
    /// c.
    pub coefficient: T,
    /// n.
    pub power: u32,
    /// r, of either sign.
    pub decay: T,
}

impl<T: Scalar> Term<T> {
    /// Whether both terms have the same decay, up to rounding.
    pub fn same_decay(&self, other: &Self) -> bool {
        let (a, b) = (self.decay.value(), other.decay.value());
        (a - b).abs() <= SAME_DECAY * a.abs().max(b.abs())
    }

    /// Whether both terms are multiples of one function.
    pub fn is_like(&self, other: &Self) -> bool {
        self.power == other.power && self.same_decay(other)
    }
}

/// An exponential polynomial in maturity, Σ c·τⁿ·e^(−rτ).
///
/// These functions are closed under sums, products, derivatives and integrals, and the forward
/// loadings of every linear shape in this library are among them.
///
/// ```
/// use dtsm_core::ExpPoly;
///
/// let volatility = ExpPoly::exponential(0.5);
/// let convexity = &volatility * &volatility.integral();
/// assert_eq!(convexity.to_string(), "2·e^(−0.5τ) − 2·e^(−τ)");
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(transparent))]
pub struct ExpPoly<T = f64> {
    /// No two alike, in order of power and then of decay.
    pub(super) terms: Vec<Term<T>>,
}

impl<T: Scalar> ExpPoly<T> {
    /// The zero function.
    pub fn zero() -> Self {
        Self { terms: Vec::new() }
    }

    /// The constant c.
    pub fn constant(coefficient: T) -> Self {
        Self::term(coefficient, 0, T::zero())
    }

    /// e^(−rτ), the forward loading of a slope factor.
    pub fn exponential(decay: T) -> Self {
        Self::term(T::one(), 0, decay)
    }

    /// rτ·e^(−rτ), the forward loading of a curvature factor.
    pub fn hump(decay: T) -> Self {
        Self::term(decay, 1, decay)
    }

    /// c·τⁿ·e^(−rτ). A power above [`limits::POWER`] fails [`validate`](Self::validate).
    pub fn term(coefficient: T, power: u32, decay: T) -> Self {
        Self::zero().plus([Term { coefficient, power: power.min(4 * limits::POWER), decay }])
    }

    /// The terms, no two alike.
    pub fn terms(&self) -> &[Term<T>] {
        &self.terms
    }

    /// Checks that every number is finite and no power is beyond [`limits::POWER`].
    ///
    /// # Errors
    /// Names the first value that fails.
    pub fn validate(&self) -> Result<()> {
        self.terms.iter().try_for_each(|term| {
            check::defined("a coefficient", [&term.coefficient])?;
            check::defined("a decay", [&term.decay])?;
            check::at_most("powers of maturity", term.power as usize, limits::POWER as usize)
                .map_err(|error: Error| error.context("an exponential polynomial"))
        })
    }

    fn plus(mut self, terms: impl IntoIterator<Item = Term<T>>) -> Self {
        for term in terms.into_iter().filter(|term| magnitude(term.coefficient) != 0.0) {
            let Some(index) = self.terms.iter().position(|held| held.is_like(&term)) else {
                let order = |term: &Term<T>| (term.power, term.decay.value());
                let place = self.terms.partition_point(|held| order(held) <= order(&term));
                self.terms.insert(place, term);
                continue;
            };
            let held = &mut self.terms[index].coefficient;
            let parts = magnitude(*held) + magnitude(term.coefficient);
            *held += term.coefficient;
            if magnitude(*held) < CANCELLED * parts {
                self.terms.remove(index);
            }
        }
        self
    }

    /// The derivative in maturity.
    #[must_use]
    pub fn derivative(&self) -> Self {
        Self::zero().plus(self.terms.iter().flat_map(|&term| {
            let Term { coefficient, power, decay } = term;
            let lowered = coefficient * f64::from(power);
            [
                Term { coefficient: -coefficient * decay, ..term },
                Term { coefficient: lowered, power: power.saturating_sub(1), decay },
            ]
        }))
    }

    /// The integral from zero to τ. Its coefficients grow as a decay nears zero, so to evaluate
    /// it use τ times [`average_to`](Self::average_to), which stays accurate.
    #[must_use]
    pub fn integral(&self) -> Self {
        let mut parts = Vec::new();
        for &Term { coefficient, power, decay } in &self.terms {
            if decay.value() == 0.0 {
                let power = power + 1;
                parts.push(Term { coefficient: coefficient / f64::from(power), power, decay });
                continue;
            }
            // By parts, lowering the power each time.
            let mut coefficient = coefficient / decay;
            for power in (0..=power).rev() {
                parts.push(Term { coefficient: -coefficient, power, decay });
                if power > 0 {
                    coefficient = coefficient * f64::from(power) / decay;
                }
            }
            parts.push(Term { coefficient, power: 0, decay: T::zero() });
        }
        Self::zero().plus(parts)
    }

    /// The value at a maturity. Like `f64::exp`, it overflows to infinity.
    pub fn at(&self, maturity: T) -> T {
        let value = |term: &Term<T>| {
            term.coefficient * maturity.powi(term.power as i32) * (-term.decay * maturity).exp()
        };
        self.terms.iter().map(value).sum()
    }
}

impl ExpPoly {
    /// The same function, as a constant of any scalar type.
    pub fn lift<T: Scalar>(&self) -> ExpPoly<T> {
        let lift = |term: &Term| Term {
            coefficient: term.coefficient.into(),
            power: term.power,
            decay: term.decay.into(),
        };
        ExpPoly { terms: self.terms.iter().map(lift).collect() }
    }
}

impl<T: Scalar> Add for ExpPoly<T> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.plus(other.terms)
    }
}

impl<T: Scalar> Sub for ExpPoly<T> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<T: Scalar> Neg for ExpPoly<T> {
    type Output = Self;

    fn neg(self) -> Self {
        self * -T::one()
    }
}

impl<T: Scalar> Mul<T> for ExpPoly<T> {
    type Output = Self;

    fn mul(mut self, factor: T) -> Self {
        self.terms.retain_mut(|term| {
            term.coefficient *= factor;
            magnitude(term.coefficient) != 0.0
        });
        self
    }
}

impl<T: Scalar> Mul for &ExpPoly<T> {
    type Output = ExpPoly<T>;

    fn mul(self, other: Self) -> ExpPoly<T> {
        ExpPoly::zero().plus(self.terms.iter().flat_map(|a| {
            other.terms.iter().map(move |b| Term {
                coefficient: a.coefficient * b.coefficient,
                power: (a.power + b.power).min(4 * limits::POWER),
                decay: a.decay + b.decay,
            })
        }))
    }
}

impl<T: Scalar> Sum for ExpPoly<T> {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::zero(), Add::add)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    fn sample() -> ExpPoly {
        ExpPoly::constant(0.3) + ExpPoly::term(-2.0, 2, 0.7) + ExpPoly::term(0.5, 1, -0.1)
    }

    fn simpson(f: impl Fn(f64) -> f64, to: f64) -> f64 {
        let h = to / 20_000.0;
        let panel = |x: f64| h / 6.0 * (f(x) + 4.0 * f(x + h / 2.0) + f(x + h));
        (0..20_000).map(|i| panel(f64::from(i) * h)).sum()
    }

    #[test]
    fn the_integral_and_the_average_match_quadrature() {
        for maturity in [0.01, 0.6, 3.0, 30.0] {
            let area = simpson(|x| sample().at(x), maturity);
            assert_relative_eq!(sample().integral().at(maturity), area, max_relative = 1e-10);
            let average = sample().average_to(maturity);
            assert_relative_eq!(average * maturity, area, max_relative = 1e-12);
        }
    }

    #[test]
    fn averages_hold_for_every_power_and_size_of_decay() {
        for power in 0..=limits::POWER {
            for decay in [-9.0, -0.4, 0.0, 1e-9, 0.01, 0.49, 0.51, 1.1, 4.0, 8.1, 30.0] {
                let term = ExpPoly::term(1.0, power, decay);
                let area = simpson(|x| term.at(x), 1.0);
                assert_relative_eq!(term.average_to(1.0), area, max_relative = 1e-12, epsilon = 0.);
            }
        }
    }

    #[test]
    fn the_derivative_undoes_the_integral() {
        assert_eq!(sample().integral().derivative() - sample(), ExpPoly::zero());
    }

    #[test]
    fn a_product_merges_decays_that_differ_by_rounding() {
        let product = &ExpPoly::exponential(0.1) * &ExpPoly::exponential(0.2);
        assert_eq!((product + ExpPoly::exponential(0.3)).terms().len(), 1);
    }
}
