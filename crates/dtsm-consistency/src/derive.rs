use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, ExpPoly, Result, Scalar, Sde, Start, StateSpace, Term, check, limits};

use crate::dynamics::{check_volatility, convexity};

/// The smallest family that arbitrage-free dynamics keep a curve in, with its state's dynamics.
///
/// A consistent family holds the volatilities and their convexity, and is closed under
/// differentiation. Every such span has a basis of single terms τⁿe^(−rτ), with all the powers
/// below each one; that is the basis here, with the stochastic states first.
///
/// ```
/// let ho_lee = [dtsm_core::ExpPoly::constant(0.01)];
/// assert_eq!(dtsm_consistency::ConsistentFamily::derive(&ho_lee, &[])?.basis().len(), 2);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ConsistentFamily<T: Scalar = f64> {
    basis: Vec<ExpPoly<T>>,
    stochastic: usize,
    risk_neutral: Sde<T>,
}

impl<T: Scalar> ConsistentFamily<T> {
    /// Derives the family from the response of forward rates to each shock, and any forward
    /// loadings that it must also contain.
    ///
    /// # Errors
    /// If a number is not finite, every function is zero, or the family would have more than
    /// [`limits::STATES`] functions.
    pub fn derive(volatility: &[ExpPoly<T>], containing: &[ExpPoly<T>]) -> Result<Self> {
        check_volatility(volatility)?;
        containing.iter().try_for_each(ExpPoly::validate)?;
        let mut terms = Vec::new();
        volatility.iter().try_for_each(|shock| close_over(&mut terms, shock))?;
        let (stochastic, convexity) = (terms.len(), convexity(volatility));
        containing
            .iter()
            .chain([&convexity])
            .try_for_each(|function| close_over(&mut terms, function))?;
        if terms.is_empty() {
            return Err(Error::invalid_input(
                "every volatility is zero, and there is no shape to contain",
            ));
        }

        let coefficient = |function: &ExpPoly<T>, state: usize| {
            function
                .terms()
                .iter()
                .find(|term| term.is_like(&terms[state]))
                .map_or(T::zero(), |term| term.coefficient)
        };
        let size = terms.len();
        // The derivative of τⁿe^(−rτ) is nτⁿ⁻¹e^(−rτ) − rτⁿe^(−rτ).
        let reversion =
            DMatrix::from_fn(size, size, |i, j| match terms[j].power.checked_sub(terms[i].power) {
                _ if i == j => terms[j].decay,
                Some(1) if terms[i].same_decay(&terms[j]) => T::from(-f64::from(terms[j].power)),
                _ => T::zero(),
            });
        let risk_neutral = Sde::new(
            DVector::from_fn(size, |state, _| coefficient(&convexity, state)),
            reversion,
            DMatrix::from_fn(size, volatility.len(), |state, shock| {
                coefficient(&volatility[shock], state)
            }),
        )?;
        let basis =
            terms.iter().map(|term| ExpPoly::term(T::one(), term.power, term.decay)).collect();
        Ok(Self { basis, stochastic, risk_neutral })
    }

    /// The forward loadings.
    pub fn basis(&self) -> &[ExpPoly<T>] {
        &self.basis
    }

    /// The number of states that shocks reach, which come first.
    pub fn stochastic_states(&self) -> usize {
        self.stochastic
    }

    /// The state's dynamics under the pricing measure.
    pub fn risk_neutral(&self) -> &Sde<T> {
        &self.risk_neutral
    }

    /// The state space at some maturities, with a constant price for each shock's risk.
    ///
    /// The deterministic states start at unknown values. The stochastic ones start from their
    /// stationary distribution if every decay is positive, and otherwise at unknown values too.
    ///
    /// # Errors
    /// If there is not one finite price for each shock, a maturity is invalid, or no state is
    /// stochastic.
    pub fn state_space(&self, prices_of_risk: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        let dynamics = self.risk_neutral.with_prices_of_risk(prices_of_risk)?;
        let stationary =
            dynamics.mean_reversion().diagonal().iter().all(|decay| decay.value() > 0.0);
        StateSpace::new(ExpPoly::yield_loadings(&self.basis, maturities)?, dynamics)?
            .at_maturities(maturities)?
            .with_deterministic(self.basis.len() - self.stochastic, Start::Unknown)?
            .with_start(if stationary { Start::Stationary } else { Start::Unknown })
    }
}

/// Adds a function's terms, and those of all its derivatives.
fn close_over<T: Scalar>(terms: &mut Vec<Term<T>>, function: &ExpPoly<T>) -> Result<()> {
    for &highest in function.terms() {
        for power in 0..=highest.power {
            let mut term = highest;
            term.power = power;
            if !terms.iter().any(|held| held.is_like(&term)) {
                terms.push(term);
            }
        }
        check::at_most("functions in the family", terms.len(), limits::STATES)?;
    }
    Ok(())
}
