mod equations;

use std::fmt;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Result, check, limits};
use dtsm_numerics::linear::Span;

use crate::{Condition, CurveShape, Dtsm};
use equations::{Equation, Point};

/// A residual this small, beside the numbers that it came from, is rounding.
const ROUNDING: f64 = 2e-14;
/// The factor by which a residual must clear rounding to count.
const MARGIN: f64 = 100.0;

/// What a numerical check can say.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// Every condition holds to rounding, at every state tried.
    Consistent,
    /// A residual is too near rounding to call, or the loadings are so nearly dependent on this
    /// grid that they would absorb a real one.
    Undecided,
    /// A condition fails.
    Inconsistent,
}

/// The result of a [`NumericalCheck`], at its worst point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NumericalReport {
    /// The verdict.
    pub outcome: Outcome,
    /// The share of the condition's terms that the shape cannot span, free of units.
    pub residual: f64,
    /// The condition: [`Condition::Volatility`] or [`Condition::Drift`].
    pub condition: Condition,
    /// The maturity at which it fails most.
    pub maturity: f64,
    /// The state at which it does.
    pub state: Vec<f64>,
}

impl fmt::Display for NumericalReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { outcome, residual, condition, maturity, state } = self;
        write!(
            f,
            "{outcome:?}: the {condition} leaves a residual of {residual:.1e}, most at {maturity:.2} years in the state {state:?}"
        )
    }
}

/// Checks any shape against any dynamics, on a grid of maturities at some states: Propositions 1
/// and A.7.1 of Borup, Christensen and Hansen (2023), with exact derivatives.
///
/// ```
/// use dtsm_consistency::{Family, HjmDynamics, NumericalCheck, Outcome};
/// use dtsm_core::ExpPoly;
///
/// let (slope, convexity) = (ExpPoly::exponential(0.5), ExpPoly::exponential(1.0));
/// let dynamics = HjmDynamics::new(vec![slope.clone() * 0.01])?;
/// let report = NumericalCheck::default().run(&Family::new(vec![slope, convexity])?, &dynamics, &[[0.02, 0.01]])?;
/// assert_eq!(report.outcome, Outcome::Consistent);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct NumericalCheck {
    maturities: Vec<f64>,
}

impl Default for NumericalCheck {
    /// Eighty maturities from a week to a century, evenly spaced in their logarithm.
    fn default() -> Self {
        Self {
            maturities: (0..80)
                .map(|index| 0.02 * 5000_f64.powf(f64::from(index) / 79.0))
                .collect(),
        }
    }
}

impl NumericalCheck {
    /// A check on a grid of your own.
    ///
    /// # Errors
    /// If there are too many maturities, or one is not positive and finite.
    pub fn on(maturities: &[f64]) -> Result<Self> {
        check::at_most("maturities", maturities.len(), limits::MATURITIES)?;
        maturities.iter().try_for_each(|&maturity| check::positive("a maturity", maturity))?;
        check::maturities(maturities)?;
        let mut maturities = maturities.to_vec();
        maturities.sort_by(f64::total_cmp);
        maturities.dedup();
        Ok(Self { maturities })
    }

    /// Checks that the shape's derivatives in its state span the volatility, and the drift less
    /// Itô's trace term, at each of `states`.
    ///
    /// # Errors
    /// If there is no state or one of the wrong size, the grid has fewer than three maturities
    /// more than the state's size, the shape's derivatives are dependent, or a value is not finite.
    pub fn run(
        &self,
        shape: &impl CurveShape,
        dynamics: &impl Dtsm,
        states: &[impl AsRef<[f64]>],
    ) -> Result<NumericalReport> {
        check::at_least("entries in the shape's state", shape.states(), 1)?;
        check::at_most("entries in the shape's state", shape.states(), limits::STATES)?;
        check::at_least(
            "maturities for the size of the state",
            self.maturities.len(),
            shape.states() + 3,
        )?;
        let mut reports = Vec::new();
        for state in states.iter().map(AsRef::as_ref) {
            let at_state = self.check_state(shape, dynamics, state);
            reports.extend(
                at_state.map_err(|error| error.context(format_args!("at the state {state:?}")))?,
            );
        }
        let worst = reports
            .into_iter()
            .max_by(|a, b| a.outcome.cmp(&b.outcome).then(a.residual.total_cmp(&b.residual)));
        worst.ok_or_else(|| Error::insufficient_data("there is no state at which to check"))
    }

    fn check_state(
        &self,
        shape: &impl CurveShape,
        dynamics: &impl Dtsm,
        state: &[f64],
    ) -> Result<Vec<NumericalReport>> {
        let point = Point::new(shape, dynamics, &self.maturities, state)?;
        // The yield spread divides by maturity, and so would its rounding without these weights.
        let weights =
            DVector::from_row_slice(&self.maturities).map(|maturity| maturity / (1.0 + maturity));
        let loadings = DMatrix::from_diagonal(&weights) * &point.loadings;
        let span = Span::new(&loadings, 1e-15);
        if span.rank() < state.len() && span.independence() > 1e-7 {
            return Err(Error::invalid_input("the shape's loadings are linearly dependent"));
        }
        let solve = |condition, Equation { value, terms, least_term, rounding }: Equation| {
            let [value, terms, least_term, rounding] =
                [value, terms, least_term, rounding].map(|part| part.component_mul(&weights));
            let coefficients = span.solve_vector(&value);
            let rest = &value - &loadings * &coefficients;
            let rounding = ROUNDING * (rounding + loadings.abs() * coefficients.abs()).norm();
            // A function that is missing would stand nearer the span than its members stand to one
            // another, since each one added does; and it may live at either end of the grid alone.
            let half = least_term.len() / 2;
            let size =
                least_term.rows_range(..half).norm().min(least_term.rows_range(half..).norm());
            let visible = span.independence().powf(1.5) * size >= MARGIN * rounding;
            let outcome = match rest.norm() {
                size if size > MARGIN * rounding => Outcome::Inconsistent,
                size if size <= rounding && visible && span.rank() == state.len() => {
                    Outcome::Consistent
                }
                _ => Outcome::Undecided,
            };
            let residual = rest.norm() / terms.norm().max(f64::MIN_POSITIVE);
            check::no_overflow("a residual", [&residual, &rounding])?;
            let maturity = self.maturities[rest.iamax()];
            Ok((
                NumericalReport { outcome, residual, condition, maturity, state: state.to_vec() },
                coefficients,
            ))
        };
        let shocks =
            point.volatility_equations().map(|equation| solve(Condition::Volatility, equation));
        let (mut reports, state_volatility): (Vec<_>, Vec<_>) =
            shocks.collect::<Result<Vec<_>>>()?.into_iter().unzip();
        // The trace term needs the state's volatility, which exists only if that condition holds.
        if reports.iter().all(|report| report.outcome != Outcome::Inconsistent) {
            reports.push(solve(Condition::Drift, point.drift_equation(&state_volatility)?)?.0);
        }
        Ok(reports)
    }
}
