use dtsm_core::nalgebra::DVector;
use dtsm_core::{Date, Panel, Result};
use dtsm_estimate::{FittedCurve, FittedHistory};

use super::units::{basis_points, texts};
#[cfg(feature = "files")]
use crate::files::PricedBond;
use crate::models::KrippnerFit;

/// A history of zero yields.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct PanelRecord {
    /// Whether the yields were simulated.
    pub simulated: bool,
    /// The dates.
    pub dates: Vec<Date>,
    /// The maturities.
    pub maturities: Vec<f64>,
    /// The yields, by date and then maturity.
    pub yields: Vec<Vec<Option<f64>>>,
}

impl PanelRecord {
    /// The record of a panel.
    pub fn new(panel: &Panel) -> Self {
        Self {
            simulated: false,
            dates: panel.dates().to_vec(),
            maturities: panel.maturities().to_vec(),
            yields: (0..panel.dates().len()).map(|date| panel.row(date).collect()).collect(),
        }
    }
}

/// Fitted curves. The fields that may be `None` are those of Krippner's model.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct CurvesRecord {
    /// Whether the yields were simulated.
    pub simulated: bool,
    /// The curves.
    pub curves: Vec<CurveRecord>,
    /// The price of the level's risk.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub price_of_risk: Option<f64>,
    /// The volatilities of the level, the slope and the bow.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub volatilities: Option<[f64; 3]>,
    /// The root mean squared error over all dates.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub rmse_bp: Option<f64>,
}

/// One fitted curve.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct CurveRecord {
    /// Its date, if the quotes had one.
    pub date: Option<Date>,
    /// Its decays.
    pub decays: Vec<f64>,
    /// Its coefficients.
    pub coefficients: Vec<f64>,
    /// Its root mean squared error in yield.
    pub rmse_bp: f64,
    /// Signs of weak identification.
    pub warnings: Vec<String>,
    /// The bonds to which it was fitted.
    pub bonds: Vec<BondRecord>,
    /// In Krippner's model, the implied long-run growth.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub long_run_growth: Option<f64>,
    /// In Krippner's model, the predictor of the next year's growth gap.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub growth_indicator: Option<f64>,
}

/// A bond beside its fitted curve. Prices are for 100 of face value.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct BondRecord {
    /// Its name.
    pub name: String,
    /// The years to its last payment.
    pub maturity: f64,
    /// Its price with accrued interest.
    pub dirty_price: f64,
    /// Its accrued interest by our schedule.
    pub accrued: f64,
    /// The list's accrued interest, if that differs.
    pub disputed_accrued: Option<f64>,
    /// Its yield, compounded at the coupon frequency.
    pub yield_to_maturity: f64,
    /// Its continuously compounded yield less the curve's.
    pub error_bp: f64,
}

impl CurveRecord {
    fn new(date: Option<Date>, curve: &FittedCurve) -> Self {
        Self {
            date,
            decays: curve.decays().to_vec(),
            coefficients: curve.coefficients().to_vec(),
            rmse_bp: basis_points(curve.rmse()),
            warnings: texts(curve.warnings()),
            ..Self::default()
        }
    }
}

impl CurvesRecord {
    /// The record of one curve without a date.
    pub fn of_curve(curve: &FittedCurve) -> Self {
        Self { curves: vec![CurveRecord::new(None, curve)], ..Self::default() }
    }

    /// The record of a curve on each date.
    pub fn of_history(fits: &FittedHistory) -> Self {
        let dated = fits.dates().iter().zip(fits.curves());
        let curves = dated.map(|(&date, curve)| CurveRecord::new(Some(date), curve)).collect();
        Self { curves, ..Self::default() }
    }

    /// The same, with the bonds to which each date was fitted, in the order of the fit.
    #[cfg(feature = "files")]
    pub fn of_bonds<'a>(
        fits: &FittedHistory,
        bonds: impl IntoIterator<Item = &'a Vec<PricedBond>>,
    ) -> Self {
        let bond = |(bond, &error): (&PricedBond, &f64)| BondRecord {
            name: bond.name.clone(),
            maturity: bond.quote.cash_flows().maturity(),
            dirty_price: 100.0 * bond.quote.price(),
            accrued: 100.0 * bond.accrued,
            disputed_accrued: bond.disputed_accrued.map(|accrued| 100.0 * accrued),
            yield_to_maturity: bond.yield_to_maturity,
            error_bp: basis_points(error),
        };
        let mut record = Self::of_history(fits);
        for ((own, curve), bonds) in record.curves.iter_mut().zip(fits.curves()).zip(bonds) {
            own.bonds = bonds.iter().zip(curve.errors()).map(bond).collect();
        }
        record
    }

    /// The record of Krippner's model.
    ///
    /// # Errors
    /// If a rate overflows.
    pub fn of_krippner(fit: &KrippnerFit) -> Result<Self> {
        let parameters = fit.parameters();
        let curve = |t: usize| {
            let (curve, errors) = (&fit.curves()[t], DVector::from_row_slice(&fit.errors()[t]));
            Ok(CurveRecord {
                date: Some(fit.dates()[t]),
                decays: vec![parameters.decay()],
                coefficients: curve.coefficients().to_vec(),
                rmse_bp: basis_points(errors.norm() / (errors.len() as f64).sqrt()),
                long_run_growth: Some(curve.long_run_growth()),
                growth_indicator: Some(curve.growth_indicator(1.0)?),
                ..CurveRecord::default()
            })
        };
        Ok(Self {
            simulated: false,
            curves: (0..fit.dates().len()).map(curve).collect::<Result<_>>()?,
            price_of_risk: Some(parameters.prices_of_risk()[0]),
            volatilities: Some(parameters.volatilities()),
            rmse_bp: Some(basis_points(fit.rmse())),
        })
    }
}
