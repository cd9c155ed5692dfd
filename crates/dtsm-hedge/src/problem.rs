use dtsm_core::nalgebra::{DMatrix, DVector};
use dtsm_core::{CashFlows, Curve, Error, ErrorKind, Result, check, interpolation_matrix, limits};

use crate::constraints::Constraints;
use crate::instrument::Instrument;

/// A stream priced on a curve.
#[derive(Clone, Debug)]
pub(crate) struct Priced {
    pub(crate) value: f64,
    pub(crate) times: Vec<f64>,
    /// Each payment's share of the value, times its maturity.
    pub(crate) durations: DVector<f64>,
}

impl Priced {
    fn new(what: &str, stream: &CashFlows, curve: &Curve) -> Result<Self> {
        let times: Vec<f64> = stream.payments().iter().map(|payment| payment.maturity).collect();
        let values = stream
            .payments()
            .iter()
            .map(|part| Ok(part.amount * curve.discount_factor(part.maturity)?));
        let values = DVector::from(values.collect::<Result<Vec<f64>>>()?);
        let value = values.sum();
        check::no_overflow("a present value", [&values.lp_norm(1)])?;
        if value.abs() <= 1e-10 * values.lp_norm(1) {
            return Err(Error::invalid_input(format!(
                "{what} is worth zero, so it has no return to hedge"
            )));
        }
        Ok(Self {
            value,
            durations: (values / value).component_mul(&DVector::from_row_slice(&times)),
            times,
        })
    }

    /// The fall in value for a unit rise in the yield at each point of a grid.
    pub(crate) fn key_rate_durations(&self, grid: &[f64]) -> Result<DVector<f64>> {
        Ok(interpolation_matrix(grid, &self.times)?.tr_mul(&self.durations))
    }
}

/// Some measure of the risk of each instrument, in columns, and of the target.
#[derive(Clone, Debug)]
pub(crate) struct Exposures {
    pub(crate) instruments: DMatrix<f64>,
    pub(crate) target: DVector<f64>,
}

impl Exposures {
    /// The exposures to other variables, each of which moves these by a column of `loadings`.
    pub(crate) fn through(&self, loadings: &DMatrix<f64>) -> Self {
        Self {
            instruments: loadings.tr_mul(&self.instruments),
            target: loadings.tr_mul(&self.target),
        }
    }

    /// These rows above the other's.
    pub(crate) fn stacked(&self, other: &Self) -> Self {
        let (rows, more) = (self.target.len(), other.target.len());
        let mut stacked = Self {
            instruments: self.instruments.clone().resize_vertically(rows + more, 0.0),
            target: self.target.clone().resize_vertically(rows + more, 0.0),
        };
        stacked.instruments.rows_mut(rows, more).copy_from(&other.instruments);
        stacked.target.rows_mut(rows, more).copy_from(&other.target);
        stacked
    }

    pub(crate) fn scaled(&self, factor: f64) -> Self {
        Self { instruments: &self.instruments * factor, target: &self.target * factor }
    }

    /// These exposures, with a portfolio of the instruments in the target's place.
    pub(crate) fn tracking(&self, weights: &DVector<f64>) -> Self {
        Self { instruments: self.instruments.clone(), target: &self.instruments * weights }
    }

    /// As few rows as leave the same norm under every hedge.
    #[cfg(feature = "constraints")]
    pub(crate) fn condensed(&self) -> Self {
        let count = self.instruments.ncols();
        let mut all = self.instruments.clone().insert_column(count, 0.0);
        all.set_column(count, &self.target);
        let triangle = all.qr().unpack_r();
        Self {
            instruments: triangle.columns(0, count).into(),
            target: triangle.column(count).into(),
        }
    }

    /// What is left of the target's exposure under a hedge.
    pub(crate) fn net(&self, weights: &DVector<f64>) -> DVector<f64> {
        &self.target - &self.instruments * weights
    }
}

/// What to hedge, with what, on which curve, and for how long.
#[derive(Clone, Debug)]
pub struct HedgeProblem {
    target: CashFlows,
    instruments: Vec<Instrument>,
    curve: Curve,
    horizon: f64,
    pub(crate) constraints: Constraints,
    pub(crate) priced_target: Priced,
    pub(crate) priced: Vec<Priced>,
}

impl HedgeProblem {
    /// Hedging `target` for a month, with a zero-coupon bond at each maturity of the curve.
    ///
    /// # Errors
    /// If the target is worth zero, or a price overflows.
    pub fn new(target: CashFlows, curve: &Curve) -> Result<Self> {
        let priced_target = Priced::new("the target", &target, curve)?;
        let (instruments, priced, constraints) = Default::default();
        Self {
            target,
            constraints,
            instruments,
            curve: curve.clone(),
            horizon: 1.0 / 12.0,
            priced_target,
            priced,
        }
        .with_instruments(Instrument::zeros(curve.maturities())?)
    }

    /// Replaces the instruments.
    ///
    /// # Errors
    /// If there is none or too many, two share a name, one is worth zero, or a constraint names
    /// none of them.
    pub fn with_instruments(self, instruments: Vec<Instrument>) -> Result<Self> {
        check::at_least("instruments", instruments.len(), 1)?;
        check::at_most("instruments", instruments.len(), limits::MATURITIES)?;
        let price = |(index, Instrument { name, cash_flows }): (usize, &Instrument)| {
            if instruments[..index].iter().any(|earlier| earlier.name == *name) {
                return Err(Error::invalid_input(format!("the instrument {name} appears twice")));
            }
            Priced::new(name, cash_flows, &self.curve)
        };
        let priced = instruments.iter().enumerate().map(price).collect::<Result<_>>()?;
        self.constraints.validate(&instruments)?;
        Ok(Self { instruments, priced, ..self })
    }

    /// Sets the constraints, once the instruments that they name are set.
    ///
    /// # Errors
    /// If they name another instrument, a range is empty, or a cost is negative or not finite.
    pub fn with_constraints(self, constraints: Constraints) -> Result<Self> {
        constraints.validate(&self.instruments)?;
        Ok(Self { constraints, ..self })
    }

    pub(crate) fn check_weights(&self, weights: &[f64]) -> Result<()> {
        check::count("weights, one for each instrument", weights.len(), self.instruments.len())?;
        check::finite("a weight", weights)
    }

    pub(crate) fn check_constraints(&self, weights: &[f64]) -> Result<()> {
        match self.constraints.broken_by(&self.instruments, weights, 1e-4) {
            Some(limit) => Err(Error::new(
                ErrorKind::Infeasible,
                format!("the hedge breaks the constraint of {limit}"),
            )),
            None => Ok(()),
        }
    }

    /// The time of the last payment of the target, or of an instrument that has a weight.
    pub(crate) fn last_payment(&self, weights: &[f64]) -> f64 {
        let held = self.instruments.iter().zip(weights).filter(|(_, weight)| **weight != 0.0);
        held.map(|(bond, _)| bond.cash_flows.maturity()).fold(self.target.maturity(), f64::max)
    }

    /// Whether weights that are best without the constraints are best with them.
    pub(crate) fn allows(&self, weights: &DVector<f64>) -> bool {
        self.constraints.cost == 0.0
            && self.constraints.broken_by(&self.instruments, weights.as_slice(), 1e-12).is_none()
    }

    /// The present holdings, as shares of the target's value.
    #[cfg(feature = "constraints")]
    pub(crate) fn held_weights(&self) -> Vec<f64> {
        let weight = |(instrument, priced): (&Instrument, &Priced)| {
            let held =
                self.constraints.holdings.iter().filter(|(name, _)| *name == instrument.name);
            held.map(|(_, face)| face * priced.value / self.priced_target.value).sum()
        };
        self.instruments.iter().zip(&self.priced).map(weight).collect()
    }

    /// Sets the years for which the hedge is held.
    ///
    /// # Errors
    /// If they are not positive and finite.
    pub fn with_horizon(self, horizon: f64) -> Result<Self> {
        check::positive("the horizon", horizon).and(check::years("the horizon", horizon))?;
        Ok(Self { horizon, ..self })
    }

    /// The payments to hedge.
    pub fn target(&self) -> &CashFlows {
        &self.target
    }

    /// The instruments.
    pub fn instruments(&self) -> &[Instrument] {
        &self.instruments
    }

    /// Today's curve.
    pub fn curve(&self) -> &Curve {
        &self.curve
    }

    /// The years for which the hedge is held.
    pub fn horizon(&self) -> f64 {
        self.horizon
    }

    pub(crate) fn exposures(
        &self,
        measure: impl Fn(&Priced) -> Result<DVector<f64>>,
    ) -> Result<Exposures> {
        let columns = self.priced.iter().map(&measure).collect::<Result<Vec<_>>>()?;
        Ok(Exposures {
            instruments: DMatrix::from_columns(&columns),
            target: measure(&self.priced_target)?,
        })
    }

    pub(crate) fn key_rate_exposures(&self, grid: &[f64]) -> Result<Exposures> {
        self.exposures(|stream| stream.key_rate_durations(grid))
    }
}
