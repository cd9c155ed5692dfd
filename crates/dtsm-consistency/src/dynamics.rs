use dtsm_core::{ExpPoly, ForwardBasis, Result, Scalar, check, limits};

/// The dynamics of constant-maturity yields, dy(τ) = α(τ, x)dt + σ(τ, x)′dW, where x is the state
/// of the shape against which they are checked.
///
/// ```
/// /// Parallel shocks that grow with the level, the first state.
/// struct Proportional;
///
/// impl dtsm_consistency::Dtsm for Proportional {
///     fn volatility(&self, _: f64, state: &[f64]) -> dtsm_core::Result<Vec<f64>> {
///         Ok(vec![0.2 * state[0]])
///     }
/// }
/// ```
pub trait Dtsm {
    /// σ: the yield's response to each shock.
    ///
    /// # Errors
    /// If it is not defined at this state.
    fn volatility(&self, maturity: f64, state: &[f64]) -> Result<Vec<f64>>;

    /// The price of each shock's risk, or `None`, the default, if all are zero.
    fn prices_of_risk(&self, state: &[f64]) -> Option<Vec<f64>> {
        let _ = state;
        None
    }

    /// α, or `None`, the default, for the drift that rules out arbitrage.
    fn drift(&self, maturity: f64, state: &[f64]) -> Option<f64> {
        let _ = (maturity, state);
        None
    }
}

/// HJM dynamics whose forward-rate volatilities are exponential polynomials. They are free of
/// arbitrage, unless given a drift.
#[derive(Clone, Debug, PartialEq)]
pub struct HjmDynamics {
    pub(crate) volatility: Vec<ExpPoly>,
    pub(crate) prices_of_risk: Vec<f64>,
    pub(crate) drift: Option<ExpPoly>,
}

impl HjmDynamics {
    /// From the response of forward rates to each shock, with no price of risk.
    ///
    /// # Errors
    /// If there are too many shocks, or a number is not finite.
    pub fn new(volatility: Vec<ExpPoly>) -> Result<Self> {
        check_volatility(&volatility)?;
        Ok(Self { prices_of_risk: vec![0.0; volatility.len()], volatility, drift: None })
    }

    /// The dynamics of a volatility at these values of its parameters.
    ///
    /// # Errors
    /// The volatility's own, or as for [`new`](Self::new).
    pub fn of(volatility: &impl ForwardBasis, values: &[f64]) -> Result<Self> {
        Self::new(volatility.basis(values)?)
    }

    /// Sets the prices of risk. They change a witness's drift, and never a verdict.
    ///
    /// # Errors
    /// If there is not one finite price for each shock.
    pub fn with_prices_of_risk(self, prices: &[f64]) -> Result<Self> {
        check::count("prices of risk", prices.len(), self.volatility.len())?;
        check::finite("a price of risk", prices)?;
        Ok(Self { prices_of_risk: prices.to_vec(), ..self })
    }

    /// Replaces the drift that rules out arbitrage with a given drift of constant-maturity
    /// forward rates (Corollary A.7.1 of Borup, Christensen and Hansen, 2023).
    ///
    /// # Errors
    /// If a number in it is not finite.
    pub fn with_drift(self, drift: ExpPoly) -> Result<Self> {
        drift.validate()?;
        Ok(Self { drift: Some(drift), ..self })
    }

    /// The response of forward rates to each shock.
    pub fn forward_volatility(&self) -> &[ExpPoly] {
        &self.volatility
    }

    /// The forward intercept −½·Σ(∫σ)² that makes a shape affine, as in AFNS.
    pub fn affine_intercept(&self) -> ExpPoly {
        -convexity(&self.volatility).integral()
    }
}

pub(crate) fn check_volatility<T: Scalar>(volatility: &[ExpPoly<T>]) -> Result<()> {
    check::at_most("shocks", volatility.len(), limits::STATES)?;
    volatility.iter().try_for_each(|shock| {
        check::at_most("terms in a volatility", shock.terms().len(), limits::STATES)?;
        shock.validate()
    })
}

/// The drift Σ σ·∫σ of Heath, Jarrow and Morton (1992).
pub(crate) fn convexity<T: Scalar>(volatility: &[ExpPoly<T>]) -> ExpPoly<T> {
    volatility.iter().map(|shock| shock * &shock.integral()).sum()
}

impl Dtsm for HjmDynamics {
    fn volatility(&self, maturity: f64, _: &[f64]) -> Result<Vec<f64>> {
        Ok(ExpPoly::yield_loadings(&self.volatility, &[maturity])?.data.into())
    }

    fn prices_of_risk(&self, _: &[f64]) -> Option<Vec<f64>> {
        Some(self.prices_of_risk.clone())
    }

    fn drift(&self, maturity: f64, _: &[f64]) -> Option<f64> {
        self.drift.as_ref().map(|drift| drift.average_to(maturity))
    }
}
