use dtsm_consistency::{Family, HjmDynamics};
use dtsm_core::{ExpPoly, ForwardBasis, Result, check};
use dtsm_curves::KrippnerShape;
use dtsm_estimate::PriceQuote;

/// What all the curves of Krippner's model share: the decay φ, and the volatility σ and price of
/// risk ρ of the level, the slope and the bow.
#[derive(Clone, Debug, PartialEq)]
pub struct KrippnerParameters {
    decay: f64,
    volatilities: [f64; 3],
    prices_of_risk: [f64; 3],
    modes: Vec<ExpPoly>,
}

impl KrippnerParameters {
    /// From φ, σ and ρ. A positive ρ for the level means that long bonds earn a premium.
    ///
    /// # Errors
    /// If the decay is not positive, a volatility is negative, or a number is not finite.
    pub fn new(decay: f64, volatilities: [f64; 3], prices_of_risk: [f64; 3]) -> Result<Self> {
        check::positive("the decay", decay)?;
        check::non_negative("a volatility", &volatilities)?;
        check::finite("a price of risk", &prices_of_risk)?;
        let parameters =
            Self { decay, volatilities, prices_of_risk, modes: KrippnerShape.basis(&[decay])? };
        check::no_overflow("a term premium", &parameters.premia())?;
        parameters.modes.iter().try_for_each(ExpPoly::validate)?;
        Ok(parameters)
    }

    /// φ.
    pub fn decay(&self) -> f64 {
        self.decay
    }

    /// σ.
    pub fn volatilities(&self) -> [f64; 3] {
        self.volatilities
    }

    /// ρ.
    pub fn prices_of_risk(&self) -> [f64; 3] {
        self.prices_of_risk
    }

    /// The curve whose level, slope and bow coefficients are β.
    ///
    /// # Errors
    /// If one is not finite.
    pub fn curve(&self, coefficients: [f64; 3]) -> Result<KrippnerCurve> {
        check::finite("a coefficient", &coefficients)?;
        let curve = KrippnerCurve { parameters: self.clone(), coefficients };
        check::no_overflow("an expected rate", &curve.expectations()).map(|()| curve)
    }

    /// The dynamics of forward rates, with volatilities σₙ·gₙ.
    ///
    /// # Errors
    /// If a number overflows.
    pub fn dynamics(&self) -> Result<HjmDynamics> {
        // A premium for holding bonds means that rates drift below their forwards.
        HjmDynamics::new(self.shocks().collect())?
            .with_prices_of_risk(&self.prices_of_risk.map(|price| -price))
    }

    /// All the curves, for a check of consistency with the [`dynamics`](Self::dynamics).
    ///
    /// # Errors
    /// If a number overflows.
    pub fn family(&self) -> Result<Family> {
        Family::new(self.modes.clone())?.with_intercept(self.intercept())
    }

    fn shocks(&self) -> impl Iterator<Item = ExpPoly> {
        self.modes.iter().zip(self.volatilities).map(|(mode, volatility)| mode.clone() * volatility)
    }

    fn combine(&self, weights: [f64; 3]) -> ExpPoly {
        self.modes.iter().zip(weights).map(|(mode, weight)| mode.clone() * weight).sum()
    }

    /// σₙρₙ.
    fn rewards(&self) -> [f64; 3] {
        [0, 1, 2].map(|n| self.volatilities[n] * self.prices_of_risk[n])
    }

    /// γ: the part of each coefficient that is term premium, since φ·∫g₂ = −g₁ − g₂ and
    /// φ·∫g₃ = g₁ + 2g₂ − g₃.
    pub(super) fn premia(&self) -> [f64; 3] {
        let [_, slope, bow] = self.rewards().map(|reward| reward / self.decay);
        [bow - slope, 2.0 * bow - slope, -bow]
    }

    /// −Σ σₙ²·hₙ, where hₙ = ½(∫gₙ)².
    fn volatility_effect(&self) -> ExpPoly {
        self.shocks()
            .map(|shock| shock.integral())
            .map(|integral| &integral * &integral * -0.5)
            .sum()
    }

    /// The forward curve at coefficients of zero.
    pub(super) fn intercept(&self) -> ExpPoly {
        ExpPoly::term(self.rewards()[0], 1, 0.0) + self.volatility_effect()
    }
}

/// One date's curve in Krippner's model: f(m) = σ₁ρ₁m + Σ βₙ·gₙ(m) − Σ σₙ²·hₙ(m).
///
/// The forward rate is the expected short rate, plus the term premium, plus the volatility effect.
/// Each method takes years ahead, and fails if they are negative or not finite, or on overflow.
///
/// ```
/// use dtsm::models::KrippnerParameters;
///
/// let parameters = KrippnerParameters::new(1.0, [0.008, 0.02, 0.02], [0.03, 0.0, 0.0])?;
/// let curve = parameters.curve([0.06, 0.03, -0.01])?;
/// assert!((curve.expected_short_rate(0.0)? - 0.04).abs() < 1e-15);
/// assert_eq!(curve.long_run_growth(), 0.06);
/// # Ok::<(), dtsm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct KrippnerCurve {
    parameters: KrippnerParameters,
    coefficients: [f64; 3],
}

/// A function of maturity at one that a caller gave.
pub(super) fn rate(years: f64, function: impl FnOnce(f64) -> f64) -> Result<f64> {
    check::years("a maturity", years)?;
    let rate = function(years);
    check::no_overflow("a rate", [&rate])?;
    Ok(rate)
}

impl KrippnerCurve {
    /// The parameters.
    pub fn parameters(&self) -> &KrippnerParameters {
        &self.parameters
    }

    /// β: the level, the slope and the bow.
    pub fn coefficients(&self) -> [f64; 3] {
        self.coefficients
    }

    /// λ = β − γ.
    fn expectations(&self) -> [f64; 3] {
        let premia = self.parameters.premia();
        [0, 1, 2].map(|n| self.coefficients[n] - premia[n])
    }

    fn forwards(&self) -> ExpPoly {
        self.parameters.intercept() + self.parameters.combine(self.coefficients)
    }

    /// Each security's yield to maturity less that of its value on the curve.
    pub(super) fn yield_errors(&self, quotes: &[&PriceQuote]) -> Result<Vec<f64>> {
        let forwards = self.forwards();
        let error = |quote: &&PriceQuote| {
            let payments = quote.cash_flows().payments().iter();
            let values = payments.map(|part| {
                part.amount * (-part.maturity * forwards.average_to(part.maturity)).exp()
            });
            Ok(quote.continuous_yield() - quote.cash_flows().yield_at_price(values.sum())?)
        };
        quotes.iter().map(error).collect()
    }

    /// The zero-coupon yield.
    ///
    /// # Errors
    /// If the maturity is invalid.
    pub fn yield_at(&self, maturity: f64) -> Result<f64> {
        rate(maturity, |years| self.forwards().average_to(years))
    }

    /// The instantaneous forward rate: equation (3).
    ///
    /// # Errors
    /// If the maturity is invalid.
    pub fn forward_at(&self, maturity: f64) -> Result<f64> {
        rate(maturity, |years| self.forwards().at(years))
    }

    /// The short rate that is expected at a horizon: equation (2).
    ///
    /// # Errors
    /// If the horizon is invalid.
    pub fn expected_short_rate(&self, horizon: f64) -> Result<f64> {
        rate(horizon, |years| self.parameters.combine(self.expectations()).at(years))
    }

    /// The term premium in the forward rate, Σ σₙρₙ·∫gₙ.
    ///
    /// # Errors
    /// If the maturity is invalid.
    pub fn forward_term_premium(&self, maturity: f64) -> Result<f64> {
        rate(maturity, |years| {
            years * self.parameters.combine(self.parameters.rewards()).average_to(years)
        })
    }

    /// The convexity in the forward rate, −Σ σₙ²·hₙ.
    ///
    /// # Errors
    /// If the maturity is invalid.
    pub fn volatility_effect(&self, maturity: f64) -> Result<f64> {
        rate(maturity, |years| self.parameters.volatility_effect().at(years))
    }

    /// The implied long-run growth of real output plus inflation, less the variance of inflation:
    /// β₁ − γ₁ of equation (10).
    pub fn long_run_growth(&self) -> f64 {
        self.expectations()[0]
    }

    /// How far nominal growth is expected to be above its long-run rate at a horizon, if the
    /// short rate equals nominal growth as in equation (7).
    ///
    /// # Errors
    /// If the horizon is invalid.
    pub fn expected_growth_gap(&self, horizon: f64) -> Result<f64> {
        let [_, slope, bow] = self.expectations();
        rate(horizon, |years| self.parameters.combine([0.0, slope, bow]).at(years))
    }

    /// β₂q₂ + β₃q₃ of equation (13), which is positive where the curve rises. It is the
    /// regressor that predicts the mean growth gap up to a horizon. Up to a constant it is the
    /// *negative* of the mean [expected gap](Self::expected_growth_gap).
    ///
    /// # Errors
    /// If the horizon is invalid.
    pub fn growth_indicator(&self, horizon: f64) -> Result<f64> {
        let [_, slope, bow] = self.coefficients;
        rate(horizon, |years| -self.parameters.combine([0.0, slope, bow]).average_to(years))
    }
}
