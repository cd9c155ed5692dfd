use dtsm_core::{Error, ExpPoly, ForwardBasis, Result, Scalar, check, limits};

use crate::echelon::Echelon;

/// A family of yield curves Y(τ, x), linear in its state x or not.
///
/// ```
/// use dtsm_core::{Result, Scalar};
///
/// /// A level, and a slope whose decay is the third state.
/// struct Bent;
///
/// impl dtsm_consistency::CurveShape for Bent {
///     fn states(&self) -> usize {
///         3
///     }
///     fn yield_at<T: Scalar>(&self, maturity: T, x: &[T]) -> Result<T> {
///         Ok(x[0] + x[1] * (-x[2] * maturity).exp())
///     }
/// }
/// ```
pub trait CurveShape {
    /// The size of the state.
    fn states(&self) -> usize;

    /// The yield at a maturity. It may be NaN at zero, where a check then takes the limit.
    ///
    /// # Errors
    /// If the curve is not defined at this state.
    fn yield_at<T: Scalar>(&self, maturity: T, state: &[T]) -> Result<T>;
}

/// The forward curves g(τ) + Σ xᵢ·bᵢ(τ), for fixed exponential polynomials g and b.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Family {
    basis: Vec<ExpPoly>,
    intercept: ExpPoly,
}

impl Family {
    /// The span of these forward loadings.
    ///
    /// # Errors
    /// If there is none or too many, a number is not finite, or they are linearly dependent.
    pub fn new(basis: Vec<ExpPoly>) -> Result<Self> {
        check::at_least("loadings", basis.len(), 1)?;
        check::at_most("loadings", basis.len(), limits::STATES)?;
        basis.iter().try_for_each(ExpPoly::validate)?;
        Echelon::new(&basis)?;
        Ok(Self { basis, intercept: ExpPoly::zero() })
    }

    /// The family of a shape at these values of its parameters.
    ///
    /// # Errors
    /// The shape's own, or as for [`new`](Self::new).
    pub fn of(shape: &impl ForwardBasis, values: &[f64]) -> Result<Self> {
        Self::new(shape.basis(values)?)
    }

    /// Adds a fixed function g to every forward curve, such as the convexity of an affine model.
    ///
    /// # Errors
    /// If a number in it is not finite.
    pub fn with_intercept(self, intercept: ExpPoly) -> Result<Self> {
        intercept.validate()?;
        Ok(Self { intercept, ..self })
    }

    /// The forward loadings b.
    pub fn basis(&self) -> &[ExpPoly] {
        &self.basis
    }

    /// The intercept g.
    pub fn intercept(&self) -> &ExpPoly {
        &self.intercept
    }
}

impl CurveShape for Family {
    fn states(&self) -> usize {
        self.basis.len()
    }

    fn yield_at<T: Scalar>(&self, maturity: T, state: &[T]) -> Result<T> {
        check::count("states", state.len(), self.basis.len())?;
        let parts = self
            .basis
            .iter()
            .zip(state)
            .map(|(loading, &x)| loading.lift().average_to(maturity) * x);
        Ok(self.intercept.lift().average_to(maturity) + parts.sum::<T>())
    }
}

/// A shape whose decays move with time. Its state is its coefficients and then its decays, so it
/// is not linear in its state.
#[derive(Clone, Debug)]
pub struct MovingDecays<B> {
    shape: B,
    factors: usize,
}

impl<B: ForwardBasis> MovingDecays<B> {
    /// Frees the decays of a shape.
    ///
    /// # Errors
    /// If the shape is not defined at its parameters' first starts.
    pub fn new(shape: B) -> Result<Self> {
        let starts = dtsm_core::Parameter::start_grid(&shape.basis_parameters());
        let start =
            starts.first().ok_or_else(|| Error::invalid_input("a parameter has no start"))?;
        Ok(Self { factors: shape.basis(start)?.len(), shape })
    }
}

impl<B: ForwardBasis> CurveShape for MovingDecays<B> {
    fn states(&self) -> usize {
        self.factors + self.shape.basis_parameters().len()
    }

    fn yield_at<T: Scalar>(&self, maturity: T, state: &[T]) -> Result<T> {
        check::at_least("states", state.len(), self.factors)?;
        let (coefficients, decays) = state.split_at(self.factors);
        Ok(self
            .shape
            .basis(decays)?
            .iter()
            .zip(coefficients)
            .map(|(loading, &x)| loading.average_to(maturity) * x)
            .sum())
    }
}
