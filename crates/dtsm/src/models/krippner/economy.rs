use dtsm_core::{ExpPoly, Result, check, limits};
use dtsm_numerics::sort;

use super::curve::{KrippnerCurve, KrippnerParameters, rate};

/// The growth, or the inflation, of one factor of production: ds = −κ(s − θ)dt + σ₁dz₁, where
/// the steady state is a random walk, dθ = σ₀dz₀.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EconomicFactor {
    mean_reversion: f64,
    current: f64,
    steady_state: f64,
    transitory: Shock,
    permanent: Shock,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Shock {
    volatility: f64,
    price_of_risk: f64,
}

impl Shock {
    fn reward(self) -> f64 {
        self.volatility * self.price_of_risk
    }
}

impl EconomicFactor {
    /// From κ, s and θ, with no shock.
    pub fn new(mean_reversion: f64, current: f64, steady_state: f64) -> Self {
        let (transitory, permanent) = Default::default();
        Self { mean_reversion, current, steady_state, transitory, permanent }
    }

    /// Sets σ₁ and its price of risk.
    #[must_use]
    pub fn transitory_shock(self, volatility: f64, price_of_risk: f64) -> Self {
        Self { transitory: Shock { volatility, price_of_risk }, ..self }
    }

    /// Sets σ₀ and its price of risk.
    #[must_use]
    pub fn permanent_shock(self, volatility: f64, price_of_risk: f64) -> Self {
        Self { permanent: Shock { volatility, price_of_risk }, ..self }
    }

    fn expected(&self, years: f64) -> f64 {
        self.steady_state
            + (self.current - self.steady_state) * (-self.mean_reversion * years).exp()
    }

    /// Its term premium and volatility effect. A permanent shock reaches the short rate only as
    /// the transitory gap closes, so its integrated response is m − B(m).
    fn adjustment(&self, years: f64) -> f64 {
        let vasicek = years * ExpPoly::exponential(self.mean_reversion).average_to(years);
        let effect = |shock: Shock, response: f64| {
            shock.reward() * response - 0.5 * (shock.volatility * response).powi(2)
        };
        effect(self.transitory, vasicek) + effect(self.permanent, years - vasicek)
    }
}

/// Krippner's generalised CIR-Vasicek economy, whose short rate is the sum of the real growth and
/// the inflation of all its factors.
///
/// ```
/// use dtsm::models::{CirVasicekEconomy, EconomicFactor};
///
/// let output = EconomicFactor::new(0.9, 0.01, 0.03).transitory_shock(0.02, 0.1);
/// let prices = EconomicFactor::new(1.1, 0.03, 0.02).permanent_shock(0.005, 0.05);
/// let economy = CirVasicekEconomy::new([output, prices])?;
/// assert!((economy.approximation()?.long_run_growth() - 0.05).abs() < 1e-15);
/// # Ok::<(), dtsm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct CirVasicekEconomy {
    /// In order of mean reversion.
    factors: Vec<EconomicFactor>,
}

impl CirVasicekEconomy {
    /// The economy of these factors.
    ///
    /// # Errors
    /// If there is none or too many, a mean reversion is not positive, a volatility is negative,
    /// or a number is not finite.
    pub fn new(factors: impl IntoIterator<Item = EconomicFactor>) -> Result<Self> {
        let mut factors: Vec<_> = factors.into_iter().take(limits::PARAMETERS + 1).collect();
        check::at_least("factors", factors.len(), 1)?;
        check::at_most("factors", factors.len(), limits::PARAMETERS)?;
        for EconomicFactor { mean_reversion, current, steady_state, transitory, permanent } in
            &factors
        {
            check::positive("a mean reversion", *mean_reversion)?;
            check::finite("a rate of growth", [current, steady_state])?;
            check::non_negative("a volatility", [&transitory.volatility, &permanent.volatility])?;
            check::finite(
                "a price of risk",
                [&transitory.price_of_risk, &permanent.price_of_risk],
            )?;
        }
        sort::ascending(&mut factors, |own| own.mean_reversion);
        Ok(Self { factors })
    }

    fn sum(&self, part: impl Fn(&EconomicFactor) -> f64) -> f64 {
        self.factors.iter().map(part).sum()
    }

    /// The short rate that is expected at a horizon: Proposition 1.
    ///
    /// # Errors
    /// If the horizon is negative or not finite.
    pub fn expected_short_rate(&self, horizon: f64) -> Result<f64> {
        rate(horizon, |years| self.sum(|factor| factor.expected(years)))
    }

    /// The instantaneous forward rate: Proposition 2, but with the permanent shock's volatility
    /// effect −½σ₀²(m − B)², where the paper prints −½σ₀²(m² − B²).
    ///
    /// # Errors
    /// If the maturity is negative or not finite.
    pub fn forward_at(&self, maturity: f64) -> Result<f64> {
        rate(maturity, |years| self.sum(|factor| factor.expected(years) + factor.adjustment(years)))
    }

    /// The level, slope and bow that stand for the economy, with the median mean reversion as
    /// their decay: Propositions 3 and 4.
    ///
    /// The errors in the expected short rate and the term premium are of second order in the
    /// spread of the mean reversions. The volatility effect is rougher, since the curve's three
    /// shocks are independent and those that they stand for are not.
    ///
    /// # Errors
    /// If a number overflows.
    pub fn approximation(&self) -> Result<KrippnerCurve> {
        let middle = |index: usize| self.factors[index / 2].mean_reversion;
        let decay = 0.5 * (middle(self.factors.len() - 1) + middle(self.factors.len()));
        // To first order, e^(−κm) is these multiples of the slope's and the bow's modes.
        let share = |factor: &EconomicFactor, mode: usize| {
            let half_spread = 0.5 * (factor.mean_reversion / decay - 1.0);
            [0.0, half_spread - 1.0, -half_spread][mode]
        };
        // A permanent shock raises the level, and opens a gap that then closes.
        let permanent = |factor: &EconomicFactor, mode| f64::from(mode == 0) - share(factor, mode);
        let volatilities = [0, 1, 2].map(|mode| {
            self.sum(|of| {
                (of.transitory.volatility * share(of, mode)).powi(2)
                    + (of.permanent.volatility * permanent(of, mode)).powi(2)
            })
            .sqrt()
        });
        let prices = [0, 1, 2].map(|mode| {
            let reward = self.sum(|of| {
                of.transitory.reward() * share(of, mode)
                    + of.permanent.reward() * permanent(of, mode)
            });
            if volatilities[mode] > 0.0 { reward / volatilities[mode] } else { 0.0 }
        });
        let parameters = KrippnerParameters::new(decay, volatilities, prices)?;
        let expected = |mode| {
            self.sum(|of| of.current * share(of, mode) + of.steady_state * permanent(of, mode))
        };
        parameters.curve([0, 1, 2].map(|mode| expected(mode) + parameters.premia()[mode]))
    }
}
