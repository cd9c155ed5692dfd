use std::ops::RangeInclusive;

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Error, Result, check};
use dtsm_numerics::linear::Span;
use dtsm_transition::SquareRootProcess;

use super::bonds::Bonds;
use super::parts::Parts;

/// An [`Lrsq`](super::Lrsq) model at given parameters. A state is the m + n factors X.
///
/// The state price density is e^(−αt)·(1 + ΣZ), under an auxiliary measure in which Z has the
/// drift b − κZ.
#[derive(Clone, Debug, PartialEq)]
pub struct LrsqEconomy {
    parts: Parts<f64>,
    /// δ.
    tilts: Vec<f64>,
    auxiliary: SquareRootProcess,
    real_world: SquareRootProcess,
}

impl LrsqEconomy {
    pub(super) fn new(parts: Parts<f64>) -> Result<Self> {
        let Parts { drifts, volatilities, speeds, .. } = &parts;
        let process =
            |beta| SquareRootProcess::new(DVector::from_row_slice(drifts), beta, volatilities);
        let (beta, real_world) = (parts.beta(), process(parts.real_world_beta())?);
        if volatilities.contains(&0.0) {
            return Err(Error::inadmissible("a volatility is zero, so its risk can have no price"));
        }
        let tilts: Vec<f64> =
            (0..drifts.len()).map(|i| (beta[(i, i)] - speeds[i]) / volatilities[i]).collect();
        check::defined(
            "a price of risk",
            tilts.iter().chain([&parts.alpha(), &drifts.iter().sum()]),
        )?;
        Ok(Self { tilts, auxiliary: process(beta)?, real_world, parts })
    }

    /// α, the yield at an infinite maturity.
    pub fn alpha(&self) -> f64 {
        self.parts.alpha()
    }

    /// δ, which takes the auxiliary measure to the real world.
    pub fn tilts(&self) -> &[f64] {
        &self.tilts
    }

    /// The factors' process under the auxiliary measure, in which prices are expectations.
    pub fn auxiliary(&self) -> &SquareRootProcess {
        &self.auxiliary
    }

    /// The factors' process in the real world.
    pub fn real_world(&self) -> &SquareRootProcess {
        &self.real_world
    }

    /// Whether yields reveal every spanned factor: condition (2.2.7) of Hansen (2020).
    pub fn spans_its_factors(&self) -> bool {
        let size = self.parts.kappa.nrows();
        let powers = std::iter::successors(Some(DVector::repeat(size, 1.0)), |last| {
            Some(self.parts.kappa.tr_mul(last))
        });
        Span::new(&DMatrix::from_columns(&powers.take(size).collect::<Vec<_>>()), 1e-10).rank()
            == size
    }

    /// The least and the greatest short rate in any state.
    pub fn short_rate_bounds(&self) -> RangeInclusive<f64> {
        let extremes = DVector::from_vec(self.parts.extremes().collect()).add_scalar(self.alpha());
        extremes.min()..=extremes.max()
    }

    pub(super) fn bonds(&self, maturities: &[f64]) -> Result<Bonds> {
        self.parts.bonds(maturities)
    }

    fn check_state(&self, state: &[f64]) -> Result<()> {
        check::count("factors", state.len(), self.tilts.len())?;
        match state.iter().find(|factor| !(0.0..1e100).contains(*factor)) {
            Some(factor) => Err(Error::invalid_input(format!(
                "a factor must be finite and not negative, not {factor}"
            ))),
            None => Ok(()),
        }
    }

    /// The yields, and then their variances.
    fn measure(&self, state: &[f64], maturities: &[f64]) -> Result<Vec<f64>> {
        self.check_state(state)?;
        let mut values = vec![0.0; 2 * maturities.len()];
        self.bonds(maturities)?.write(state, &mut values);
        check::no_overflow("a yield or its variance", &values)?;
        Ok(values)
    }

    /// The zero-coupon yields. That at a maturity of zero is the short rate.
    ///
    /// # Errors
    /// If the state has the wrong size or a negative factor, or a maturity is invalid.
    pub fn yields(&self, state: &[f64], maturities: &[f64]) -> Result<Vec<f64>> {
        Ok(self.measure(state, maturities)?[..maturities.len()].to_vec())
    }

    /// The instantaneous variance of each yield, a year.
    ///
    /// # Errors
    /// As for [`yields`](Self::yields).
    pub fn yield_variances(&self, state: &[f64], maturities: &[f64]) -> Result<Vec<f64>> {
        Ok(self.measure(state, maturities)?.split_off(maturities.len()))
    }

    /// The price of a zero-coupon bond.
    ///
    /// # Errors
    /// As for [`yields`](Self::yields).
    pub fn bond_price(&self, state: &[f64], maturity: f64) -> Result<f64> {
        let price = (-maturity * self.yields(state, &[maturity])?[0]).exp();
        check::no_overflow("a price", [&price]).map(|()| price)
    }

    /// The real-world price of each factor's risk: a security's expected excess return for each
    /// unit of its exposure to that shock.
    ///
    /// # Errors
    /// If the state has the wrong size or a negative factor.
    pub fn prices_of_risk(&self, state: &[f64]) -> Result<DVector<f64>> {
        self.check_state(state)?;
        let density = 1.0 + state.iter().sum::<f64>();
        let prices = DVector::from_fn(state.len(), |i, _| {
            state[i].sqrt() * (self.tilts[i] - self.parts.volatilities[i] / density)
        });
        check::no_overflow("a price of risk", [&prices.norm()]).map(|()| prices)
    }

    /// The highest Sharpe ratio that any portfolio can have.
    ///
    /// # Errors
    /// As for [`prices_of_risk`](Self::prices_of_risk).
    pub fn maximal_sharpe_ratio(&self, state: &[f64]) -> Result<f64> {
        Ok(self.prices_of_risk(state)?.norm())
    }

    /// The Sharpe ratio of a zero-coupon bond, or zero if it has no risk.
    ///
    /// # Errors
    /// As for [`yields`](Self::yields).
    pub fn sharpe_ratio(&self, state: &[f64], maturity: f64) -> Result<f64> {
        let (prices, bond) = (self.prices_of_risk(state)?, self.bonds(&[maturity])?);
        let (level, weights) = (bond.first_growth()[0], &bond.first_growth()[1..]);
        let weight = |factor: usize| weights[factor % weights.len()];
        let growth = (level + state.iter().enumerate().map(|(i, x)| weight(i) * x).sum::<f64>())
            / (1.0 + state.iter().sum::<f64>());
        let exposure = DVector::from_fn(state.len(), |i, _| {
            self.parts.volatilities[i] * state[i].sqrt() * (weight(i) - growth)
        });
        check::no_overflow("a bond's risk", [&exposure.norm()])?;
        Ok(exposure.try_normalize(0.0).map_or(0.0, |direction| direction.dot(&prices)))
    }
}
