use dtsm_numerics::Scalar;
use nalgebra::{DMatrix, DVector};

use crate::error::{Error, Result};
use crate::{check, limits};

/// A linear diffusion, dx = (c − Φx)dt + Σ dW.
///
/// Φ may be singular or explosive, which is why the drift is not written Φ(θ − x).
///
/// ```
/// use dtsm_core::nalgebra::{dmatrix, dvector};
///
/// // A short rate that reverts to 4% at a speed of a half, with a volatility of 1%.
/// let rate = dtsm_core::Sde::reverting_to(dvector![0.04], dmatrix![0.5], dmatrix![0.01])?;
/// assert_eq!(rate.drift_intercept()[0], 0.02);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(bound = ""))]
pub struct Sde<T: Scalar = f64> {
    #[cfg_attr(feature = "serde", serde(with = "crate::plain"))]
    drift_intercept: DVector<T>,
    #[cfg_attr(feature = "serde", serde(with = "crate::plain"))]
    mean_reversion: DMatrix<T>,
    #[cfg_attr(feature = "serde", serde(with = "crate::plain"))]
    volatility: DMatrix<T>,
}

impl<T: Scalar> Sde<T> {
    /// From c, Φ and Σ, which has a row for each state and a column for each shock.
    ///
    /// # Errors
    /// If the sizes disagree or an entry is not finite.
    pub fn new(
        drift_intercept: DVector<T>,
        mean_reversion: DMatrix<T>,
        volatility: DMatrix<T>,
    ) -> Result<Self> {
        check_system(&drift_intercept, ("the mean reversion", &mean_reversion), &volatility)?;
        Ok(Self { drift_intercept, mean_reversion, volatility })
    }

    /// dx = Φ(θ − x)dt + Σ dW, from the long-run mean θ, Φ and Σ.
    ///
    /// # Errors
    /// If the sizes disagree or an entry is not finite.
    pub fn reverting_to(
        mean: DVector<T>,
        mean_reversion: DMatrix<T>,
        volatility: DMatrix<T>,
    ) -> Result<Self> {
        let mut sde = Self::new(mean, mean_reversion, volatility)?;
        sde.drift_intercept = &sde.mean_reversion * &sde.drift_intercept;
        check::defined("the drift", &sde.drift_intercept)?;
        Ok(sde)
    }

    /// The dynamics under another measure, where each shock's risk has a constant price λ: the
    /// drift gains Σλ. From the pricing measure, this gives the real world.
    ///
    /// # Errors
    /// If there is not one finite price for each shock.
    pub fn with_prices_of_risk(&self, prices: &[T]) -> Result<Self> {
        check::count("prices of risk", prices.len(), self.volatility.ncols())?;
        let drift_intercept =
            &self.drift_intercept + &self.volatility * DVector::from_row_slice(prices);
        check::defined("the drift", &drift_intercept)?;
        Ok(Self { drift_intercept, ..self.clone() })
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.drift_intercept.len()
    }

    /// c.
    pub fn drift_intercept(&self) -> &DVector<T> {
        &self.drift_intercept
    }

    /// Φ.
    pub fn mean_reversion(&self) -> &DMatrix<T> {
        &self.mean_reversion
    }

    /// Σ.
    pub fn volatility(&self) -> &DMatrix<T> {
        &self.volatility
    }
}

/// A vector autoregression, x′ = c + Ax + Σz, from one period of a panel to the next.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(bound = ""))]
pub struct Var<T: Scalar = f64> {
    #[cfg_attr(feature = "serde", serde(with = "crate::plain"))]
    intercept: DVector<T>,
    #[cfg_attr(feature = "serde", serde(with = "crate::plain"))]
    autoregression: DMatrix<T>,
    #[cfg_attr(feature = "serde", serde(with = "crate::plain"))]
    volatility: DMatrix<T>,
}

impl<T: Scalar> Var<T> {
    /// From c, A and Σ, which has a row for each state and a column for each shock.
    ///
    /// # Errors
    /// If the sizes disagree or an entry is not finite.
    pub fn new(
        intercept: DVector<T>,
        autoregression: DMatrix<T>,
        volatility: DMatrix<T>,
    ) -> Result<Self> {
        check_system(&intercept, ("the autoregression", &autoregression), &volatility)?;
        Ok(Self { intercept, autoregression, volatility })
    }

    /// x′ − μ = A(x − μ) + Σz, from the long-run mean μ, A and Σ.
    ///
    /// # Errors
    /// If the sizes disagree or an entry is not finite.
    pub fn reverting_to(
        mean: DVector<T>,
        autoregression: DMatrix<T>,
        volatility: DMatrix<T>,
    ) -> Result<Self> {
        let mut var = Self::new(mean, autoregression, volatility)?;
        var.intercept -= &var.autoregression * &var.intercept;
        check::defined("the intercept", &var.intercept)?;
        Ok(var)
    }

    /// c.
    pub fn intercept(&self) -> &DVector<T> {
        &self.intercept
    }

    /// A.
    pub fn autoregression(&self) -> &DMatrix<T> {
        &self.autoregression
    }

    /// Σ.
    pub fn volatility(&self) -> &DMatrix<T> {
        &self.volatility
    }
}

/// How the states move, in continuous or in discrete time.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize),
    serde(rename_all = "snake_case", bound = "")
)]
pub enum Dynamics<T: Scalar = f64> {
    /// A diffusion, which is discretised exactly.
    Continuous(Sde<T>),
    /// An autoregression from one period to the next.
    Discrete(Var<T>),
}

impl<T: Scalar> Dynamics<T> {
    pub(crate) fn value(&self) -> Dynamics {
        let intercept = self.intercept().map(T::value);
        let (feedback, volatility) =
            (self.feedback().map(T::value), self.volatility().map(T::value));
        match self {
            Self::Continuous(_) => {
                Sde { drift_intercept: intercept, mean_reversion: feedback, volatility }.into()
            }
            Self::Discrete(_) => Var { intercept, autoregression: feedback, volatility }.into(),
        }
    }

    /// The constant c of either kind.
    pub fn intercept(&self) -> &DVector<T> {
        match self {
            Self::Continuous(sde) => &sde.drift_intercept,
            Self::Discrete(var) => &var.intercept,
        }
    }

    /// The matrix through which states feed on one another: Φ or A.
    pub fn feedback(&self) -> &DMatrix<T> {
        match self {
            Self::Continuous(sde) => &sde.mean_reversion,
            Self::Discrete(var) => &var.autoregression,
        }
    }

    /// The volatility Σ of either kind.
    pub fn volatility(&self) -> &DMatrix<T> {
        match self {
            Self::Continuous(sde) => &sde.volatility,
            Self::Discrete(var) => &var.volatility,
        }
    }
}

impl<T: Scalar> From<Sde<T>> for Dynamics<T> {
    fn from(sde: Sde<T>) -> Self {
        Self::Continuous(sde)
    }
}

impl<T: Scalar> From<Var<T>> for Dynamics<T> {
    fn from(var: Var<T>) -> Self {
        Self::Discrete(var)
    }
}

fn check_system<T: Scalar>(
    intercept: &DVector<T>,
    (name, feedback): (&str, &DMatrix<T>),
    volatility: &DMatrix<T>,
) -> Result<()> {
    let states = intercept.len();
    check::at_least("states", states, 1)?;
    check::at_most("states", states, limits::STATES)?;
    check::at_most("shocks", volatility.ncols(), limits::STATES)?;
    if feedback.shape() != (states, states) {
        let (rows, columns) = feedback.shape();
        let message = format!("{name} is {rows} × {columns}, but there are {states} states");
        return Err(Error::invalid_input(message));
    }
    check::count("rows of volatility, one for each state", volatility.nrows(), states)?;
    check::defined("the drift", intercept)?;
    check::defined(name, feedback)?;
    check::defined("the volatility", volatility)
}
