use dtsm_core::{CashFlows, Curve, Error, Result, maturity_label};

use super::design::listed;

/// What a backtest issues afresh each month, and hedges.
#[derive(Clone, Debug, PartialEq)]
pub struct Target(Kind);

#[derive(Clone, Debug, PartialEq)]
enum Kind {
    ParBonds(Vec<(f64, f64)>),
    MarketBonds(Vec<(f64, f64)>),
    Fixed(CashFlows),
}

/// What the amount of a holding measures.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Amount {
    Value,
    Face,
}

impl Target {
    /// New par bonds with half-yearly coupons, as `(maturity, value)` pairs. A backtest on
    /// [prices](crate::Backtest::prices) holds these values of the nearest real bonds.
    pub fn par_bonds(holdings: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self(Kind::ParBonds(holdings.into_iter().collect()))
    }

    /// The real bonds nearest in maturity, as `(maturity, face amount)` pairs, for a backtest on
    /// [prices](crate::Backtest::prices). A negative amount is owed.
    pub fn market_bonds(holdings: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self(Kind::MarketBonds(holdings.into_iter().collect()))
    }

    /// The same payments, the same years ahead.
    pub fn cash_flows(stream: CashFlows) -> Self {
        Self(Kind::Fixed(stream))
    }

    /// The target in words, in a backtest on real prices or not.
    pub(super) fn described(&self, has_prices: bool) -> String {
        let each = |holdings: &[(f64, f64)]| {
            listed(
                holdings
                    .iter()
                    .map(|&(maturity, amount)| format!("{amount} at {}", maturity_label(maturity))),
            )
        };
        match &self.0 {
            Kind::MarketBonds(own) => {
                format!("the nearest real bonds, in face amounts of {}", each(own))
            }
            Kind::ParBonds(own) if has_prices => {
                format!("the nearest real bonds, in values of {}", each(own))
            }
            Kind::ParBonds(own) => format!("new par bonds, in values of {}", each(own)),
            Kind::Fixed(stream) => {
                let payments: Vec<_> =
                    stream.payments().iter().map(|own| (own.maturity, own.amount)).collect();
                format!("payments of {}", each(&payments))
            }
        }
    }

    /// The maturities and amounts of its bonds, unless it is plain payments.
    pub(super) fn holdings(&self) -> Option<(&[(f64, f64)], Amount)> {
        match &self.0 {
            Kind::ParBonds(holdings) => Some((holdings, Amount::Value)),
            Kind::MarketBonds(holdings) => Some((holdings, Amount::Face)),
            Kind::Fixed(_) => None,
        }
    }

    /// The payments, with coupons set by `market` and each bond's value measured on `curve`.
    pub(super) fn issue(&self, market: &Curve, curve: &Curve) -> Result<CashFlows> {
        match &self.0 {
            Kind::MarketBonds(_) => {
                Err(Error::invalid_input("a target of real bonds needs their prices"))
            }
            Kind::Fixed(stream) => Ok(stream.clone()),
            Kind::ParBonds(holdings) => {
                let bonds =
                    holdings.iter().map(|&(maturity, _)| CashFlows::par_bond(maturity, market));
                let bonds = bonds.collect::<Result<Vec<_>>>()?;
                let face = |(&(_, value), bond): (&(f64, f64), &CashFlows)| {
                    Ok(value / bond.present_value(curve)?)
                };
                CashFlows::portfolio(
                    holdings
                        .iter()
                        .zip(&bonds)
                        .map(face)
                        .collect::<Result<Vec<_>>>()?
                        .into_iter()
                        .zip(&bonds),
                )
            }
        }
    }
}

impl Default for Target {
    /// The butterfly of Borup, Christensen and Hansen (2023): 2, 5 and 10-year par bonds with
    /// values −1, 3 and −1.
    fn default() -> Self {
        Self::par_bonds([(2.0, -1.0), (5.0, 3.0), (10.0, -1.0)])
    }
}
