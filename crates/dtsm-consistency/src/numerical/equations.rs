//! The functions of maturity that a shape must span at one state.

use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{Result, Scalar, check, limits};
use dtsm_numerics::derivative::{VectorFunction, curvature_along, linearize};

use crate::residual::Equation;
use crate::{CurveShape, Dtsm};

/// The spacing of the maturities from which a short rate is extrapolated, in years. Its cube is
/// below rounding.
const NEAR_ZERO: f64 = 1e-6;

/// The yields at some maturities, as a function of the state and then of a shift in maturity.
struct Yields<'a, S> {
    shape: &'a S,
    maturities: Vec<f64>,
}

impl<S: CurveShape> VectorFunction for Yields<'_, S> {
    type Error = dtsm_core::Error;

    fn evaluate<T: Scalar>(&self, point: &[T]) -> Result<Vec<T>> {
        let (state, shift) = point.split_at(point.len() - 1);
        self.maturities
            .iter()
            .map(|&maturity| self.shape.yield_at(shift[0] + maturity, state))
            .collect()
    }
}

pub(super) struct Point<'a, S, D> {
    yields: Yields<'a, S>,
    dynamics: &'a D,
    /// The state, and a shift of zero.
    point: Vec<f64>,
    curve: DVector<f64>,
    slope: DVector<f64>,
    /// ∂Y/∂x.
    pub(super) loadings: DMatrix<f64>,
    volatility: DMatrix<f64>,
    /// The spacing for the short rate, which each nudge changes so that it rounds afresh.
    spacing: f64,
}

impl<'a, S: CurveShape, D: Dtsm> Point<'a, S, D> {
    pub(super) fn new(
        shape: &'a S,
        dynamics: &'a D,
        maturities: Vec<f64>,
        state: &[f64],
        nudge: f64,
    ) -> Result<Self> {
        check::count("entries", state.len(), shape.states())?;
        check::finite("an entry", state)?;
        let (yields, point) = (Yields { shape, maturities }, [state, &[0.0]].concat());
        let linear = linearize(&yields, &point)?;
        check::finite("a yield, or its derivative", linear.value.iter().chain(&linear.jacobian))?;
        let rows = yields
            .maturities
            .iter()
            .map(|&maturity| dynamics.volatility(maturity, state))
            .collect::<Result<Vec<_>>>()?;
        check::at_most("shocks", rows[0].len(), limits::STATES)?;
        rows.iter().try_for_each(|row| {
            check::count("shocks", row.len(), rows[0].len()).and(check::finite("a volatility", row))
        })?;
        Ok(Self {
            volatility: DMatrix::from_fn(rows.len(), rows[0].len(), |i, shock| rows[i][shock]),
            slope: linear.jacobian.column(state.len()).into_owned(),
            loadings: linear.jacobian.columns(0, state.len()).into_owned(),
            curve: linear.value,
            spacing: NEAR_ZERO + nudge / 10.0,
            yields,
            dynamics,
            point,
        })
    }

    fn state(&self) -> &[f64] {
        &self.point[..self.point.len() - 1]
    }

    pub(super) fn shocks(&self) -> usize {
        self.volatility.ncols()
    }

    pub(super) fn volatility_equation(&self, shock: usize) -> Result<Equation> {
        check::at_least("shocks", self.shocks(), shock + 1)?;
        let shock = self.volatility.column(shock);
        Ok(Equation {
            value: shock.into_owned(),
            terms: shock.abs(),
            least_term: shock.abs(),
            rounding: shock.abs(),
        })
    }

    /// The drift less the trace term, given the state's response to each shock.
    pub(super) fn drift_equation(&self, state_volatility: &[DVector<f64>]) -> Result<Equation> {
        let maturities = DVector::from_row_slice(&self.yields.maturities);
        let mut trace = DVector::zeros(maturities.len());
        for shock in state_volatility {
            trace -= curvature_along(&self.yields, &self.point, shock.push(0.0).as_slice())? * 0.5;
        }
        let given: Option<Vec<f64>> = maturities
            .iter()
            .map(|&maturity| self.dynamics.drift(maturity, self.state()))
            .collect();
        let (mut terms, mut rounding) = (vec![trace], DVector::zeros(maturities.len()));
        if let Some(drift) = given {
            terms.push(drift.into());
        } else {
            let short_rate = self.short_rate()?;
            let prices =
                self.dynamics
                    .prices_of_risk(self.state())
                    .unwrap_or(vec![0.0; self.volatility.ncols()]);
            check::count("prices of risk", prices.len(), self.volatility.ncols())?;
            terms.push(self.curve.add_scalar(-short_rate).component_div(&maturities) + &self.slope);
            terms.push(&self.volatility * DVector::from(prices));
            terms.push(
                self.volatility
                    .map(|size| 0.5 * size * size)
                    .column_sum()
                    .component_mul(&maturities),
            );
            let parts = self.loadings.abs() * DVector::from_row_slice(self.state()).abs()
                + self.curve.abs();
            rounding = parts.add_scalar(short_rate.abs()).component_div(&maturities);
        }
        check::finite("a term of the drift", terms.iter().flatten())?;
        let magnitudes: DVector<f64> = terms.iter().map(DVector::abs).sum();
        // The last term is the convexity, or the whole of a given drift.
        let least_term =
            terms.iter().rev().find(|term| term.amax() > 0.0).unwrap_or(&rounding).abs();
        Ok(Equation {
            value: terms.iter().sum(),
            rounding: rounding + &magnitudes,
            terms: magnitudes,
            least_term,
        })
    }

    /// Y(0, x), or its limit where the formula is 0/0.
    fn short_rate(&self) -> Result<f64> {
        let shape = self.yields.shape;
        if let Some(rate) = shape.yield_at(0.0, self.state()).ok().filter(|rate| rate.is_finite()) {
            return Ok(rate);
        }
        // Near zero such a yield is mostly rounding, which cancels in the forward rate Y + τ·∂Y/∂τ.
        let maturities = [1.0, 2.0, 3.0].map(|steps| steps * self.spacing);
        let near = linearize(&Yields { shape, maturities: maturities.to_vec() }, &self.point)?;
        let forward =
            |i: usize| near.value[i] + maturities[i] * near.jacobian[(i, self.state().len())];
        Ok(3.0 * (forward(0) - forward(1)) + forward(2))
    }
}
