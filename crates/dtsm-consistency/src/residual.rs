//! What a span leaves of a function, and whether that is more than rounding.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Result, check};
use dtsm_numerics::linear::Span;

/// A residual this small, beside the numbers that it came from, is rounding.
const ROUNDING: f64 = 2e-14;
/// The factor by which a residual must clear rounding to count.
const MARGIN: f64 = 100.0;
/// How far a formula's rounding may exceed the noise seen in it: a few repeats can understate
/// the noise, and the rounding of the formula's constants does not vary at all.
const UNSEEN: f64 = 8.0;
/// The relative changes of input at which a residual is repeated. They are large enough to round
/// differently, and far too small to move a real residual.
pub(crate) const NUDGES: [f64; 3] = [1.3e-6, 3.1e-6, 7.3e-6];

/// What a numerical check can say.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Outcome {
    /// Every condition holds to rounding, or to the tolerance given, at every state tried.
    Consistent,
    /// A residual is too near rounding to call, or the loadings are so nearly dependent on this
    /// grid that they would absorb a real one.
    Undecided,
    /// A condition fails.
    Inconsistent,
}

/// One function to span, with the magnitudes against which its residual is judged.
pub(crate) struct Equation {
    pub(crate) value: DVector<f64>,
    /// The sum of its terms' magnitudes.
    pub(crate) terms: DVector<f64>,
    /// Its smallest term, in which a missing function is hardest to see.
    pub(crate) least_term: DVector<f64>,
    /// The magnitudes whose rounding it carries.
    pub(crate) rounding: DVector<f64>,
}

/// The functions that may make up an equation, with a weight for each maturity.
pub(crate) struct Basis {
    columns: DMatrix<f64>,
    weights: DVector<f64>,
    pub(crate) span: Span,
}

impl Basis {
    pub(crate) fn new(columns: &DMatrix<f64>, weights: DVector<f64>) -> Self {
        let columns = columns.map_with_location(|row, _, entry| entry * weights[row]);
        Self { span: Span::new(&columns, 1e-15), columns, weights }
    }

    pub(crate) fn residual(&self, equation: Equation) -> Result<Residual> {
        let Equation { value, terms, least_term, rounding } = equation;
        let [value, terms, least_term, rounding] =
            [value, terms, least_term, rounding].map(|part| part.component_mul(&self.weights));
        let coefficients = self.span.solve_vector(&value);
        let rest = &value - &self.columns * &coefficients;
        let rounding = ROUNDING * (rounding + self.columns.abs() * coefficients.abs()).norm();
        // A function that is missing would stand nearer the span than its members stand to one
        // another, since each one added does; and it may live at either end of the grid alone.
        let half = least_term.len() / 2;
        let size = least_term.rows_range(..half).norm().min(least_term.rows_range(half..).norm());
        let faintest = (self.span.rank() == self.columns.ncols())
            .then(|| self.span.independence().powf(1.5) * size);
        let share = rest.norm() / terms.norm().max(f64::MIN_POSITIVE);
        check::no_overflow("a residual", [&share, &rounding])?;
        Ok(Residual { rest, coefficients, share, rounding, faintest })
    }
}

pub(crate) struct Residual {
    pub(crate) rest: DVector<f64>,
    pub(crate) coefficients: DVector<f64>,
    /// Its size beside the equation's terms.
    pub(crate) share: f64,
    /// The rounding that even the best of formulas would leave.
    rounding: f64,
    /// The least residual that a missing function would leave, if the basis is independent.
    faintest: Option<f64>,
}

impl Residual {
    /// Judges the residual, given a way to repeat it at the [`NUDGES`].
    ///
    /// A formula that cancels loses digits, and only running it shows how many. A real residual
    /// is smooth in the inputs, so whatever changes between the repeats is rounding.
    pub(crate) fn outcome(
        &self,
        tolerance: Option<f64>,
        repeat: impl Fn(f64) -> Result<Self>,
    ) -> Outcome {
        let (size, mut rounding) = (self.rest.norm(), self.rounding);
        let tolerated = tolerance.map(|tolerance| self.share <= tolerance);
        if size > rounding && tolerated != Some(true) {
            // A nudge that leaves the formula's domain tells nothing of its noise.
            let repeats = NUDGES.into_iter().filter_map(|nudge| repeat(nudge).ok());
            let alike = repeats.filter(|other| other.rest.len() == self.rest.len());
            let noise = alike.map(|other| (other.rest - &self.rest).norm()).fold(0.0, f64::max);
            rounding += UNSEEN * noise;
        }
        let visible = self.faintest.is_some_and(|faintest| faintest >= MARGIN * rounding);
        match tolerated.unwrap_or(size <= rounding) {
            true if visible => Outcome::Consistent,
            false if size > MARGIN * rounding => Outcome::Inconsistent,
            _ => Outcome::Undecided,
        }
    }
}
