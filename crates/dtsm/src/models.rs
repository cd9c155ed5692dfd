//! The models. Each uses only what a model of your own could use.

mod acm;
mod arbitrage_free;
mod canonical;
mod dynamic_shape;
mod factors;
mod from_volatility;
mod hjm;
mod jsz;
mod krippner;
mod lrsq;
mod named;
mod slsc;
mod vasicek;
mod wu_xia;

pub use acm::Acm;
pub use arbitrage_free::{Afgns, Afns, ArbitrageFree};
pub use canonical::CanonicalForm;
pub use dynamic_shape::{Dgns, Dns, Dnss, DynamicShape};
pub use from_volatility::FromVolatility;
pub use hjm::{Hjm, SquareRootHullWhite};
pub use jsz::Jsz;
pub use krippner::{
    CirVasicekEconomy, EconomicFactor, Krippner, KrippnerCurve, KrippnerFit, KrippnerParameters,
};
pub use lrsq::{Lrsq, LrsqEconomy, VolatilityForecast};
pub use slsc::Slsc;
pub use vasicek::Vasicek;
pub use wu_xia::{WuXia, WuXiaFit};

use dtsm_core::{Dynamics, GaussianModel, NoiseFloor, Result, Sde};

/// The floor of Borup, Christensen and Hansen (2023) on each maturity's noise.
const BCH_FLOOR: NoiseFloor = NoiseFloor::ShareOfVariance(1e-4);

/// The risk-neutral dynamics of a model whose last parameters are constant prices of risk.
fn at_no_price_of_risk(
    model: &impl GaussianModel,
    values: &[f64],
    shocks: usize,
) -> Result<Option<Sde>> {
    let mut values = values.to_vec();
    values.iter_mut().rev().take(shocks).for_each(|price| *price = 0.0);
    Ok(match model.state_space(&values, &[1.0])?.dynamics() {
        Dynamics::Continuous(sde) => Some(sde.clone()),
        Dynamics::Discrete(_) => None,
    })
}
