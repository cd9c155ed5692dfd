mod equations;

use std::fmt;

use dtsm_core::nalgebra::DVector;
use dtsm_core::{Error, Result, check, limits};

use crate::residual::{Basis, Outcome, Residual};
use crate::{Condition, CurveShape, Dtsm};
use equations::Point;

/// The result of a [`NumericalCheck`], at its worst point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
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
/// It measures the rounding in the formulas that it is given, so they may be typed as a textbook
/// has them.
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
    tolerance: Option<f64>,
}

impl Default for NumericalCheck {
    /// Eighty maturities from a week to a century, evenly spaced in their logarithm.
    fn default() -> Self {
        Self {
            maturities: (0..80)
                .map(|index| 0.02 * 5000_f64.powf(f64::from(index) / 79.0))
                .collect(),
            tolerance: None,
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
        Ok(Self { maturities, tolerance: None })
    }

    /// Accepts a [residual](NumericalReport::residual) up to this size, in place of rounding.
    /// This suits a formula that is approximate.
    ///
    /// # Errors
    /// If it is not positive and finite.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self> {
        check::positive("the tolerance", tolerance)?;
        Ok(Self { tolerance: Some(tolerance), ..self })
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
        let at = |nudge: f64| Spanned::new(shape, dynamics, &self.maturities, state, nudge);
        let report = |condition, outcome, residual: &Residual| NumericalReport {
            outcome,
            residual: residual.share,
            condition,
            maturity: self.maturities[residual.rest.iamax()],
            state: state.to_vec(),
        };
        let (spanned, mut reports) = (at(0.0)?, Vec::new());
        for shock in 0..spanned.point.shocks() {
            let residual = spanned.volatility(shock)?;
            let outcome = residual.outcome(self.tolerance, |nudge| at(nudge)?.volatility(shock));
            reports.push(report(Condition::Volatility, outcome, &residual));
        }
        // The trace term needs the state's volatility, which exists only if that condition holds.
        if reports.iter().all(|report| report.outcome != Outcome::Inconsistent) {
            let residual = spanned.drift()?;
            let outcome = residual.outcome(self.tolerance, |nudge| at(nudge)?.drift());
            reports.push(report(Condition::Drift, outcome, &residual));
        }
        Ok(reports)
    }
}

/// The equations at one state, with the loadings that must span them.
struct Spanned<'a, S, D> {
    point: Point<'a, S, D>,
    basis: Basis,
}

impl<'a, S: CurveShape, D: Dtsm> Spanned<'a, S, D> {
    fn new(
        shape: &'a S,
        dynamics: &'a D,
        maturities: &[f64],
        state: &[f64],
        nudge: f64,
    ) -> Result<Self> {
        let maturities: Vec<f64> =
            maturities.iter().map(|maturity| maturity * (1.0 - nudge)).collect();
        // The yield spread divides by maturity, and so would its rounding without these weights.
        let weights =
            DVector::from_row_slice(&maturities).map(|maturity| maturity / (1.0 + maturity));
        let point = Point::new(shape, dynamics, maturities, state, nudge)?;
        let basis = Basis::new(&point.loadings, weights);
        if basis.span.rank() < state.len() && basis.span.independence() > 1e-7 {
            return Err(Error::invalid_input("the shape's loadings are linearly dependent"));
        }
        Ok(Self { point, basis })
    }

    fn volatility(&self, shock: usize) -> Result<Residual> {
        self.basis.residual(self.point.volatility_equation(shock)?)
    }

    fn drift(&self) -> Result<Residual> {
        let responses =
            (0..self.point.shocks()).map(|shock| Ok(self.volatility(shock)?.coefficients));
        self.basis.residual(self.point.drift_equation(&responses.collect::<Result<Vec<_>>>()?)?)
    }
}
