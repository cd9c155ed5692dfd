use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{
    ExpPoly, ForwardBasis, GaussianModel, Loadings, NoiseFloor, Parameter, Result, Scalar, Sde,
    Start, StateSpace, check, unpack,
};
use dtsm_curves::SlscShape;
use dtsm_estimate::ChangeAnalysis;

use super::BCH_FLOOR;

/// The stochastic level, slope and curvature model of Borup, Christensen and Hansen (2023):
/// their Theorem 2, with three stochastic states and four deterministic ones.
///
/// Its parameters are `decay`, `volatility_1` to `volatility_3` (level, slope and curvature),
/// `volatility_3_2` if correlated, and `price_of_risk_1` to `price_of_risk_3`.
///
/// ```
/// use dtsm::prelude::*;
///
/// let fit = Slsc::new().fit(&dtsm::simulated_sample()?.monthly())?;
/// assert!((fit.summary().estimate("decay")?.value - 0.6).abs() < 0.05);
/// # Ok::<(), dtsm::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Slsc {
    shape: SlscShape,
    correlated: bool,
    affine: bool,
}

impl Slsc {
    /// The model with independent shocks, and a level that decays at 0.02.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets the slope's shock move the curvature too.
    #[must_use]
    pub fn correlated(self, correlated: bool) -> Self {
        Self { correlated, ..self }
    }

    /// Holds the deterministic states at their long-run levels, which makes the model affine.
    #[must_use]
    pub fn affine(self, affine: bool) -> Self {
        Self { affine, ..self }
    }

    /// Uses a shape with another decay of the level.
    #[must_use]
    pub fn shape(self, shape: SlscShape) -> Self {
        Self { shape, ..self }
    }

    /// The model's forward-rate volatilities, whose parameters are all but the prices of risk.
    pub fn volatility(self) -> impl ForwardBasis + Copy + std::fmt::Debug {
        Volatility(self)
    }

    /// The estimator from slope-adjusted changes, which hedges all seven loadings.
    pub fn changes(self) -> ChangeAnalysis {
        ChangeAnalysis::new(self.volatility()).hedging_shape(self.shape)
    }

    /// The decay, and Σ among the three stochastic states.
    fn unpack<T: Scalar>(&self, values: &[T]) -> Result<(T, DMatrix<T>)> {
        check::count("parameter values", values.len(), 4 + usize::from(self.correlated))?;
        let [decay, level, slope, curvature] = unpack(&values[..4])?;
        let mut volatility = DMatrix::from_diagonal(&DVector::from(vec![level, slope, curvature]));
        volatility[(2, 1)] = values.get(4).copied().unwrap_or(T::zero());
        Ok((decay, volatility))
    }

    /// The dynamics under the pricing measure: Φ of equation (44), and Φθ of (45) with no price of risk.
    fn pricing_dynamics<T: Scalar>(&self, a: T, volatility: DMatrix<T>) -> Result<Sde<T>> {
        let (b, one) = (T::from(self.shape.level_decay()), T::one());
        let mut reversion = DMatrix::from_diagonal(&DVector::from(vec![
            b,
            a,
            a,
            a * 2.0,
            a * 2.0,
            a * 2.0,
            b * 2.0,
        ]));
        for (place, entry) in [
            ((1, 2), -a),
            ((1, 4), -one),
            ((2, 4), one),
            ((2, 5), one),
            ((3, 5), -one * 2.0),
            ((5, 4), a),
        ] {
            reversion[place] = entry;
        }
        let omega = |i: usize, j: usize| volatility.row(i).dot(&volatility.row(j));
        let level = omega(0, 0) / b;
        let slope = (omega(1, 1) + omega(2, 2) + omega(1, 2) * 2.0) / a;
        let convexity =
            vec![level, slope, T::zero(), -slope, omega(2, 2), -omega(2, 2) - omega(1, 2), -level];
        Sde::new(convexity.into(), reversion, volatility.resize_vertically(7, T::zero()))
    }
}

impl GaussianModel for Slsc {
    fn parameters(&self) -> Vec<Parameter> {
        self.volatility()
            .basis_parameters()
            .into_iter()
            .chain(Parameter::prices_of_risk(3))
            .collect()
    }

    fn state_space<T: Scalar>(&self, values: &[T], maturities: &[f64]) -> Result<StateSpace<T>> {
        check::count("parameter values", values.len(), 7 + usize::from(self.correlated))?;
        let (own, prices) = values.split_at(values.len() - 3);
        let (decay, volatility) = self.unpack(own)?;
        let space = StateSpace::new(
            self.shape.loadings(&[decay], maturities)?,
            self.pricing_dynamics(decay, volatility)?.with_prices_of_risk(prices)?,
        )?
        .at_maturities(maturities)?
        .with_deterministic(4, Start::Unknown)?;
        if self.affine { space.frozen() } else { Ok(space) }
    }

    fn risk_neutral(&self, values: &[f64]) -> Result<Option<Sde>> {
        super::at_no_price_of_risk(self, values, 3)
    }

    fn noise_floor(&self) -> NoiseFloor {
        BCH_FLOOR
    }
}

#[derive(Clone, Copy, Debug)]
struct Volatility(Slsc);

impl ForwardBasis for Volatility {
    fn basis_parameters(&self) -> Vec<Parameter> {
        let volatilities =
            (1..=3).map(|shock| Parameter::volatility(format!("volatility_{shock}")));
        let cross = self.0.correlated.then(|| Parameter::real("volatility_3_2"));
        self.0.shape.basis_parameters().into_iter().chain(volatilities).chain(cross).collect()
    }

    fn basis<T: Scalar>(&self, values: &[T]) -> Result<Vec<ExpPoly<T>>> {
        let (decay, volatility) = self.0.unpack(values)?;
        Ok(vec![
            ExpPoly::exponential(T::from(self.0.shape.level_decay())) * volatility[(0, 0)],
            ExpPoly::exponential(decay) * volatility[(1, 1)]
                + ExpPoly::hump(decay) * volatility[(2, 1)],
            ExpPoly::hump(decay) * volatility[(2, 2)],
        ])
    }
}
